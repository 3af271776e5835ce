#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// Each model of kickdrift/model.hpp adds its own parameters to [system].
inline Component model() {
  return {.name = "model", .is_on = [](const Problem& problem) { return !is_gravity(problem); }};
}

/// Whether the model has point masses, and so a use for a softening length.
inline bool takes_softening(std::string_view model) {
  return model == "gravity" || model == "kepler" || model == "restricted-three-body";
}

}  // namespace kickdrift::components
