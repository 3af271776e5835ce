#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline Component kinetic_split() {
  return {.name = "kinetic",
          .is_on = [](const Problem& problem) { return problem.split == Split::kinetic; }};
}

}  // namespace kickdrift::components
