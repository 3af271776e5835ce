#include "output/result_copy.hpp"

#include <algorithm>
#include <cstring>

#include "output/older_results.hpp"

namespace kickdrift {
namespace {

/// Puts a part's rows among `blocks`, which start at a multiple of the number of parts. Parts are
/// opened one at a time, since a job array can have thousands.
void interleave(const PinnedPath& file, Shard turn, std::span<const Column* const> columns,
                std::vector<Block>& blocks) {
  const ResultReader part(file);
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    Block& block = blocks[i];
    const std::size_t width = part.layout().row_bytes(*columns[i]);
    const std::uint64_t rows = turn.size(block.bytes.size() / width);
    const Block source =
        read_or_infer(part, *columns[i], block.snapshot, block.first_row / turn.count, rows);
    for (std::uint64_t row = 0; row < rows; ++row) {
      std::memcpy(&block.bytes[turn.member(row) * width], &source.bytes[row * width], width);
    }
  }
}

bool copy_columns(std::span<const PinnedPath> parts, const ResultWriter& writer,
                  const std::function<bool()>& cancel) {
  constexpr std::size_t bytes_per_pass = 64 << 20;
  const Layout& layout = writer.layout();
  std::vector<Block> blocks;
  std::vector<const Column*> columns;
  std::size_t bytes = 0;
  const auto flush = [&] {
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (cancel && cancel()) {
        return false;
      }
      interleave(parts[i], {i, parts.size()}, columns, blocks);
    }
    for (const Block& block : blocks) {
      writer.write(block);
    }
    blocks.clear();
    columns.clear();
    bytes = 0;
    return true;
  };
  for (const Column& column : layout.columns) {
    const std::size_t width = layout.row_bytes(column);
    const std::uint64_t chunk = parts.size() * (1 + bytes_per_pass / (width * parts.size()));
    for (std::uint64_t time = 0; time < layout.times(column); ++time) {
      for (std::uint64_t first = 0; first < layout.rows; first += chunk) {
        const std::size_t size = std::min(chunk, layout.rows - first) * width;
        blocks.push_back({column.name, time, first, std::vector<std::byte>(size)});
        columns.push_back(&column);
        bytes += size + sizeof(Block);
        if (bytes >= bytes_per_pass && !flush()) {
          return false;
        }
      }
    }
  }
  return flush();
}

}  // namespace

bool copy_result(std::span<const PinnedPath> parts, const PinnedPath& path,
                 const ResultHeader& header, const Layout& layout,
                 const std::function<bool()>& cancel) {
  const ResultReader first(parts.front());
  create_result(path, header, layout,
                {first.bodies(), first.primaries(), first.axes(), first.targets()});
  const ResultWriter writer(path, layout);
  const std::vector<double> times = first.times();
  writer.write_scales(header.shard, [&](std::uint64_t i) { return times.at(i); });
  if (!copy_columns(parts, writer, cancel)) {
    return false;
  }
  writer.sync();
  return true;
}

}  // namespace kickdrift
