#pragma once

#include <functional>
#include <string>

#include "input/table.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {

/// Whether a name in an expression is that of the column.
using NameTest = std::function<bool(const std::string&)>;

/// What a used column of the member table is multiplied by. `convert` is the table's key
/// `convert_units`, or null.
Quad member_column_factor(RunFile& file, const Table& table, std::size_t column,
                          const Node* convert, const NameTest& names_it);

}  // namespace kickdrift
