#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/bytes.hpp"
#include "kickdrift/wide.hpp"

namespace kickdrift {

/// In any one queue. However small, each costs a sync, and a signal has to wait for them all.
inline constexpr std::size_t most_waiting_saved_batches = 8;

/// From this many bodies on, one member's state is tens of megabytes, and no smaller batch can
/// save memory. Copies of it are then written at once, not queued while the back end goes on.
inline constexpr std::size_t large_member_bodies = 200'000;

/// Consecutive members of a result file.
struct Rows {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  std::uint64_t end() const { return first + count; }
};

/// Records without the words that repeat those of the record before, or zero in the first.
/// Masses, steps and unused fields are most of a record, and seldom differ between members.
struct PackedRecords {
  std::uint64_t record_length = 0;
  std::vector<std::uint64_t> stored;  ///< A bit for each word of the records.
  std::vector<double> words;
};

/// Packs them in the memory that they have.
PackedRecords pack_records(std::vector<double> records, std::uint64_t members);
/// Throws RunError if the parts do not agree.
std::vector<double> unpack_records(const PackedRecords& packed, std::uint64_t members);

/// The saved state of one batch. A checkpoint is a folder of these.
struct SavedBatch {
  std::uint64_t run_id = 0;
  std::string record_format;
  Rows rows;
  Wide t_end;  ///< Of the run that saved it: no member has gone further.
  bool finished = false;
  std::uint64_t snapshots_taken = 0;
  /// Of the last positions written, which show whether the result file is as new as the saved
  /// batch.
  std::uint32_t snapshot_checksum = 0;
  PackedRecords records;
};

template <class Archive>
void visit_fields(Archive& archive, SavedBatch& saved_batch) {
  archive(saved_batch.run_id, saved_batch.record_format, saved_batch.rows.first,
          saved_batch.rows.count, saved_batch.t_end.hi, saved_batch.t_end.lo, saved_batch.finished,
          saved_batch.snapshots_taken, saved_batch.snapshot_checksum,
          saved_batch.records.record_length, saved_batch.records.stored, saved_batch.records.words);
}

/// CRC-32, as in zlib.
std::uint32_t checksum_of(std::span<const std::byte> bytes, std::uint32_t so_far = 0);

/// Gives the parts of a saved batch's file, each with its offset: a signature, the format version,
/// a checksum, the fields.
void write_saved_batch(const SavedBatch& saved_batch,
                       const std::function<void(std::uint64_t, std::span<const std::byte>)>& write);
/// Throws RunError with what is wrong.
SavedBatch from_file_bytes(std::span<const std::byte> bytes);

}  // namespace kickdrift
