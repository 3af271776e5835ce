#pragma once

#include <optional>
#include <string>

#include "core/quad.hpp"
#include "input/place.hpp"

namespace kickdrift {

inline constexpr const char* ecliptic_of_j2000 = "ecliptic of J2000";

/// What a file says of its coordinates; empty where it says nothing.
struct Frame {
  std::string center;
  std::string plane;
  std::string time_scale;
  std::optional<Quad> epoch;
  Place place;
};

/// Refuses two frames that say different things.
void require_same_frame(const Frame& first, const Frame& second);

}  // namespace kickdrift
