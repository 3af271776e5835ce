#pragma once

#include <string>
#include <vector>

#include "input/body_columns.hpp"

namespace kickdrift {

/// Signs that a table of bodies means something other than what was read from it. `run` is null
/// where the run's units have no physical size.
std::vector<std::string> body_table_warnings(const Table& table, const BodyColumns& columns,
                                             const BodyTableOptions& options,
                                             const UnitSystem* run);

}  // namespace kickdrift
