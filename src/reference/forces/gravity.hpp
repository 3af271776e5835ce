#pragma once

#include <utility>

#include "reference/dynamics.hpp"
#include "reference/forces/listed.hpp"

namespace kickdrift::reference {

/// The attraction of a unit source at r, whose potential is -(1 / s + kappa / s^2).
template <class Real>
class Attraction {
 public:
  explicit Attraction(const Vec<Real>& r, Real softening = 0, Real kappa = 0)
      : r_(r), u_(1 / square_root(dot(r, r) + softening * softening)), kappa_u_(kappa * u_) {}

  Real depth() const { return u_ * (1 + kappa_u_); }
  Vec<Real> pull() const { return u_ * u_ * u_ * (1 + 2 * kappa_u_) * r_; }

  /// The derivative of `pull` as r moves along d.
  Vec<Real> pull_change(const Vec<Real>& d) const {
    return u_ * u_ * u_ * ((1 + 2 * kappa_u_) * d - (3 + 8 * kappa_u_) * u_ * u_ * dot(r_, d) * r_);
  }

 private:
  Vec<Real> r_;
  Real u_;
  Real kappa_u_;
};

template <class Real>
struct Bodies {
  std::vector<Real> mass;
  std::vector<std::size_t> massive;  ///< Indices, ascending.
  Real g = 1;
  Real softening = 0;
  Real light_speed = 0;
  ListedForces<Real> listed;

  /// Calls visit(i, j) once for each pair that holds a massive body; j is massive.
  template <class Visit>
  void for_each_pair(Visit visit) const {
    for (std::size_t i = 0; i < mass.size(); ++i) {
      for (const std::size_t j : massive) {
        if (j < i || mass[i] == 0) {
          visit(i, j);
        }
      }
    }
  }

  /// Of body j on body i.
  Attraction<Real> attraction(const Field<Real>& q, std::size_t i, std::size_t j) const {
    return attraction(q[j] - q[i], i, j);
  }

  Attraction<Real> attraction(const Vec<Real>& r, std::size_t i, std::size_t j) const {
    const bool relativistic = light_speed != 0 && (i == 0 || j == 0);
    return Attraction<Real>(
        r, softening, relativistic ? 3 * g * (mass[i] + mass[j]) / (light_speed * light_speed) : 0);
  }
};

/// Gravity in the kinetic split.
template <class Real>
class Gravity : public Dynamics<Real> {
 public:
  explicit Gravity(Bodies<Real> bodies) : bodies_(std::move(bodies)) {}

  Field<Real> acceleration(const Field<Real>& q, Real t) const override {
    Field<Real> sum =
        pair_sum([&](std::size_t i, std::size_t j) { return bodies_.attraction(q, i, j).pull(); });
    bodies_.listed.add_pull(sum, q, t);
    return sum;
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real t,
                                  const Field<Real>& d) const override {
    Field<Real> sum = pair_sum([&](std::size_t i, std::size_t j) {
      return bodies_.attraction(q, i, j).pull_change(d[j] - d[i]);
    });
    bodies_.listed.add_pull_change(sum, q, t, d);
    return sum;
  }

  void add_kick(Phase<Real>& phase, const Field<Real>& q, const Field<Real>& change,
                Real h) const override {
    if (!bodies_.listed.empty()) {
      add_scaled(phase.v, h, bodies_.listed.drag(q, phase.v, phase.t, change, h));
    }
    add_scaled(phase.v, Real(1), change);
  }

  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    Invariants<Real> sum;
    Real total_mass = 0;
    Real moment = 0;
    Vec<Real> momentum;
    for (const std::size_t i : bodies_.massive) {
      const Real m = bodies_.mass[i];
      const Real kinetic = m * dot(phase.v[i], phase.v[i]) / 2;
      Real depth = 0;
      for (const std::size_t j : bodies_.massive) {
        if (j < i) {
          depth += bodies_.g * m * bodies_.mass[j] * bodies_.attraction(phase.q, i, j).depth();
        }
      }
      sum.energy += kinetic - depth;
      sum.energy_scale += kinetic + depth;
      sum.angular_momentum += m * cross(phase.q[i], phase.v[i]);
      total_mass += m;
      momentum += m * phase.v[i];
      moment += m * norm(phase.q[i]);
    }
    sum.add(bodies_.listed.budget(bodies_.massive, phase.q, phase.v), 1 / bodies_.g);
    if (total_mass > 0) {
      sum.bulk_energy =
          bodies_.listed.is_external() ? 0 : dot(momentum, momentum) / (2 * total_mass);
      sum.angular_momentum_scale = moment * square_root(2 * sum.energy_scale / total_mass);
    }
    return sum;
  }

  Real time_scale(const Phase<Real>& phase) const override {
    Real shortest = 0;
    bodies_.for_each_pair([&](std::size_t i, std::size_t j) {
      const PairScale scale = pair_scale(phase, i, j);
      const Real time = scale.length / scale.speed;
      if (phase.live[i] && (shortest == 0 || time < shortest)) {
        shortest = time;
      }
    });
    return shortest > 0 ? shortest : 1;
  }

  /// Each pair is judged against its own separation and speed, so that a tight one is not lost.
  double error_ratio(const Phase<Real>& a, const Phase<Real>& b,
                     Tolerance tolerance) const override {
    double worst = 0;
    for (std::size_t i = 0; bodies_.listed.is_external() && i < a.q.size(); ++i) {
      worst = a.live[i] ? worse(worst, this->error_of(i, a, b, tolerance)) : worst;
    }
    bodies_.for_each_pair([&](std::size_t i, std::size_t j) {
      if (!a.live[i]) {
        return;
      }
      const PairScale scale = pair_scale(a, i, j);
      const Real error = norm((a.q[j] - a.q[i]) - (b.q[j] - b.q[i])) / scale.length +
                         norm((a.v[j] - a.v[i]) - (b.v[j] - b.v[i])) / scale.speed;
      const Real cancellation = 1 + norm(a.q[i]) / scale.length + norm(a.v[i]) / scale.speed;
      const Real allowed = tolerance.relative + tolerance.rounding * cancellation;
      worst = worse(worst, static_cast<double>(error / allowed));
    });
    return worst;
  }

 protected:
  const Bodies<Real>& bodies() const { return bodies_; }

 private:
  struct PairScale {
    Real length;
    Real speed;
  };

  PairScale pair_scale(const Phase<Real>& phase, std::size_t i, std::size_t j) const {
    const Real length = norm(phase.q[j] - phase.q[i]) + bodies_.softening;
    const Real mu = bodies_.g * (bodies_.mass[i] + bodies_.mass[j]);
    return {length, norm(phase.v[j] - phase.v[i]) + square_root(mu / length)};
  }

  template <class PerUnitSource>
  Field<Real> pair_sum(PerUnitSource per_unit_source) const {
    Field<Real> sum(bodies_.mass.size());
    bodies_.for_each_pair([&](std::size_t i, std::size_t j) {
      const Vec<Real> term = bodies_.g * per_unit_source(i, j);
      sum[i] += bodies_.mass[j] * term;
      if (bodies_.mass[i] != 0) {  // Zero times a lost particle's NaN would spread it.
        sum[j] -= bodies_.mass[i] * term;
      }
    });
    return sum;
  }

  Bodies<Real> bodies_;
};

}  // namespace kickdrift::reference
