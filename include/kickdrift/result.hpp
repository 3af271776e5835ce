#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "kickdrift/sweep.hpp"

namespace kickdrift {

/// The version of this library, such as "0.1.0".
std::string_view version();

/// The members whose number leaves the remainder `index` on division by `count`. Neighbours have
/// similar lifetimes, so dealing them out in turn gives shards of similar cost.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;

  /// How many of a sweep's `members` fall to this shard.
  std::uint64_t size(std::uint64_t members) const {
    return members / count + (index < members % count ? 1 : 0);
  }
  std::uint64_t member(std::uint64_t row) const { return index + row * count; }

  friend bool operator==(const Shard&, const Shard&) = default;
};

/// The root attributes of a result file.
struct ResultHeader {
  std::string version;  ///< Of every program that computed members, separated by "; ".
  std::string run_file;
  std::vector<InputFile> inputs;
  std::string backend;  ///< Every one that took part, separated by "; ", as in `device`.
  std::string device;
  std::string model;
  std::string scheme;
  std::string split;
  std::string precision;
  std::string math;  ///< "exact", or "fast" where bits may depend on the back end.
  std::string unit_system;
  double gravitational_constant = 1;
  double t_start = 0;
  double t_end = 0;
  std::uint64_t sweep_members = 0;
  Shard shard;
  std::uint64_t run_id = 0;  ///< Ties checkpoints to the file.
  bool complete = false;
};

/// How the members of a result file ended.
struct ResultTotals {
  std::array<std::uint64_t, status_names.size()> status_counts{};  ///< In that order.
  /// Over the members that have ended and have one; NaN if none has. Of an even number, the
  /// median is the upper of the middle two.
  double median_energy_error = std::numeric_limits<double>::quiet_NaN();
  double largest_energy_error = std::numeric_limits<double>::quiet_NaN();
  std::uint64_t suspect = 0;         ///< Members with a bit set, in themselves or a massless body.
  std::uint64_t suspect_bodies = 0;  ///< Massless ones, over all members.
  std::int8_t suspect_bits = 0;      ///< Every bit that any of these has.
  /// In the order of `scattering_names`; empty without the stop `resolved`.
  std::vector<std::uint64_t> outcome_counts = {};

  std::uint64_t count(Status status) const {
    return status_counts.at(static_cast<int>(status) + 1);
  }
};

struct ResultInfo {
  ResultHeader header;
  std::uint64_t members = 0;  ///< In this file.
  std::uint64_t snapshots = 0;
  std::vector<std::string> bodies;
  std::vector<Axis> axes;
  std::vector<std::string> datasets;  ///< Those that run over members.
  ResultTotals totals;
};

/// Throws InputError if `file` is not a result. The run that writes it need not have ended.
ResultInfo read_result_info(const std::filesystem::path& file);

enum class ExportRows {
  members,   ///< Parameters, status and diagnostics.
  bodies,    ///< A row for each body of each member, which adds its mass, states and elements.
  transits,  ///< A row for each transit that is stored.
  times,     ///< A row for each member at each snapshot, with its radial velocity or own time.
};

/// Writes a CSV table whose numbers read back to the same bits. Returns false, with a part of it
/// written, if cancelled.
bool export_csv(const std::filesystem::path& file, std::ostream& table,
                ExportRows rows = ExportRows::members, const std::function<bool()>& cancel = {});

}  // namespace kickdrift
