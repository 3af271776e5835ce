#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "engine/destination.hpp"
#include "engine/dispatcher.hpp"
#include "engine/restorer.hpp"
#include "engine/saved_batch_store.hpp"
#include "engine/serial_queue.hpp"
#include "engine/shared_status.hpp"
#include "engine/work_queue.hpp"

namespace kickdrift {

/// Hands out the pending rows of one result file, and is its only writer. A member's status is
/// written only once its values are on the disk, so a status that is not pending can be trusted
/// after any crash. Whatever waits for the disk runs on a thread of its own.
class Coordinator final : public Dispatcher {
 public:
  Coordinator(const ResultWriter& writer, const Workspace& workspace, WorkQueue queue,
              const RunIdentity& identity, SharedStatus& shared_status);

  Task take(const Demand& demand) override;
  void write(const std::vector<Block>& blocks) override;
  void save(SavedBatch batch) override;
  void complete(Completion completion) override;

  /// Has the batches completed so far recorded once the disk is free, and does not wait.
  void commit_soon();
  /// Records them and waits. Returns whether no row is pending any more.
  bool commit_and_wait();

 private:
  void commit();
  void sync();
  void store(SavedBatch& saved_batch);
  void keep(const SavedBatch& saved_batch);

  const ResultWriter& writer_;
  SharedStatus& shared_status_;
  std::uint64_t run_id_;
  SavedBatchStore store_;

  std::mutex queue_mutex_;
  WorkQueue queue_;
  Restorer restorer_;

  std::atomic<bool> commit_waiting_ = false;
  std::atomic<std::uint64_t> unsynced_bytes_ = 0;
  /// After a failed write or sync nothing says which values are on the disk.
  std::atomic<bool> values_in_doubt_ = false;

  // Only the disk's thread uses these.
  std::vector<Completion> completions_;
  std::uint64_t committed_rows_ = 0;
  bool keeping_ = true;

  SerialQueue disk_;  ///< Last, so that its jobs end before what they use.
};

}  // namespace kickdrift
