#pragma once

#include <fmt/core.h>

#include "components/component.hpp"

namespace kickdrift::components {

inline std::string oblateness_flaw(std::span<const Wide> numbers) {
  if (!(numbers[2].hi > 0)) {
    return fmt::format("radius = {}: the equatorial radius must be above zero", numbers[2].hi);
  }
  const bool has_axis = numbers[3].hi != 0 || numbers[4].hi != 0 || numbers[5].hi != 0;
  return has_axis ? "" : "axis = [0, 0, 0] has no direction; give one, such as [0, 0, 1]";
}

inline void normalize_axis(std::span<Wide> numbers) {
  const Triple<Quad> axis = {{widen(numbers[3]), widen(numbers[4]), widen(numbers[5])}};
  for (int k = 0; k < 3; ++k) {
    numbers[3 + k] = to_wide(axis[k] / norm(axis));
  }
}

/// The axis never moves, so the torque on it is lost to the orbits' angular momentum.
inline Component oblateness() {
  return {.name = "oblateness",
          .keys = {{"force", "j2", Dimension::none, Range::any, {0}},
                   {"force", "j4", Dimension::none, Range::any, {0}},
                   {"force", "radius", Dimension::length, Range::positive},
                   {"force", "axis", Dimension::none, Range::any, {0, 0, 1}}},
          .force = ForceTraits{
              .keeps_angular_momentum = false, .flaw = oblateness_flaw, .prepare = normalize_axis}};
}

}  // namespace kickdrift::components
