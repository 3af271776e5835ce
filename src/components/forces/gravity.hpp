#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// `softening` may differ between members, so the sweep reads it, into `Members::softening`.
inline Component gravity() {
  return {.name = "gravity",
          .keys = {{"system", "softening", Dimension::length, Range::not_negative}},
          .is_on = is_gravity};
}

}  // namespace kickdrift::components
