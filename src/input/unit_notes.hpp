// Units that a table gives outside its header.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/heading.hpp"
#include "input/place.hpp"
#include "input/units.hpp"

namespace kickdrift {

/// A unit that a comment or title names, but for no column in particular: "# Units: km, km/s".
struct UnitMention {
  Unit unit;
  std::string text;
  Place place;
};

/// Gives the columns that lack a unit the one from an ECSV header, from a comment on that column,
/// or from a name of the NASA Exoplanet Archive. `preamble` is the comments and titles.
std::vector<UnitMention> apply_unit_notes(std::string_view preamble, const Place& file,
                                          std::vector<Heading>& columns);

/// The first mention that would make a column of that dimension differ from the run's units.
const UnitMention* find_foreign_unit(const std::vector<UnitMention>& mentions, Dimension dimension,
                                     const UnitSystem* run);

}  // namespace kickdrift
