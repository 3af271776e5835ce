#pragma once

#include <string>

#include "input/bound_column.hpp"
#include "input/table.hpp"

namespace kickdrift {

/// The first few, for a message.
std::string unused_names(const Table& table, const BodyColumns& columns);

/// Throws InputError if the columns are ambiguous or do not define a state.
BodyColumns bind_columns(const Table& table, const BodyTableOptions& options,
                         UnitConversion& units);

}  // namespace kickdrift
