#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline Component kepler_split() {
  return {
      .name = "kepler",
      .is_on = [](const Problem& problem) { return problem.split == Split::kepler; },
      .configure = [](const Problem&,
                      kernels::Program& program) { program.stepper = kernels::Stepper::kepler; }};
}

}  // namespace kickdrift::components
