#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// The massless bodies share the mass of the lightest massive one.
inline void set_nominal_masses(const Start& start) {
  const auto massive = start.bodies.first(start.system.massive);
  const auto massless = start.bodies.subspan(start.system.massive);
  Quad least = widen(massive[0].mu);
  for (kernels::BodyRecord& b : massive) {
    least = std::min(least, widen(b.mu));
    b.nominal_mu = b.mu;
  }
  for (kernels::BodyRecord& b : massless) {
    b.nominal_mu = to_wide(least / std::ssize(massless));
  }
}

inline Component regularized_split() {
  return {
      .name = "regularized",
      .is_on = [](const Problem& problem) { return problem.split == Split::regularized; },
      .configure = [](const Problem&, kernels::Program& program) { program.regularized = true; },
      .prepare = set_nominal_masses,
      .saved = {.member = {KD_SAVED(r.binding.hi), KD_SAVED(r.binding.lo),
                           KD_SAVED(r.binding_tangent)}}};
}

}  // namespace kickdrift::components
