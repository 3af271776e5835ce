#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// A bit of the datasets `suspect` and `body_suspect`.
struct SuspectReason {
  std::int8_t mask = 0;
  std::string_view name;   ///< In `flag_meanings`.
  std::string_view cause;  ///< In the warning that ends a run.
};

inline constexpr std::array suspect_reasons = {
    SuspectReason{suspect::energy, "energy", "the energy is off by more than 1%"},
    SuspectReason{suspect::encounter, "encounter", "an encounter was too quick for the step"},
    SuspectReason{suspect::pericentre, "pericentre", "a pericentre was too quick for the step"},
};

}  // namespace kickdrift
