// output.times

#include <algorithm>

#include "input/dates.hpp"
#include "sweep/member_table.hpp"

namespace kickdrift {
namespace {

std::vector<Wide> times_in_table(RunFile& file, const Node& node) {
  const NamedTable source = open_table(file, node, {"column", "convert_units"}, "table");
  const Table table(source.content.text, source.place, source.options);
  std::ranges::copy(table.warnings(), std::back_inserter(file.plan().warnings));
  const std::size_t column = column_named(table, require_key(node, "a table of times", "column"));
  const Quad factor =
      member_column_factor(file, table, column, node.find("convert_units"), {Dimension::time});
  std::vector<Wide> times;
  Table::Row row;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    table.read_row(i, row);
    if (Table::is_missing(row.cells[column])) {
      row.place.fail("a time is missing; fill it in, or remove the row");
    }
    const auto date = calendar_date(row.cells[column]);
    times.push_back(to_wide((date ? *date : table.number(row, column)) * factor));
  }
  return times;
}

std::vector<Wide> times_given(RunFile& file, const Node& node) {
  if (node.find("table") != nullptr) {
    return times_in_table(file, node);
  }
  if (node.find("grid") != nullptr) {
    check_keys(node, "a grid of times", {"grid", "n", "log"});
    return file.values.read_grid(node);
  }
  const Node& list = node.find("values") != nullptr ? *node.find("values") : node;
  if (list.kind != Node::Kind::array || list.children.empty()) {
    node.place.fail(
        "times takes a list, {{ grid = [first, last], n = ... }} or {{ table = \"FILE\", column = "
        "\"NAME\" }}; for a number of even ones, give snapshots");
  }
  std::vector<Wide> times;
  for (const Node& time : list.children) {
    times.push_back(file.values.read_constant(time));
  }
  return times;
}

}  // namespace

void read_output_times(RunFile& file, const Node& times) {
  Problem& problem = file.problem();
  std::vector<Wide>& all = file.plan().output.times = times_given(file, times);
  const bool has_own_ends = file.plan().has_own_ends;
  const auto elapsed = [&](Wide time) { return std::abs(time.hi - problem.t_start.hi); };
  const Wide end = has_own_ends ? std::ranges::max(all, {}, elapsed) : problem.t_end;
  const auto [low, high] = std::minmax(problem.t_start.hi, end.hi);
  for (Wide& time : all) {
    // Converting a unit, or an expression, may round them.
    const double slack = 1e-15 * std::abs(time.hi);
    if (time.hi < low - slack || high + slack < time.hi) {
      times.place.fail(
          "the time {} is outside the run, which goes from {} to {}; change t_start or t_end",
          time.hi, problem.t_start.hi, end.hi);
    }
    time = std::abs(time.hi - end.hi) <= slack ? end
           : elapsed(time) <= slack            ? problem.t_start
                                               : time;
  }
  if (!std::ranges::is_sorted(all, {}, elapsed)) {
    std::ranges::stable_sort(all, {}, elapsed);
    file.plan().warnings.push_back(
        times.place.say("the times are not in the order of the run, and are stored sorted; match "
                        "them by the dataset 'time'"));
  }
  file.plan().output.snapshots = all.size();
  problem.scales_times = false;
}

}  // namespace kickdrift
