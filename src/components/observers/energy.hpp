#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline Component energy_stop() {
  return {
      .name = "energy_error",
      .keys = {{"stop", "energy_error", Dimension::none, Range::not_negative}},
      .is_on = [](const Problem& problem) { return problem.stops.energy_error > 0; },
      .read =
          [](Settings& settings, Problem& problem) {
            problem.stops.energy_error = settings.number("energy_error").hi;
          },
      .configure = [](const Problem&, kernels::Program& program) { program.watch.energy = true; }};
}

}  // namespace kickdrift::components
