#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kickdrift/result.hpp"
#include "output/file.hpp"
#include "output/layout.hpp"

namespace kickdrift {

/// Reads a result file, also one that another tool has compressed. Throws InputError.
class ResultReader {
 public:
  explicit ResultReader(PinnedPath path);
  ~ResultReader();

  const ResultHeader& header() const { return header_; }
  const Layout& layout() const { return layout_; }

  std::vector<std::string> bodies() const;
  std::vector<std::string> targets() const;
  std::vector<std::int32_t> primaries() const;
  std::vector<Axis> axes() const;
  std::vector<double> times() const;

  /// Throws if the file has no such column.
  const Column& column(const std::string& name) const;
  /// The column that holds here what `wanted` holds in another file; null if there is none.
  const Column* counterpart(const Column& wanted) const;
  Block read(const Column& column, std::uint64_t snapshot, std::uint64_t first_row,
             std::uint64_t rows) const;

 private:
  struct Source;

  template <class Read>
  auto guarded(const Read& read) const;

  PinnedPath path_;
  std::unique_ptr<Source> source_;
  ResultHeader header_;
  Layout layout_;
  std::multimap<Column::Identity, const Column*> by_identity_;
};

/// `Value` must be the type of the block's column.
template <class Value>
std::span<const Value> values_of(const Block& block) {
  return {reinterpret_cast<const Value*>(block.bytes.data()), block.bytes.size() / sizeof(Value)};
}

/// Rows to read at a time when going through a column of one value per member.
inline constexpr std::uint64_t rows_per_scan = 1 << 17;

/// For each of those rows, the suspect bits of the member and of its massless bodies together.
std::vector<std::int8_t> suspect_bits(const ResultReader& reader, std::uint64_t first_row,
                                      std::uint64_t rows);
/// Counts its status, and its `own` suspect bits and those of its bodies.
void add_member(Status status, std::int8_t own, std::span<const std::int8_t> bodies,
                ResultTotals& totals);
/// All but the energy errors.
ResultTotals count_outcomes(const ResultReader& reader);
/// Takes a few passes over the file, and a fixed amount of memory.
ResultTotals total_up(const ResultReader& reader);

}  // namespace kickdrift
