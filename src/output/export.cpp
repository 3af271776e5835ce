#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <ostream>

#include "kickdrift/error.hpp"
#include "kickdrift/result.hpp"
#include "output/result_reader.hpp"

namespace kickdrift {
namespace {

constexpr std::uint64_t lines_per_chunk = 1 << 14;

/// A leading apostrophe keeps a spreadsheet from running a name as a formula.
std::string text_cell(const std::string& text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" + text : text;
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) {
    return cell;
  }
  for (auto at = cell.find('"'); at != std::string::npos; at = cell.find('"', at + 2)) {
    cell.insert(at, 1, '"');
  }
  return '"' + cell + '"';
}

void append_value(std::string& line, const Column& column, const Block& block, std::size_t index) {
  const auto out = std::back_inserter(line);
  line += ',';
  switch (column.type) {
    case ValueType::int8:
      if (column.holds_statuses()) {
        line += name_of(values_of<Status>(block)[index]);
      } else {
        fmt::format_to(out, "{:d}", values_of<std::int8_t>(block)[index]);
      }
      break;
    case ValueType::int32:
      fmt::format_to(out, "{}", values_of<std::int32_t>(block)[index]);
      break;
    case ValueType::int64:
      fmt::format_to(out, "{}", values_of<std::int64_t>(block)[index]);
      break;
    case ValueType::real:
      const double value = values_of<double>(block)[index];
      fmt::format_to(out, "{}", std::isnan(value) ? std::abs(value) : value);
      break;
  }
}

std::string heading(const std::vector<Column>& columns, ExportRows rows) {
  std::string line = rows == ExportRows::bodies ? "member,body" : "member";
  for (const Column& column : columns) {
    if (has_axis(column.shape)) {
      for (const char* axis : {"_x", "_y", "_z"}) {
        line += ',' + text_cell(column.name + axis);
      }
    } else {
      line += ',' + text_cell(column.name);
    }
  }
  return line + '\n';
}

}  // namespace

bool export_csv(const std::filesystem::path& file, std::ostream& table, ExportRows rows,
                const std::function<bool()>& cancel) {
  const ResultReader reader(file);
  const Layout& layout = reader.layout();
  count_outcomes(reader);  // Refuses an unknown status before any line is written.
  const bool per_body = rows == ExportRows::bodies;
  std::vector<Column> columns;
  std::copy_if(layout.columns.begin(), layout.columns.end(), std::back_inserter(columns),
               [&](const Column& column) {
                 return column.shape == Shape::member || (per_body && !has_time(column.shape));
               });
  const std::vector<std::string> bodies = per_body ? reader.bodies() : std::vector<std::string>(1);
  table << heading(columns, rows);

  const std::uint64_t chunk = 1 + lines_per_chunk / std::max<std::size_t>(1, bodies.size());
  std::string line;
  for (std::uint64_t first = 0; first < layout.rows && table; first += chunk) {
    const std::uint64_t count = std::min(chunk, layout.rows - first);
    std::vector<Block> blocks;
    blocks.reserve(columns.size());
    for (const Column& column : columns) {
      blocks.push_back(reader.read(column, 0, first, count));
    }
    for (std::size_t entry = 0; entry < count * bodies.size(); ++entry) {
      if (entry % lines_per_chunk == 0 && cancel && cancel()) {
        return false;
      }
      const std::size_t row = entry / bodies.size();
      line = std::to_string(reader.header().shard.member(first + row));
      if (per_body) {
        line += ',' + text_cell(bodies[entry % bodies.size()]);
      }
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const std::size_t width = has_axis(columns[i].shape) ? 3 : 1;
        const std::size_t start = columns[i].shape == Shape::member ? row : entry * width;
        for (std::size_t axis = 0; axis < width; ++axis) {
          append_value(line, columns[i], blocks[i], start + axis);
        }
      }
      table << line << '\n';
    }
  }
  if (!table.flush()) {
    throw RunError("cannot write the table: " + std::generic_category().message(errno));
  }
  return true;
}

}  // namespace kickdrift
