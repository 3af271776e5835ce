#include "input/angle_spread.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickdrift {

AngleSpread angle_spread(const Table& table, std::size_t column) {
  constexpr double pi = std::numbers::pi;
  constexpr double rounding = 5e-4;
  AngleSpread spread;
  double least = 2 * pi;
  double most = -2 * pi;
  Table::Row row;
  for (std::size_t index = 0; index < table.rows() && spread.within_turn; ++index) {
    table.read_row(index, row);
    const std::string_view cell = row.cells[column];
    const auto number = cell_number(cell, number_forms(cell).point ? '.' : ',');
    if (!number) {
      continue;
    }
    const auto value = static_cast<double>(*number);
    spread.within_turn = std::abs(value) < 2 * pi + rounding;
    if (value != std::round(value)) {
      ++spread.fractions;
      const bool special =
          std::abs(value) > 0.5 && std::abs(std::remainder(value, pi / 12)) < rounding;
      spread.parts_of_pi += special ? 1 : 0;
    }
    least = std::min(least, value);
    most = std::max(most, value);
    spread.width = most - least;
  }
  return spread;
}

}  // namespace kickdrift
