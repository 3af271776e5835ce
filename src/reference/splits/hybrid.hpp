#pragma once

// The Kepler steps of the hybrid split. Each begins and ends at a physical state, with Wisdom's
// corrector of third order around it, so nothing is kept from one to the next. The whole member
// takes them or none of it does, massless bodies included.

#include <optional>

#include "reference/setup.hpp"

namespace kickdrift::reference {

/// What the steps between those solve. They are not regularized, and so need a finer tolerance.
inline Problem adaptive_part(Problem problem) {
  if (problem.split == Split::hybrid) {
    problem.split = Split::kinetic;
    problem.scheme = find_scheme("multi-product-12");
    problem.tolerance = problem.encounter_tolerance / 100;
  }
  return problem;
}

template <class Real>
class KeplerSteps {
 public:
  KeplerSteps(const Setup<Real>& setup, const Scheme& scheme, Real dt)
      : setup_(&setup),
        scheme_(is_leapfrog(scheme) ? with_corrector(find_scheme("wisdom-holman"), 3) : scheme),
        dt_(dt) {}

  /// A whole fraction of dt, with its sign; nothing if some pair is too close for it.
  std::optional<Real> size_at(const Phase<Real>& phase) const {
    Real allowed = 64 * dt_;
    for (std::size_t i = 1; i < phase.q.size(); ++i) {
      allowed = phase.live[i] ? std::min(allowed, Real(longest_for(phase, i))) : allowed;
    }
    const Real h = dt_ / std::ceil(static_cast<double>(dt_ / allowed));
    bool is_clear = h > 0 && setup_->bodies.mass[0] != 0;
    setup_->bodies.for_each_pair([&](std::size_t i, std::size_t j) {
      const Real r = norm(phase.q[i] - phase.q[j]);
      const Vec<Real> v = phase.v[i] - phase.v[j];
      const Real need = j == 0 ? 4 * h * h * (dot(v, v) + mu(i, j) / r)
                               : allowed * (4 * h * dot(v, v) +
                                            300 * allowed * (weighted_mu(i) + weighted_mu(j)) / r);
      is_clear = is_clear && (!phase.live[i] || need < r * r);
    });
    return is_clear ? std::optional(setup_->direction * h) : std::nullopt;
  }

  Phase<Real> step(const Phase<Real>& from, Real h) const {
    std::vector<int> by_distance(from.q.size());
    std::iota(by_distance.begin(), by_distance.end(), 0);
    std::ranges::stable_sort(by_distance, {}, [&](int i) {
      return from.live[i] ? static_cast<double>(norm(from.q[i] - from.q[0])) : INFINITY;
    });
    std::vector<int> places(by_distance.size());
    for (int place = 0; const int body : by_distance) {
      places[body] = place++;
    }
    const KeplerSplit<Real> split(setup_->bodies, places);
    const Stepper<Real> stepper(scheme_, split);
    Phase<Real> to = stepper.postprocess(stepper.step(stepper.preprocess(from, h), h), h);
    to.t = from.t + h;
    return to;
  }

 private:
  Real mu(std::size_t i, std::size_t j) const {
    return setup_->bodies.g * (setup_->bodies.mass[i] + setup_->bodies.mass[j]);
  }

  /// A star must keep farther away than its tide alone would ask.
  Real weighted_mu(std::size_t i) const {
    const std::vector<Real>& mass = setup_->bodies.mass;
    const Real share = mass[i] / std::accumulate(mass.begin(), mass.end(), Real(0));
    return setup_->bodies.g * mass[i] * std::max(200 * share, Real(1));
  }

  /// A twentieth of a turn at the pericentre's speed, or an 80th of the period. Where a force
  /// peaks at pericentre, an orbit that needs less than that and than dt allows none.
  double longest_for(const Phase<Real>& phase, std::size_t i) const {
    const Vec<double> q = to_double(phase.q[i] - phase.q[0]);
    const Vec<double> v = to_double(phase.v[i] - phase.v[0]);
    const auto gm = static_cast<double>(mu(i, 0));
    const double a = 1 / (2 / norm(q) - dot(v, v) / gm);
    const double e = norm((1 / gm) * cross(v, cross(q, v)) - (1 / norm(q)) * q);
    const double period = two_pi<double>() * std::sqrt(a * a * a / gm);
    const double resolving = period * std::pow(1 - e, 1.5) / std::sqrt(1 + e) / 20;
    const Bodies<Real>& bodies = setup_->bodies;
    const bool peaks = bodies.light_speed != 0 || bodies.softening != 0 || !bodies.listed.empty();
    return !(a > 0)                                              ? INFINITY
           : peaks && resolving < period / 80 && resolving < dt_ ? 0
                                                                 : std::max(resolving, period / 80);
  }

  const Setup<Real>* setup_;
  Scheme scheme_;
  Real dt_;
};

}  // namespace kickdrift::reference
