#pragma once

#include <map>
#include <string>

#include "input/table.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {

/// How a run file uses a column of its member table.
struct ColumnUse {
  /// Of a key whose whole value is the column, directly or through parameters: a = "sma".
  Dimension dimension = Dimension::none;
  bool inclination = false;       ///< That key is inc.
  const Node* formula = nullptr;  ///< An expression that computes with it: a = "sma / 2".
};

/// By each name in the run file's expressions, as it is spelt there.
using ColumnUses = std::map<std::string, ColumnUse>;
ColumnUses find_column_uses(const Node& root);

/// What a used column of the member table is multiplied by. `convert` is the table's key
/// `convert_units`, or null.
Quad member_column_factor(RunFile& file, const Table& table, std::size_t column,
                          const Node* convert, const ColumnUse& use);

}  // namespace kickdrift
