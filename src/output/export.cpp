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
      } else if (const std::size_t kind = values_of<std::uint8_t>(block)[index];
                 column.holds_outcomes()) {
        line += kind < scattering_names.size() ? scattering_names.at(kind) : "pending";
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

/// What follows a column's name in each of the cells that it has in a row.
std::vector<std::string> suffixes_of(const Column& column,
                                     const std::vector<std::string>& targets) {
  std::vector<std::string> suffixes =
      has_axis(column.shape) ? std::vector<std::string>{"x", "y", "z"} : targets;
  for (std::string& suffix : suffixes) {
    suffix.insert(0, "_");
  }
  return has_axis(column.shape) || column.shape == Shape::target ? suffixes
                                                                 : std::vector<std::string>(1);
}

bool is_exported(Shape shape, ExportRows rows) {
  return rows == ExportRows::times ? shape == Shape::snapshot_member
         : rows == ExportRows::transits
             ? shape == Shape::transit
             : shape == Shape::member ||
                   (rows == ExportRows::bodies && !has_time(shape) && shape != Shape::transit);
}

}  // namespace

bool export_csv(const std::filesystem::path& file, std::ostream& table, ExportRows rows,
                const std::function<bool()>& cancel) {
  const ResultReader reader(file);
  const Layout& layout = reader.layout();
  count_outcomes(reader);  // Refuses an unknown status before any line is written.
  std::vector<Column> columns;
  std::ranges::copy_if(layout.columns, std::back_inserter(columns),
                       [&](const Column& column) { return is_exported(column.shape, rows); });
  if (columns.empty()) {
    throw InputError(fmt::format(
        "{} holds no {}", file.string(),
        rows == ExportRows::times ? "radial velocities or members' own times" : "transits"));
  }
  const bool per_transit = rows == ExportRows::transits;
  const bool per_body = per_transit || rows == ExportRows::bodies;
  const std::vector<std::string> bodies = per_body ? reader.bodies() : std::vector<std::string>(1);
  const std::vector<double> times =
      rows == ExportRows::times ? reader.times() : std::vector<double>(1);
  const std::size_t transits = per_transit ? layout.transits : 1;
  const std::vector<std::string> targets = reader.targets();
  std::string line =
      fmt::format("member{}{}{}", per_body ? ",body" : "", per_transit ? ",transit" : "",
                  rows == ExportRows::times ? ",time" : "");
  std::vector<std::size_t> widths;
  for (const Column& column : columns) {
    const std::vector<std::string> suffixes = suffixes_of(column, targets);
    widths.push_back(suffixes.size());
    for (const std::string& suffix : suffixes) {
      line += ',' + text_cell(column.name + suffix);
    }
  }
  table << line << '\n';

  const std::size_t entries = bodies.size() * transits;
  const std::uint64_t chunk = 1 + lines_per_chunk / entries;
  for (std::size_t time = 0; time < times.size(); ++time) {
    for (std::uint64_t first = 0; first < layout.rows && table; first += chunk) {
      const std::uint64_t count = std::min(chunk, layout.rows - first);
      std::vector<Block> blocks;
      blocks.reserve(columns.size());
      for (const Column& column : columns) {
        blocks.push_back(reader.read(column, time, first, count));
      }
      for (std::size_t entry = 0; entry < count * entries; ++entry) {
        if (entry % lines_per_chunk == 0 && cancel && cancel()) {
          return false;
        }
        if (per_transit && std::isnan(values_of<double>(blocks[0])[entry])) {
          continue;
        }
        const std::size_t row = entry / entries;
        line = std::to_string(reader.header().shard.member(first + row));
        line += per_body ? ',' + text_cell(bodies[entry % entries / transits]) : "";
        line += per_transit                 ? fmt::format(",{}", entry % transits)
                : rows == ExportRows::times ? fmt::format(",{}", times[time])
                                            : "";
        for (std::size_t i = 0; i < columns.size(); ++i) {
          const std::size_t start = columns[i].shape == Shape::member ? row : entry * widths[i];
          for (std::size_t k = 0; k < widths[i]; ++k) {
            append_value(line, columns[i], blocks[i], start + k);
          }
        }
        table << line << '\n';
      }
    }
  }
  if (!table.flush()) {
    throw RunError("cannot write the table: " + std::generic_category().message(errno));
  }
  return true;
}

}  // namespace kickdrift
