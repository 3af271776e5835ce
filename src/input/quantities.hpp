#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/fields.hpp"
#include "input/heading.hpp"
#include "input/units.hpp"

namespace kickdrift {

enum class Applies { always, cartesian, elements };

/// What a column can hold: a key of a body, or something that converts to one.
struct Quantity {
  std::string_view key;
  Applies applies;
  Dimension dimension;
  std::string_view spellings;            ///< As `squeezed` gives them.
  std::string_view archive_spellings{};  ///< The NASA Exoplanet Archive's, best first.
};

std::span<const Quantity> all_quantities();
std::vector<std::string> column_quantities();

/// In lower case, without spaces and punctuation.
std::string squeezed(std::string_view name);

struct ColumnMatch {
  std::size_t index = 0;
  std::size_t rank = 0;  ///< Lower for a more usual spelling.
  std::string unit;
  /// An archive's name, or one of a date with its scale. It gives way to any other match.
  bool secondary = false;
};

/// Made of words such as "epoch", "MJD" and "TDB", as in "epochMJD_TDB".
bool is_date_label(std::string_view name);

/// As an epoch or a time of pericentre.
bool names_a_date(std::string_view name);

/// The "days" of "period_days", if that is a unit of the dimension. One letter is not enough, since
/// "period_d" may be that of planet d.
std::string unit_in_name(std::string_view name, Dimension dimension);

/// Also knows a unit that is joined to the name, as in "x_km" or "M/Msun".
std::optional<ColumnMatch> match_column(const Quantity& quantity, const Heading& column,
                                        std::size_t index);

}  // namespace kickdrift
