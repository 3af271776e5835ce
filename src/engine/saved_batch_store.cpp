#include "engine/saved_batch_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>

#include "engine/workspace.hpp"

namespace kickdrift {

SavedBatchStore::SavedBatchStore(PinnedPath folder) : folder_(std::move(folder)) {
  std::map<std::uint64_t, Rows> found;
  for (const std::filesystem::path& file : files_in(folder_)) {
    Rows rows;
    std::uint64_t serial = 0;
    const int fields = std::sscanf(file.c_str(), "%" SCNu64 "+%" SCNu64 "-%" SCNu64, &rows.first,
                                   &rows.count, &serial);
    if (fields == 3 && rows.end() > rows.first && file == path_of(rows, serial).name.filename()) {
      found[serial] = rows;
    }
  }
  for (const auto& [serial, rows] : found) {
    assign(rows, serial);
    next_serial_ = serial + 1;
  }
}

PinnedPath SavedBatchStore::path_of(Rows rows, std::uint64_t serial) const {
  return folder_ / fmt::format("{}+{}-{}{}", rows.first, rows.count, serial, saved_batch_extension);
}

SavedBatchStore::Stretch SavedBatchStore::first_stretch(Rows rows) const {
  const std::lock_guard lock(mutex_);
  const auto after = segments_.upper_bound(rows.first);
  if (after != segments_.begin() && std::prev(after)->second.end > rows.first) {
    const Segment& segment = std::prev(after)->second;
    const Rows whole = entries_.at(segment.serial).rows;
    return {{rows.first, std::min(rows.count, segment.end - rows.first)},
            Stored{segment.serial, whole, path_of(whole, segment.serial)}};
  }
  const std::uint64_t gap = after == segments_.end() ? rows.count : after->first - rows.first;
  return {{rows.first, std::min(rows.count, gap)}, std::nullopt};
}

bool SavedBatchStore::holds_any(Rows rows) const {
  const Stretch stretch = first_stretch(rows);
  return stretch.saved_batch || stretch.rows.count < rows.count;
}

void SavedBatchStore::add(const SavedBatch& saved_batch) {
  std::uint64_t serial = 0;
  {
    const std::lock_guard lock(mutex_);
    serial = next_serial_++;
  }
  const TemporaryFile temporary(folder_ / fmt::format("{}{}", serial, partial_extension));
  const File file(temporary.path(), File::Mode::create);
  write_saved_batch(saved_batch, [&](std::uint64_t offset, std::span<const std::byte> bytes) {
    file.write(offset, bytes);
  });
  if (!saved_batch.finished || holds_any(saved_batch.rows)) {
    file.sync();
    replace_file(temporary.path(), path_of(saved_batch.rows, serial));
  } else {
    // No result depends on this saved batch, so short runs need not wait for the disk.
    std::filesystem::rename(temporary.path().route, path_of(saved_batch.rows, serial).route);
  }
  const std::lock_guard lock(mutex_);
  assign(saved_batch.rows, serial);
}

void SavedBatchStore::drop(Rows rows) {
  const std::lock_guard lock(mutex_);
  clear(rows);
}

void SavedBatchStore::discard(const Stored& saved_batch) {
  const std::lock_guard lock(mutex_);
  std::erase_if(segments_,
                [&](const auto& entry) { return entry.second.serial == saved_batch.serial; });
  entries_.erase(saved_batch.serial);
  std::error_code ignored;
  std::filesystem::remove(saved_batch.path.route, ignored);
}

double SavedBatchStore::free_space() const {
  return free_bytes(folder_.route);
}

void SavedBatchStore::split_at(std::uint64_t row) {
  const auto after = segments_.lower_bound(row);
  if (after != segments_.begin() && std::prev(after)->second.end > row) {
    Segment& segment = std::prev(after)->second;
    segments_[row] = segment;
    segment.end = row;
  }
}

void SavedBatchStore::clear(Rows rows) {
  split_at(rows.first);
  split_at(rows.end());
  auto segment = segments_.lower_bound(rows.first);
  for (; segment != segments_.end() && segment->first < rows.end();
       segment = segments_.erase(segment)) {
    const std::uint64_t serial = segment->second.serial;
    Entry& entry = entries_.at(serial);
    entry.rows_in_use -= segment->second.end - segment->first;
    if (entry.rows_in_use == 0) {
      std::error_code ignored;
      std::filesystem::remove(path_of(entry.rows, serial).route, ignored);
      entries_.erase(serial);
    }
  }
}

void SavedBatchStore::assign(Rows rows, std::uint64_t serial) {
  clear(rows);
  entries_[serial] = {rows, rows.count};
  segments_[rows.first] = {rows.end(), serial};
}

}  // namespace kickdrift
