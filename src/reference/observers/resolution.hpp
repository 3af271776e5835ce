#pragma once

// Encounters and pericentres that are too quick for a fixed step, from the pairs' paths. The
// kernels see only the kicks, so near a threshold the two can differ.

#include "components/observers/resolution.hpp"
#include "reference/observers/conditions.hpp"

namespace kickdrift::reference {

/// Adds to each body's bits of `suspect` what the step between two states calls for.
template <class Real>
void judge_step(const Setup<Real>& setup, const Phase<Real>& from, const Phase<Real>& to,
                std::vector<std::int8_t>& reasons) {
  const Problem& problem = setup.problem;
  const Bodies<Real>& bodies = setup.bodies;
  const bool is_kepler = problem.split == Split::kepler;
  const bool is_exact = is_kepler && (bodies.massive.size() == 1 || problem.bodies == 2) &&
                        bodies.light_speed == 0 && bodies.softening == 0 && problem.forces.empty();
  if (is_exact || !components::judges_steps(problem, bodies.massive.size())) {
    return;
  }
  const auto step = static_cast<double>(to.t - from.t);
  Real total = 0;
  Real heaviest = 0;
  for (const std::size_t j : bodies.massive) {
    heaviest = total == 0 ? 0 : std::max(heaviest, bodies.mass[j]);
    total += bodies.mass[j];
  }
  const components::TideLimits limits(problem, static_cast<double>(heaviest / total));
  const double drift = limits.longest_drift;
  bodies.for_each_pair([&](std::size_t i, std::size_t j) {
    const Vec<double> q = to_double(from.q[i] - from.q[j]);
    const Vec<double> v = to_double(from.v[i] - from.v[j]);
    const auto pull =
        static_cast<double>(bodies.g * (bodies.mass[i] + bodies.mass[j])) * step * step;
    std::int8_t reason = 0;
    if (is_kepler && j == 0) {
      const bool turns = norm(q) < 2 * std::abs(step) * norm(v) && step * dot(q, v) < 0 &&
                         step * dot(to.q[i] - to.q[j], to.v[i] - to.v[j]) > 0;
      const double r =
          turns ? static_cast<double>(Condition<Real>(setup, i, j, from.t).pericentre(from))
                : norm(q);
      reason = pull * drift * drift > 1.2 * r * r * r ? suspect::pericentre : 0;
    } else {
      const double share =
          dot(v, v) > 0 ? std::clamp(-dot(q, v) / (step * dot(v, v)), 0.0, 1.0) : 0;
      const double r =
          std::hypot(norm(q + share * step * v), static_cast<double>(bodies.softening));
      const bool is_quick = r < 1.2 * drift * std::abs(step) * norm(v);
      reason =
          pull > (is_quick ? limits.most_rise : limits.most) * r * r * r ? suspect::encounter : 0;
    }
    reasons[i] = static_cast<std::int8_t>(reasons[i] | (to.live[i] ? reason : 0));
  });
}

}  // namespace kickdrift::reference
