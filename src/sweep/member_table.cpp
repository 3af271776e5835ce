#include "sweep/member_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/nearest.hpp"
#include "input/dates.hpp"
#include "input/limits.hpp"
#include "input/quantities.hpp"
#include "sweep/identifiers.hpp"

namespace kickdrift {

std::string identifier_of(std::string_view heading) {
  std::string name;
  for (const char c : heading) {
    if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_') {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_') && !heading.ends_with('_')) {
    name.pop_back();
  }
  return name.find_first_of("0123456789") == 0 ? "_" + name : name;
}

std::size_t column_named(const Table& table, const Node& name) {
  Words names;
  for (const Heading& heading : table.columns()) {
    names.push_back(heading.name);
  }
  for (const bool is_exact : {true, false}) {
    const auto is_it = [&](const std::string& one) {
      return is_exact ? one == as_text(name)
                      : lower_case(identifier_of(one)) == lower_case(identifier_of(name.text));
    };
    if (std::ranges::count_if(names, is_it) == 1) {
      return std::ranges::find_if(names, is_it) - names.begin();
    }
  }
  name.place.fail("the table has no one column {}{} Its columns are: {}", shown(name.text),
                  did_you_mean(name.text, names), joined(names));
}

Axis counting_axis(const std::string& key, std::size_t size) {
  Axis axis{.key = key, .values = std::vector<double>(size)};
  std::iota(axis.values.begin(), axis.values.end(), 0.0);
  return axis;
}

MemberTable::MemberTable(RunFile& file, const Node& node)
    : file_(file),
      node_(node),
      source_(open_table(file, node, {"convert_units"})),
      table_(source_.content.text, source_.place, source_.options),
      slots_(table_.columns().size(), absent),
      uses_(find_column_uses(file.root)) {
  if (const Node* columns = node.find("columns");
      columns != nullptr && source_.options.columns.empty()) {
    columns->place.fail("a member table takes a list that names all its columns");
  }
  for (const Heading& column : table_.columns()) {
    names_.push_back(identifier_of(column.name));
  }
  if (const Node* fill = node.find("fill")) {
    check_keys(*fill, "fill", names_);
  }
  axis_ = file.values.add_axis(counting_axis("row", table_.rows()), node.order, node.place);
  Words& warnings = file.plan().warnings;
  warnings.insert(warnings.end(), table_.warnings().begin(), table_.warnings().end());
}

Quad MemberTable::factor_of(std::size_t column) const {
  ColumnUse use;
  const std::string name = lower_case(names_[column]);
  for (const auto& [word, one] : uses_) {
    if (word.size() == name.size() && lower_case(word) == name && index_of(word) == column) {
      use.formula = one.formula != nullptr ? one.formula : use.formula;
      use.dimension = one.dimension != Dimension::none ? one.dimension : use.dimension;
      use.inclination = use.inclination || one.inclination;
    }
  }
  return member_column_factor(file_, table_, column, node_.find("convert_units"), use);
}

/// Unlike a date in text, a number such as 20230607.5 may be meant as it stands.
void MemberTable::warn_of_compact_dates(std::size_t column, const std::vector<Wide>& values) const {
  const std::string& name = table_.columns()[column].name;
  const auto is_date = [](Wide value) { return compact_date(widen(value)).has_value(); };
  if (names_a_date(name) && std::all_of(values.begin(), values.end(), is_date)) {
    file_.plan().warnings.push_back(table_.header_place().say(
        "column {} looks like dates YYYYMMDD.d, but is taken as plain numbers; write them as "
        "2023-06-07.5 to get Julian dates",
        shown(name)));
  }
}

std::vector<Wide> MemberTable::read_column(std::size_t column, Quad factor,
                                           std::optional<Wide> fill) const {
  std::vector<Wide> values;
  values.reserve(table_.rows());
  Table::Row row;
  for (std::size_t index = 0; index < table_.rows(); ++index) {
    table_.read_row(index, row);
    const std::string_view cell = row.cells[column];
    if (fill && Table::is_missing(cell)) {
      values.push_back(*fill);
      continue;
    }
    const auto date = calendar_date(cell);
    values.push_back(to_wide((date ? *date : table_.number(row, column)) * factor));
  }
  return values;
}

