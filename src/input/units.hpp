#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/quad.hpp"

namespace kickdrift {

inline constexpr Wide wide_pi = {3.141592653589793, 1.2246467991473532e-16};

enum class Dimension { none, angle, length, time, mass, speed, mass_parameter };

/// A unit that a table can name. Sizes are in SI, and in degrees for an angle.
struct Unit {
  Dimension dimension = Dimension::none;
  Quad size = 1;
  Quad length = 0;  ///< The unit of length in it, or 0.
  Quad time = 0;    ///< The unit of time in it, or 0.
};

/// "km", "AU/day", "km s^-1", "M_sun", "deg", "km^3/s^2", "1e24 kg".
std::optional<Unit> find_unit(std::string_view text);

struct UnitSystem {
  std::string name;
  Quad length = 1;
  Quad time = 1;
  Quad mass = 1;

  Quad gravitational_constant() const;
  Quad light_speed() const;
  Quad size_of(Dimension dimension) const;
};

/// Every choice of `units` but "nbody", which has no physical size.
const std::vector<UnitSystem>& physical_units();
/// Null for a name that is none of those.
const UnitSystem* find_unit_system(std::string_view name);

}  // namespace kickdrift
