#pragma once

// Apart from problem.hpp, so that the kernels' many compilations parse no containers.

#include <cstdint>

namespace kickdrift {

/// Why a member or a massless body ended. The values are those of the result file.
enum class Status : std::int8_t {
  pending = -1,
  finished = 0,
  escape = 1,
  encounter = 2,
  collision = 3,
  megno = 4,
  energy_error = 5,
  non_finite = 6,
  max_steps = 7,
  resolved = 8,  ///< The outcome of a scattering is settled.
  elements = 9,
};

/// Reasons not to trust a result: the bits of `Outcome::suspect`, with the result file's values.
namespace suspect {
inline constexpr std::int8_t energy = 1;      ///< Off by more than 1%, where it should be kept.
inline constexpr std::int8_t encounter = 2;   ///< One was too quick for a fixed step.
inline constexpr std::int8_t pericentre = 4;  ///< Likewise, in the Kepler split.
}  // namespace suspect

}  // namespace kickdrift