/// Whether each value is that of its cell, and the cell is only digits.
bool MemberTable::holds_digits(std::size_t column, const std::vector<Wide>& values) const {
  Table::Row row;
  for (std::size_t index = 0; index < table_.rows(); ++index) {
    table_.read_row(index, row);
    const std::string_view cell = row.cells[column];
    const Quad value = widen(values[index]);
    const bool whole = Table::is_missing(cell)
                           ? std::trunc(values[index].hi) == values[index].hi
                           : cell.find_first_not_of("0123456789+-='\"") == std::string_view::npos &&
                                 cell_number(cell, '.') == value;
    if (!whole) {
      return false;
    }
  }
  return true;
}

Slot MemberTable::record(std::size_t column, const std::string& name, std::vector<Wide> values) {
  const auto is_long = [](Wide value) { return std::abs(value.hi) >= 0x1p53; };
  // A mass in kg may be written out in full, but then ends in zeros.
  const auto loses_digits = [&](Wide value) {
    return is_long(value) && parse_quad(fmt::format("{}", value.hi)) != widen(value);
  };
  if (std::any_of(values.begin(), values.end(), is_long) && holds_digits(column, values) &&
      !keep_as_identifier(file_.plan(), name, values) &&
      std::any_of(values.begin(), values.end(), loses_digits)) {
    file_.plan().warnings.push_back(table_.header_place().say(
        "column {} has whole numbers too long for 64 bits, which are stored rounded; to identify "
        "a member, use its row, or split the numbers between two columns",
        shown(table_.columns()[column].name)));
  }
  return file_.values.add_levels(name, axis_, std::move(values), table_.header_place());
}

std::optional<std::size_t> MemberTable::index_of(const std::string& name) const {
  const bool exact = std::find(names_.begin(), names_.end(), name) != names_.end();
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    if (exact ? names_[column] != name : lower_case(names_[column]) != lower_case(name)) {
      continue;
    }
    if (found) {
      table_.header_place().fail(
          "columns {} and {} could both be '{}'; rename one, or name them "
          "all with the key 'columns'",
          *found + 1, column + 1, name);
    }
    found = column;
  }
  return found;
}

std::optional<Slot> MemberTable::find(const std::string& name) {
  const auto found = index_of(name);
  if (!found) {
    return std::nullopt;
  }
  if (slots_[*found] == absent) {
    const Node* fills = node_.find("fill");
    const Node* fill = fills != nullptr ? fills->find(names_[*found]) : nullptr;
    if (fill != nullptr && !parse_quad(fill->text)) {
      fill->place.fail("the fill of '{}' must be a plain number", name);
    }
    const auto value =
        fill != nullptr ? std::optional(file_.values.read_constant(*fill)) : std::nullopt;
    std::vector<Wide> values = read_column(*found, factor_of(*found), value);
    warn_of_compact_dates(*found, values);
    slots_[*found] = record(*found, name, std::move(values));
  }
  return slots_[*found];
}

void MemberTable::record_unused() {
  constexpr std::size_t most_recorded = 64;  // Each is a pass over the table and a dataset.
  if (std::ranges::count(slots_, absent) == std::ssize(slots_)) {
    file_.plan().warnings.push_back(node_.place.say(
        "no value uses a column of the table, so its rows give like members; name a column where "
        "it belongs, as in a = \"COLUMN\". A table of bodies goes in system.bodies"));
  }
  Table::Row top;
  table_.read_row(0, top);
  const Words& taken = file_.plan().varying;
  for (std::size_t column = 0; column < std::min(names_.size(), most_recorded); ++column) {
    const std::string& name = names_[column];
    // Dates are left out like other text, so that they are not mistaken for the table's numbers.
    if (slots_[column] != absent || name.empty() || calendar_date(top.cells[column]) ||
        std::find(taken.begin(), taken.end(), name) != taken.end()) {
      continue;
    }
    try {
      record(column, name, read_column(column, 1, std::nullopt));
    } catch (const InputError&) {
      continue;  // It holds text or gaps, and nothing depends on it.
    }
  }
}

}  // namespace kickdrift
