#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

#include "kickdrift/error.hpp"
#include "output/older_results.hpp"

namespace kickdrift {
namespace {

template <class Visit>
void for_each_energy_error(const ResultReader& reader, const Visit& visit) {
  const std::uint64_t rows = reader.layout().rows;
  for (std::uint64_t first = 0; first < rows; first += rows_per_scan) {
    const std::uint64_t count = std::min(rows_per_scan, rows - first);
    const Block statuses = reader.read(reader.column("status"), 0, first, count);
    const Block errors = reader.read(reader.column("energy_error"), 0, first, count);
    for (std::size_t i = 0; i < count; ++i) {
      const double error = values_of<double>(errors)[i];
      if (values_of<Status>(statuses)[i] != Status::pending && std::isfinite(error)) {
        visit(std::abs(error));
      }
    }
  }
}

/// Radix selection: doubles of one sign sort as their bits do, and each pass fixes 13 more.
double energy_error_of_rank(const ResultReader& reader, std::uint64_t rank) {
  constexpr int digit_bits = 13;
  std::uint64_t prefix = 0;
  for (int unknown = 63; unknown > 0;) {
    const int shift = std::max(0, unknown - digit_bits);
    std::vector<std::uint64_t> counts(std::size_t{1} << (unknown - shift));
    for_each_energy_error(reader, [&](double error) {
      if (const auto bits = std::bit_cast<std::uint64_t>(error); bits >> unknown == prefix) {
        ++counts[(bits >> shift) & (counts.size() - 1)];
      }
    });
    std::size_t digit = 0;
    for (; digit + 1 < counts.size() && rank >= counts[digit]; ++digit) {
      rank -= counts[digit];
    }
    prefix = prefix << (unknown - shift) | digit;
    unknown = shift;
  }
  return std::bit_cast<double>(prefix);
}

/// Visits each of those rows with its own bits and those of its bodies.
template <class Visit>
void for_each_suspicion(const ResultReader& reader, std::uint64_t first_row, std::uint64_t rows,
                        const Visit& visit) {
  const Column of_member{"suspect", Shape::member, ValueType::int8};
  const Column* of_bodies = reader.counterpart({"body_suspect", Shape::body, ValueType::int8});
  const std::uint64_t bodies = of_bodies == nullptr ? 0 : reader.layout().bodies;
  const std::uint64_t chunk = 1 + rows_per_scan / (1 + bodies);
  for (std::uint64_t done = 0; done < rows; done += chunk) {
    const std::uint64_t first = first_row + done;
    const std::uint64_t count = std::min(chunk, rows - done);
    const Block bits = read_or_infer(reader, of_member, 0, first, count);
    const Block body_bits =
        of_bodies == nullptr ? Block{} : reader.read(*of_bodies, 0, first, count);
    for (std::size_t i = 0; i < count; ++i) {
      visit(done + i, values_of<std::int8_t>(bits)[i],
            values_of<std::int8_t>(body_bits).subspan(i * bodies, bodies));
    }
  }
}

std::int8_t all_bits(std::int8_t own, std::span<const std::int8_t> bodies) {
  return std::accumulate(bodies.begin(), bodies.end(), own, std::bit_or<std::int8_t>());
}

}  // namespace

std::vector<std::int8_t> suspect_bits(const ResultReader& reader, std::uint64_t first_row,
                                      std::uint64_t rows) {
  std::vector<std::int8_t> bits(rows);
  for_each_suspicion(reader, first_row, rows, [&](std::size_t i, std::int8_t own, auto bodies) {
    bits[i] = all_bits(own, bodies);
  });
  return bits;
}

void add_member(Status status, std::int8_t own, std::span<const std::int8_t> bodies,
                ResultTotals& totals) {
  const int index = static_cast<int>(status) + 1;
  if (index < 0 || index >= std::ssize(status_names)) {
    throw InputError("the result holds a status that this kickdrift does not know");
  }
  ++totals.status_counts[index];
  if (const std::int8_t bits = all_bits(own, bodies); bits != 0 && status != Status::pending) {
    ++totals.suspect;
    totals.suspect_bodies += bodies.size() - std::ranges::count(bodies, 0);
    totals.suspect_bits = static_cast<std::int8_t>(totals.suspect_bits | bits);
  }
}

ResultTotals count_outcomes(const ResultReader& reader) {
  ResultTotals totals;
  const std::uint64_t rows = reader.layout().rows;
  for (std::uint64_t first = 0; first < rows; first += rows_per_scan) {
    const std::uint64_t count = std::min(rows_per_scan, rows - first);
    const Block statuses = reader.read(reader.column("status"), 0, first, count);
    if (const Column* column = reader.layout().find("outcome");
        column != nullptr && column->holds_outcomes()) {
      totals.outcome_counts.resize(scattering_names.size());
      const Block outcomes = reader.read(*column, 0, first, count);
      for (std::size_t kind = 0; kind < scattering_names.size(); ++kind) {
        totals.outcome_counts[kind] +=
            std::ranges::count(values_of<std::int8_t>(outcomes), static_cast<std::int8_t>(kind));
      }
    }
    for_each_suspicion(reader, first, count, [&](std::size_t i, std::int8_t own, auto bodies) {
      add_member(values_of<Status>(statuses)[i], own, bodies, totals);
    });
  }
  return totals;
}

ResultTotals total_up(const ResultReader& reader) {
  ResultTotals totals = count_outcomes(reader);
  std::uint64_t count = 0;
  double largest = 0;
  for_each_energy_error(reader, [&](double error) {
    ++count;
    largest = std::max(largest, error);
  });
  if (count > 0) {
    totals.largest_energy_error = largest;
    totals.median_energy_error = energy_error_of_rank(reader, count / 2);
  }
  return totals;
}

ResultInfo read_result_info(const std::filesystem::path& file) {
  const ResultReader reader(file);
  const Layout& layout = reader.layout();
  ResultInfo info{reader.header(), layout.rows, layout.snapshots, reader.bodies(),
                  reader.axes(),   {},          total_up(reader)};
  for (const Column& column : layout.columns) {
    info.datasets.push_back(column.name);
  }
  return info;
}

}  // namespace kickdrift
