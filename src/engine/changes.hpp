#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kickdrift/result.hpp"
#include "output/result_reader.hpp"

namespace kickdrift {

struct Change {
  std::string key;  ///< Empty for a table file.
  std::string description;
};

/// The differences between two runs that can change a result. Comments, layout and the time
/// between checkpoints cannot.
std::vector<Change> changes_between(const ResultHeader& before, const ResultHeader& after);

/// Adds a change if the same axes come in another order, which renumbers the members.
void compare_axis_order(const std::vector<Axis>& before, const std::vector<Axis>& after,
                        std::vector<Change>& changes);

/// Whether the same input now gives other members than `stored` holds, as it does where a later
/// version has corrected its reading. Looks at a few of them.
bool makes_other_members(const ResultReader& stored, const Sweep& sweep);

/// The first few, on one line.
std::string describe(const std::vector<Change>& changes);

/// Whether the run file has that key, such as "integrate.steps".
bool run_file_sets(const std::string& run_file, std::string_view key);

}  // namespace kickdrift
