#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline Component energy_stop() {
  return {
      .name = "energy_error",
      .keys = {threshold_key("energy_error", Dimension::none, &Stops::energy_error)},
      .is_on = [](const Problem& problem) { return problem.stops.energy_error > 0; },
      .configure = [](const Problem&, kernels::Program& program) { program.watch.energy = true; }};
}

}  // namespace kickdrift::components
