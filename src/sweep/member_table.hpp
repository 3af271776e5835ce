#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/table.hpp"
#include "sweep/table_keys.hpp"
#include "sweep/table_units.hpp"

namespace kickdrift {

/// `ensemble.table`: a row for each member. A column is read when an expression names it, so
/// unrelated ones may hold anything.
class MemberTable {
 public:
  MemberTable(RunFile& file, const Node& node);

  /// The columns as expressions can spell them.
  const Words& names() const { return names_; }

  /// The column of that name; failing that, the only one that differs from it in letter case.
  std::optional<Slot> find(const std::string& name);

  /// Has the other columns that hold only numbers stored with the results.
  void record_unused();

 private:
  std::optional<std::size_t> index_of(const std::string& name) const;
  bool holds_digits(std::size_t column, const std::vector<Wide>& values) const;
  Slot record(std::size_t column, const std::string& name, std::vector<Wide> values);
  Quad factor_of(std::size_t column) const;
  void warn_of_compact_dates(std::size_t column, const std::vector<Wide>& values) const;
  std::vector<Wide> read_column(std::size_t column, Quad factor, std::optional<Wide> fill) const;

  RunFile& file_;
  const Node& node_;
  NamedTable source_;
  Table table_;
  Words names_;
  std::vector<Slot> slots_;
  ColumnUses uses_;
  std::size_t axis_ = 0;
};

/// "Mass ratio" becomes Mass_ratio, and "c.e" c_e.
std::string identifier_of(std::string_view heading);

/// By its heading, or else the only one that differs from that in case and punctuation.
std::size_t column_named(const Table& table, const Node& name);

/// An axis whose points are 0, 1, 2, ...
Axis counting_axis(const std::string& key, std::size_t size);

}  // namespace kickdrift
