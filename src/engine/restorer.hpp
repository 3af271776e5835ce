#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/dispatcher.hpp"
#include "engine/saved_batch_store.hpp"
#include "engine/shared_status.hpp"
#include "output/result_writer.hpp"

namespace kickdrift {

/// What a saved batch must agree with to be used.
struct RunIdentity {
  std::uint64_t run_id = 0;
  std::string record_format;
  Wide t_start;
  Wide t_end;
  bool repeats_steps = false;  ///< A member that starts again loses what a shorter run did.
};

/// The value of `SavedBatch::snapshot_checksum` that the file gives now.
std::uint32_t snapshot_checksum_in(const ResultWriter& writer, const SavedBatch& saved_batch);

/// Finds the saved state of rows. Where it cannot be trusted, they start from the beginning with
/// a warning: that costs time, but gives the same result.
class Restorer {
 public:
  Restorer(RunIdentity identity, SavedBatchStore& store, const ResultWriter& writer,
           SharedStatus& shared_status);

  /// A task for as many of the first `rows` as were saved together.
  Task task_for(Rows rows);

 private:
  struct Loaded {
    std::uint64_t serial = 0;
    std::uint64_t snapshots_taken = 0;
    std::vector<double> records;  ///< Empty if the saved batch is of no use.
  };

  Loaded load(const SavedBatchStore::Stored& stored);
  void check_belongs(const SavedBatch& saved_batch, Rows rows) const;
  std::string mismatch(const SavedBatch& saved_batch) const;

  RunIdentity identity_;
  SavedBatchStore& store_;
  const ResultWriter& writer_;
  SharedStatus& shared_status_;
  std::optional<Loaded> loaded_;  ///< A large saved batch can make several tasks.
};

}  // namespace kickdrift
