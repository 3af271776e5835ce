#pragma once

// Escapes, encounters and collisions, each as a limit on one distance.

#include <algorithm>

#include "reference/setup.hpp"

namespace kickdrift::reference {

/// A stop condition that was met.
struct Cause {
  Status status = Status::pending;
  int body = -1;
  int partner = -1;
};

template <class Real>
struct Relative {
  Vec<Real> q;
  Vec<Real> v;
};

template <class Real>
class Condition {
 public:
  /// Of a pair, in a step that starts at the time t.
  Condition(const Setup<Real>& setup, std::size_t i, std::size_t j, Real t) : setup_(&setup) {
    const double touching = setup.radius_at(i, t) + setup.radius_at(j, t);
    limit = std::max({touching, setup.stops.encounter, hill_limit(i, j)});
    cause = {limit == touching ? Status::collision : Status::encounter, static_cast<int>(i),
             static_cast<int>(j)};
    const Bodies<Real>& bodies = setup.bodies;
    swells = cause.status == Status::collision && bodies.listed.changes_radii();
    mu = bodies.softening == 0 ? bodies.g * (bodies.mass[i] + bodies.mass[j]) : 0;
  }

  /// Of an escape.
  Condition(const Setup<Real>& setup, std::size_t i)
      : cause{Status::escape, static_cast<int>(i)}, limit(setup.stops.escape), setup_(&setup) {
    Real others = 0;
    for (const std::size_t j : setup.bodies.massive) {
      mu += setup.bodies.g * setup.bodies.mass[j];
      others += j != i ? setup.bodies.g * setup.bodies.mass[j] : 0;
    }
    limit = others < mu / 1000 ? INFINITY : limit;
  }

  bool is_escape() const { return cause.status == Status::escape; }

  /// From the partner, or from the centre of mass of the other massive bodies.
  Relative<Real> relative(const Phase<Real>& phase) const {
    const Relative<Real> other =
        is_escape() ? centre(phase, cause.body)
                    : Relative<Real>{phase.q[cause.partner], phase.v[cause.partner]};
    return {phase.q[cause.body] - other.q, phase.v[cause.body] - other.v};
  }

  double limit_at(Real t) const {
    return swells ? setup_->radius_at(cause.body, t) + setup_->radius_at(cause.partner, t) : limit;
  }

  /// A length that is negative where the condition holds; `span` turns a speed into one.
  Real margin(const Phase<Real>& phase, Real span) const {
    const Relative<Real> r = relative(phase);
    if (!is_escape()) {
      return norm(r.q) - limit_at(phase.t);
    }
    const Real inside = limit - norm(r.q);
    return std::max(inside, -outward_speed(phase, r) * span);
  }

  /// Of the conic through this state; infinite if that is open.
  Real period(const Phase<Real>& phase) const {
    const Relative<Real> r = relative(phase);
    const Real beta = 2 * mu / norm(r.q) - dot(r.v, r.v);
    return beta > 0 ? two_pi<Real>() * mu / (beta * square_root(beta)) : Real(INFINITY);
  }

  Vec<Real> eccentricity(const Phase<Real>& phase) const {
    const Relative<Real> r = relative(phase);
    return (1 / mu) * cross(r.v, cross(r.q, r.v)) - (1 / norm(r.q)) * r.q;
  }

  Real pericentre(const Phase<Real>& phase) const {
    const Relative<Real> r = relative(phase);
    return dot(cross(r.q, r.v), cross(r.q, r.v)) / (mu * (1 + norm(eccentricity(phase))));
  }

  Cause cause;
  double limit = 0;
  bool swells = false;  ///< The limit is a sum of radii that change.
  Real mu = 0;

 private:
  /// Of the massive bodies but one; the origin if there are none.
  Relative<Real> centre(const Phase<Real>& phase, int without) const {
    Relative<Real> sum;
    Real total = 0;
    for (const std::size_t j : setup_->bodies.massive) {
      const Real mass = static_cast<int>(j) != without ? setup_->bodies.mass[j] : 0;
      sum = {sum.q + mass * phase.q[j], sum.v + mass * phase.v[j]};
      total += mass;
    }
    return total > 0 ? Relative<Real>{(1 / total) * sum.q, (1 / total) * sum.v} : sum;
  }

  /// A body bound to its near neighbours moves outward only as fast as they all do together.
  Real outward_speed(const Phase<Real>& phase, const Relative<Real>& r) const {
    const Vec<Real> outward = (setup_->direction / norm(r.q)) * r.q;
    const Real own = dot(outward, r.v);
    const Bodies<Real>& bodies = setup_->bodies;
    const auto i = static_cast<std::size_t>(cause.body);
    const auto binds = [&](Real mass, const Relative<Real>& other) {
      const Vec<Real> v = other.v - phase.v[i];
      return dot(v, v) * norm(other.q - phase.q[i]) < 2 * bodies.g * (mass + bodies.mass[i]);
    };
    const Relative<Real> all = centre(phase, -1);
    Relative<Real> moment;
    Real mass = 0;
    bool is_bound = false;
    for (const std::size_t j : bodies.massive) {
      if (j != i && 2 * norm(phase.q[j] - phase.q[i]) < norm(phase.q[i] - all.q)) {
        moment = {moment.q + bodies.mass[j] * phase.q[j], moment.v + bodies.mass[j] * phase.v[j]};
        mass += bodies.mass[j];
        is_bound = is_bound || binds(bodies.mass[j], {phase.q[j], phase.v[j]});
      }
    }
    if (mass > 0 && (is_bound || binds(mass, {(1 / mass) * moment.q, (1 / mass) * moment.v}))) {
      const Vec<Real> together =
          (1 / (mass + bodies.mass[i])) * (moment.v + bodies.mass[i] * phase.v[i]);
      return std::min(own, dot(outward, together - all.v));
    }
    return own;
  }

  double hill_limit(std::size_t i, std::size_t j) const {
    const double multiple = setup_->stops.encounter_hill;
    if (multiple <= 0 || i == 0 || j == 0) {
      return 0;
    }
    const std::vector<Real>& mass = setup_->bodies.mass;
    const auto ratio = static_cast<double>((mass[i] + mass[j]) / (3 * mass[0]));
    return multiple * std::cbrt(ratio) * (initial_axis(i) + initial_axis(j)) / 2;
  }

  double initial_axis(std::size_t i) const {
    const double r = norm(to_double(setup_->start.q[i] - setup_->start.q[0]));
    const Vec<double> v = to_double(setup_->start.v[i] - setup_->start.v[0]);
    const Bodies<Real>& bodies = setup_->bodies;
    const auto pair_mu = static_cast<double>(bodies.g * (bodies.mass[0] + bodies.mass[i]));
    const double inverse = 2 / r - dot(v, v) / pair_mu;
    return inverse > 0 ? 1 / inverse : r;
  }

  const Setup<Real>* setup_;
};

}  // namespace kickdrift::reference
