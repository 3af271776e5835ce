#pragma once

#include <cstddef>

#include "input/table.hpp"

namespace kickdrift {

/// What the values of a column of angles say of their unit.
struct AngleSpread {
  bool within_turn = true;  ///< None is above 2 pi. If one is, the rest is not filled in.
  std::size_t fractions = 0;
  std::size_t parts_of_pi = 0;  ///< The fractions that are multiples of pi / 12, to three decimals.
  double width = 0;

  /// Among many values, some come near such a multiple by chance.
  bool has_parts_of_pi() const {
    return within_turn && parts_of_pi > 0 && 2 * parts_of_pi >= fractions;
  }

  /// Enough values, spread over most of 2 pi, to show radians with no other evidence.
  bool fills_radians() const { return within_turn && fractions >= 6 && width > 3.2; }
};

AngleSpread angle_spread(const Table& table, std::size_t column);

}  // namespace kickdrift
