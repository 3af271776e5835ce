#include "sweep/tracks.hpp"

#include <algorithm>

#include "input/text.hpp"
#include "sweep/member_table.hpp"
#include "sweep/table_units.hpp"

namespace kickdrift {
namespace {

void require_span(Definition& definition, const Node& node, double first, double last) {
  const Problem& problem = definition.plan.problem;
  const auto [from, to] = std::minmax(problem.t_start.hi, problem.t_end.hi);
  // Converting the column's unit may round its ends.
  const double slack = 1e-14 * std::max(std::abs(first), std::abs(last));
  definition.earliest_time = std::max(definition.earliest_time, first - slack);
  definition.latest_time = std::min(definition.latest_time, last + slack);
  if (from < first - slack || last + slack < to) {
    node.place.fail(
        "the track {} covers the times {} to {}, but the run goes from {} to {}; change t_start or "
        "t_end, or extend the table",
        shown(node.find("track")->text), first, last, problem.t_start.hi, problem.t_end.hi);
  }
}

}  // namespace

Formula read_track(RunFile& file, const Node& node, Dimension dimension,
                   const std::function<void(double, const Place&)>& check) {
  const NamedTable source = open_table(file, node, {"time", "column", "convert_units"}, "track");
  const Table table(source.content.text, source.place, source.options);
  std::ranges::copy(table.warnings(), std::back_inserter(file.plan().warnings));
  const std::array columns = {column_named(table, require_key(node, "a track", "time")),
                              column_named(table, require_key(node, "a track", "column"))};
  const Node* convert = node.find("convert_units");
  const std::array factors = {
      member_column_factor(file, table, columns[0], convert, {Dimension::time}),
      member_column_factor(file, table, columns[1], convert, {dimension})};
  std::vector<double> times;
  std::vector<double> values;
  Table::Row row;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    table.read_row(i, row);
    if (Table::is_missing(row.cells[columns[0]]) || Table::is_missing(row.cells[columns[1]])) {
      row.place.fail("a track's time or value is missing; fill it in, or remove the row");
    }
    times.push_back(static_cast<double>(table.number(row, columns[0]) * factors[0]));
    values.push_back(static_cast<double>(table.number(row, columns[1]) * factors[1]));
    check(values.back(), row.place);
    if (i > 0 && (times[i] == times[i - 1] || (times[i] < times[i - 1]) != (times[1] < times[0]))) {
      row.place.fail(
          "the time {} follows {}; a track's times must all rise or all fall, so sort "
          "the rows and remove any that repeat",
          times[i], times[i - 1]);
    }
  }
  if (times.size() < 2) {
    source.place.fail("a track needs two rows or more; for a constant, give a number");
  }
  if (times[1] < times[0]) {
    std::ranges::reverse(times);
    std::ranges::reverse(values);
  }
  require_span(file.definition, node, times.front(), times.back());
  return formulas::function_of(formulas::Spline::through(times, values),
                               formulas::variable(formulas::Input::t));
}

}  // namespace kickdrift
