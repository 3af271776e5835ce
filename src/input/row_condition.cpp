#include "input/row_condition.hpp"

#include <algorithm>
#include <cmath>

#include "core/nearest.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// By its heading, or by any spelling of the quantity that it holds.
std::size_t column_called(const std::string& name, const Table& table, const BodyColumns& columns,
                          const Place& place) {
  std::vector<std::string> names;
  std::ranges::transform(table.columns(), std::back_inserter(names), &Heading::name);
  auto found = std::ranges::find(names, name);
  found = found != names.end() ? found : std::ranges::find(names, squeezed(name), squeezed);
  if (found != names.end()) {
    return found - names.begin();
  }
  for (const Quantity& quantity : all_quantities()) {
    if (const BoundColumn* column = columns.find(quantity.key);
        column != nullptr && match_column(quantity, {name, ""}, 0)) {
      return column->index;
    }
  }
  place.fail("where names {}, which is no column{} The columns are: {}", shown(name),
             did_you_mean(name, names), joined(names));
}

}  // namespace

RowCondition::RowCondition(const Table& table, const BodyColumns& columns,
                           const BodyTableOptions& options)
    : table_(table),
      expression_(options.where, options.where_place),
      values_(expression_.variables().size()) {
  std::vector<double*> addresses;
  for (const std::string& name : expression_.variables()) {
    addresses.push_back(&values_[indices_.size()]);
    indices_.push_back(column_called(name, table, columns, options.where_place));
  }
  expression_.bind(addresses);
}

bool RowCondition::holds(const Table::Row& row) {
  std::ranges::transform(indices_, values_.begin(), [&](std::size_t index) {
    return Table::is_missing(row.cells[index]) ? NAN
                                               : static_cast<double>(table_.number(row, index));
  });
  return std::abs(expression_.evaluate()) > 0;
}

}  // namespace kickdrift
