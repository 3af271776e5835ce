#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "kickdrift/result.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {

inline constexpr int result_format_version = 1;

enum class ValueType { int8, int32, int64, real };

constexpr std::size_t size_of(ValueType type) {
  return type == ValueType::int8 ? 1 : type == ValueType::int32 ? 4 : 8;
}

enum class Shape {
  member,
  body,             ///< (member, body)
  vector,           ///< (member, body, axis)
  snapshot_body,    ///< (time, member, body)
  snapshot_vector,  ///< (time, member, body, axis)
  snapshot_member,  ///< (time, member)
  target,           ///< (member, body, target)
  transit,          ///< (member, body, transit)
};

constexpr bool has_time(Shape shape) {
  return shape == Shape::snapshot_body || shape == Shape::snapshot_vector ||
         shape == Shape::snapshot_member;
}
constexpr bool has_axis(Shape shape) {
  return shape == Shape::vector || shape == Shape::snapshot_vector;
}

std::vector<std::string> dimensions_of(Shape shape);

/// A dataset that runs over members.
struct Column {
  std::string name;
  Shape shape = Shape::member;
  ValueType type = ValueType::real;
  std::string long_name{};
  std::string units{};
  std::string key{};  ///< The run file's key, for a value that varies between members.

  bool holds_statuses() const {
    return type == ValueType::int8 && (name == "status" || name == "body_status");
  }
  bool holds_outcomes() const { return type == ValueType::int8 && name == "outcome"; }
  bool holds_suspect_bits() const {
    return type == ValueType::int8 && (name == "suspect" || name == "body_suspect");
  }

  /// What it holds. A varying value is known by its key, since its name depends on the others'.
  using Identity = std::tuple<std::string, std::string, Shape, ValueType>;
  Identity identity() const { return {key, key.empty() ? name : "", shape, type}; }

  friend bool operator==(const Column&, const Column&) = default;
};

/// The shape of a result file. A row is a member's place in the file.
struct Layout {
  std::uint64_t rows = 0;
  std::uint64_t bodies = 0;
  std::uint64_t snapshots = 0;
  std::vector<Column> columns;
  std::uint64_t targets = 0;
  std::uint64_t transits = 0;

  std::uint64_t length_of(std::string_view dimension) const;
  std::size_t row_values(const Column& column) const;  ///< At one time.
  std::size_t row_bytes(const Column& column) const;
  std::uint64_t times(const Column& column) const { return has_time(column.shape) ? snapshots : 1; }
  /// The size of the data; a double, since a sweep can ask for more than 2^64 bytes.
  double bytes() const;
  /// Null if there is none of that name.
  const Column* find(std::string_view name) const;

  friend bool operator==(const Layout&, const Layout&) = default;
};

/// Some consecutive rows of a column, at one time if it has that dimension.
struct Block {
  std::string column;
  std::uint64_t snapshot = 0;
  std::uint64_t first_row = 0;
  std::vector<std::byte> bytes;
};

/// `count` values that stand for none yet: NaN, -1, or no suspect bit.
std::vector<std::byte> blank_values(const Column& column, std::size_t count);

struct UnitNames {
  std::string length;
  std::string time;
  std::string mass;
  std::string speed;
};

/// All empty for a system without named units.
UnitNames unit_names(std::string_view unit_system);
/// The units of a run-file key such as "c.inc"; empty where they are not known.
std::string units_of_key(std::string_view key, const UnitNames& units);
/// `key` with what HDF5 or netCDF would misread written as %XX.
std::string dataset_name(std::string_view key);
/// `name`, after `prefix` as often as it takes to be none of `taken`, which it then joins. One
/// too long for netCDF has a checksum in place of its middle.
std::string unused_name(const std::string& name, std::string_view prefix,
                        std::set<std::string>& taken);

/// The names of the elements, in the order of their columns.
inline constexpr std::array<std::string_view, 6> element_names = {"a",    "e",    "inc",
                                                                  "node", "peri", "mean_anomaly"};

/// The columns of varying values come first, in the order of `SweepPlan::varying`.
Layout layout_for(const SweepPlan& plan, Shard shard);
/// With no back end, device or run id yet.
ResultHeader header_for(const SweepPlan& plan, Shard shard);

/// A single snapshot is at `t_end`.
Wide snapshot_time(const SweepPlan& plan, std::uint64_t snapshot);

/// Adds to a list separated by "; " those items of another that it lacks.
std::string join_distinct(std::string list, std::string_view more);

}  // namespace kickdrift
