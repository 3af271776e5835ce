#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>

#include "output/file.hpp"
#include "output/layout.hpp"

namespace kickdrift {

/// What a result file holds besides its header and columns.
struct Coordinates {
  std::span<const std::string> bodies;
  std::span<const std::int32_t> primaries;  ///< Empty unless there are elements or extremes.
  std::span<const Axis> axes;
  std::vector<std::string> targets = {};
};

Coordinates coordinates_of(const SweepPlan& plan);

/// About how large the file will be.
double result_bytes(const ResultHeader& header, const Layout& layout,
                    const Coordinates& coordinates);

/// Writes a result file with every dataset in its final place, but only its coordinates filled in.
void create_result(const PinnedPath& path, const ResultHeader& header, const Layout& layout,
                   const Coordinates& coordinates);

/// Where in the file each dataset's values begin. Throws InputError if it does not have that
/// layout, as `create_result` stores it.
std::map<std::string, std::uint64_t> locate_datasets(const PinnedPath& path, const Layout& layout);

/// Fills in the columns of a result file. Values go straight to their place, past HDF5, so the
/// file's structure is never touched: it opens whenever the writer dies. Threads can share it.
class ResultWriter {
 public:
  /// Writes only the file that it opens here, wherever that is moved.
  ResultWriter(const PinnedPath& path, Layout layout);

  /// Writes `member` and `time` in a new file.
  void write_scales(Shard shard, const std::function<double(std::uint64_t)>& time_of) const;
  /// Sets every value of a new file to its blank. Returns false if `cancel` stopped it.
  bool mark_pending(const std::function<bool()>& cancel) const;

  /// Writes them for all rows, since they are known before any member is made.
  void write_identifiers(const SweepPlan& plan, Shard shard) const;

  void write(const Block& block) const;
  Block read(const Column& column, std::uint64_t snapshot, std::uint64_t first_row,
             std::uint64_t rows) const;
  /// Throws RunError if the file has been removed.
  void sync() const;

  /// Adds to the lists of back ends and devices that took part.
  void add_hardware(const std::string& backend, const std::string& device) const;
  /// Syncs the data, then sets `complete`.
  void mark_complete() const;

  const Layout& layout() const { return layout_; }

 private:
  std::uint64_t offset(const Column& column, std::uint64_t snapshot, std::uint64_t row) const;

  Layout layout_;
  File file_;
  PinnedPath path_;
  std::map<std::string, std::uint64_t> offsets_;
  std::map<std::string, std::size_t> indices_;  ///< Of the columns, which may be thousands.
};

}  // namespace kickdrift
