#pragma once

#include <map>
#include <string>
#include <vector>

#include "input/body_source.hpp"
#include "input/quantities.hpp"

namespace kickdrift {

struct BoundColumn {
  std::size_t index = 0;
  Quad factor = 1;        ///< To the run's units.
  bool has_unit = false;  ///< The table or the run file gives one.
  bool modified_julian = false;
  bool secondary = false;  ///< See `ColumnMatch`. Such a column may have gaps.
};

/// Which column of a table holds which quantity.
struct BodyColumns {
  std::map<std::string, BoundColumn, std::less<>> by_quantity;
  bool elements = false;
  bool small_bodies = false;  ///< An export of JPL's small-body database.
  bool in_days = true;        ///< The epoch and tp are dates, not times in some other unit.
  std::vector<std::size_t> unused;

  const BoundColumn* find(std::string_view quantity) const;
};

struct UnitContext {
  const BodyTableOptions& options;
  UnitConversion& units;
  const Place& place;
};

/// Adds the matched column to `columns`, with its unit. Throws InputError if that is unknown.
void bind_column(const Quantity& quantity, const ColumnMatch& match, const Heading& heading,
                 const UnitContext& context, BodyColumns& columns);

}  // namespace kickdrift
