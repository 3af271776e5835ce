#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline void set_stop_distances(const Start& start) {
  const Stops& stops = start.stops;
  start.member.encounter = stops.encounter;
  const System<long double>& system = start.system;
  const Point<long double>& first = system.bodies[0];
  kernels::BodyRecord most;  // The largest values among the massive bodies so far.
  for (int i = 0; i < std::ssize(start.bodies); ++i) {
    kernels::BodyRecord& b = start.bodies[i];
    if (stops.encounter_hill > 0 && i > 0 && system.massive > 0) {
      const Point<long double>& body = system.bodies[i];
      const long double r = norm(body.q - first.q);
      const long double inverse_a =
          2 / r - dot(body.v - first.v, body.v - first.v) / (first.mu + body.mu);
      b.hill_axis = static_cast<double>(inverse_a > 0 ? 1 / inverse_a : r);
      b.hill_mass =
          stops.encounter_hill / 2 * std::cbrt(static_cast<double>(body.mu / first.mu) / 3);
    }
    const double cubes = std::pow(b.hill_mass, 3) + std::pow(most.hill_mass, 3);
    const double hill = most.hill_mass > 0 ? std::cbrt(cubes) * (b.hill_axis + most.hill_axis) : 0;
    // The margin covers rounding in single precision.
    const double reach = 1.0001 * std::max({stops.encounter, b.radius + most.radius, hill});
    b.reach2 = reach * reach;
    if (i < system.massive) {
      most.radius = std::max(most.radius, b.radius);
      most.hill_mass = std::max(most.hill_mass, b.hill_mass);
      most.hill_axis = std::max(most.hill_axis, b.hill_axis);
    }
  }
  for (kernels::BodyRecord& b : start.bodies) {
    const double hill = std::cbrt(std::pow(b.hill_mass, 3) + std::pow(most.hill_mass, 3));
    b.reach = kernels::reach_margin * std::max({stops.encounter / 2, b.radius, hill * b.hill_axis});
  }
}

/// Collisions too, which the bodies' radii turn on.
inline Component encounter() {
  return {.name = "encounter",
          .keys = {threshold_key("encounter", Dimension::length, &Stops::encounter),
                   threshold_key("encounter_hill", Dimension::none, &Stops::encounter_hill)},
          .is_on = [](const Problem& problem) { return has_pair_stop(problem.stops); },
          .configure =
              [](const Problem& problem, kernels::Program& program) {
                program.watch.encounter = problem.stops.encounter > 0;
              },
          .prepare = set_stop_distances};
}

}  // namespace kickdrift::components
