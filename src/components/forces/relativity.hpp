#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline Component relativity() {
  return {
      .name = "gr",
      .keys = {{"system", "gr"}, {"system", "c", Dimension::none, Range::positive}},
      .is_on = [](const Problem& problem) { return problem.light_speed.hi != 0; },
      .read =
          [](Settings& settings, Problem& problem) {
            if (!is_gravity(problem) || !settings.flag("gr")) {
              return;
            }
            const Wide given = settings.number("c");
            if (given.hi == 0 && !settings.light_speed()) {
              settings.fail("gr", "gr needs the speed of light; give c, or physical units");
            }
            problem.light_speed = given.hi != 0 ? given : *settings.light_speed();
          },
      .configure = [](const Problem&, kernels::Program& program) { program.relativity = true; }};
}

}  // namespace kickdrift::components
