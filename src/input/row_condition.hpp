#pragma once

#include <vector>

#include "input/bound_column.hpp"
#include "input/expression.hpp"
#include "input/table.hpp"

namespace kickdrift {

/// The key `where`: an expression in a table's columns, as the file has them.
class RowCondition {
 public:
  RowCondition(const Table& table, const BodyColumns& columns, const BodyTableOptions& options);

  /// An empty cell is NaN, and so fails every comparison but !=.
  bool holds(const Table::Row& row);

 private:
  const Table& table_;
  Expression expression_;
  std::vector<std::size_t> indices_;
  std::vector<double> values_;
};

}  // namespace kickdrift
