#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>

#include "engine/saved_batch.hpp"
#include "output/file.hpp"

namespace kickdrift {

/// The saved batches in a checkpoint folder. A file is never changed: it is written under a
/// temporary name and renamed. Two may hold the same member, since a run can resume with another
/// batch size; the newest counts, and a file is removed once none of its rows do. Threads can share
/// the store.
class SavedBatchStore {
 public:
  struct Stored {
    std::uint64_t serial = 0;
    Rows rows;
    PinnedPath path;
  };

  /// Rows that have their newest state in one saved batch, or in none.
  struct Stretch {
    Rows rows;
    std::optional<Stored> saved_batch;
  };

  explicit SavedBatchStore(PinnedPath folder);

  /// The longest stretch at the start of `rows`.
  Stretch first_stretch(Rows rows) const;
  bool holds_any(Rows rows) const;
  /// Throws RunError, with the earlier saved batches left as they were.
  void add(const SavedBatch& saved_batch);
  /// Forgets the state of those rows.
  void drop(Rows rows);
  /// Removes one saved batch, whichever rows still use it.
  void discard(const Stored& saved_batch);

  /// Bytes that can still be written to the folder.
  double free_space() const;

 private:
  struct Entry {
    Rows rows;
    std::uint64_t rows_in_use = 0;
  };
  struct Segment {
    std::uint64_t end = 0;
    std::uint64_t serial = 0;
  };

  PinnedPath path_of(Rows rows, std::uint64_t serial) const;
  void split_at(std::uint64_t row);
  void clear(Rows rows);
  void assign(Rows rows, std::uint64_t serial);

  PinnedPath folder_;
  mutable std::mutex mutex_;
  std::map<std::uint64_t, Entry> entries_;     ///< By serial number.
  std::map<std::uint64_t, Segment> segments_;  ///< By first row; they do not overlap.
  std::uint64_t next_serial_ = 0;
};

}  // namespace kickdrift
