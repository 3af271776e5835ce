#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// Their lengths as shares of the step, where the last runs on into the next step's first.
inline std::vector<double> drifts_between_kicks(const Scheme& scheme) {
  std::vector<double> drifts = {0};
  for (const Stage& stage : scheme.stages) {
    stage.kind == StageKind::drift ? void(drifts.back() += stage.coefficient.hi)
                                   : drifts.push_back(0);
  }
  drifts.front() += drifts.back();
  drifts.pop_back();
  std::erase(drifts, 0);
  return drifts;
}

inline bool judges_steps(const Problem& problem) {
  return is_gravity(problem) && !is_clocked(problem) && !problem.scheme.stages.empty();
}

/// A device's kernels for large systems do not note the tides, and all back ends must agree.
inline bool judges_steps(const Problem& problem, std::size_t massive) {
  return judges_steps(problem) && (problem.bodies <= 256 || massive <= 128);
}

/// Limits on a tide times the squared step.
struct TideLimits {
  double most = 0;
  double most_rise = 0;
  double longest_drift = 0;

  /// `share` is that of the heaviest body but the first, in the mass of all.
  TideLimits(const Problem& problem, double share) {
    for (const double drift : drifts_between_kicks(problem.scheme)) {
      most += 0.16;  // The warning before a run asks for 16 / sqrt(forces) steps to a circle.
      longest_drift = std::max(longest_drift, std::abs(drift));
    }
    // A kick changes the speed by (tide h^2)^(2/3) share^(1/3) of itself, or a little more. This
    // keeps that below a hundredth, and lets light planets come near each other.
    const double lightness = std::sqrt(std::max(1e-3 / share, 1.0));
    most_rise = 0.025 * lightness / (longest_drift * longest_drift);
    most *= problem.split == Split::kepler ? lightness : 1;
  }
};

inline void set_tide_limits(const Start& start) {
  double heaviest = 0;
  for (const kernels::BodyRecord& b : start.bodies.first(start.system.massive)) {
    heaviest = &b == start.bodies.data() ? 0 : std::max(heaviest, b.mu.hi);
  }
  const TideLimits limits(start.problem, heaviest * start.member.inverse_mu);
  const double h2 = start.member.h.hi * start.member.h.hi;
  start.member.most_tide = limits.most / h2;
  start.member.most_tide_rise = limits.most_rise / h2;
  for (kernels::BodyRecord& b : start.bodies) {
    b.tide = start.member.most_tide;  // The first kick has none before it to rise from.
  }
}

/// The `encounter` and `pericentre` bits of `suspect`.
inline Component resolution() {
  return {.name = "resolution",
          .is_on = judges_steps,
          .configure =
              [](const Problem& problem, kernels::Program& program) {
                // Between two bodies alone the Kepler split has no kick, and so no error.
                const bool is_exact =
                    program.has_pure_orbits() && (program.massive == 1 || program.bodies == 2);
                program.watch.resolution = !is_exact && judges_steps(problem, program.massive);
              },
          .prepare = set_tide_limits,
          .saved = {.body = {KD_SAVED(r.tide), KD_SAVED(r.suspect)}}};
}

}  // namespace kickdrift::components
