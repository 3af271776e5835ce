// What every reader of bodies takes and gives.

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "input/fields.hpp"
#include "input/frame.hpp"
#include "input/table_layout.hpp"
#include "input/unit_conversion.hpp"

namespace kickdrift {

/// What the files before one have said, for a format that leaves it to them.
struct EarlierTables {
  bool is_empty = true;
  std::optional<Quad> epoch;
  std::pair<std::string, std::string> units;  ///< Of length and time, in Swifter's pl.in.
};

struct BodyTableOptions {
  std::string format;  ///< Empty to tell it from the text.
  std::string where;   ///< The condition on rows, if any.
  Place where_place;
  EarlierTables earlier;
  bool is_heliocentric = false;  ///< The format says so.
  TableOptions table;
  std::map<std::string, std::string> headings;  ///< By quantity; empty to ignore the quantity.
  std::map<std::string, std::string> units;     ///< By quantity, in place of the header's.
  PerField<std::optional<Wide>> fill;           ///< For an empty cell or a missing column.
  std::optional<Quad> epoch;                    ///< Picks the rows of that epoch.
  bool propagate = false;  ///< Moves small bodies to `epoch` along their Kepler orbits.
  Quad gravitational_constant = 1;
  std::string around;           ///< The primary of the bodies, if the run file names one.
  bool star_at_origin = false;  ///< The run file leaves a massive body of its own there.
};

/// In the run's units, with either a Cartesian state or elements.
struct TableBody {
  std::string name;  ///< May be empty.
  PerField<std::optional<Wide>> values;
  Place place;
};

struct BodyTableReport {
  std::vector<Frame> frames;  ///< A Horizons file has one for each target.
  std::vector<std::string> warnings;
  std::pair<std::string, std::string> units = {};  ///< As in `EarlierTables`.
  bool is_heliocentric = false;  ///< Its bodies orbit the one named Sun, or else the first.
};

using BodySink = std::function<void(const TableBody&)>;

}  // namespace kickdrift
