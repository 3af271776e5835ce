#include "engine/coordinator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace kickdrift {
namespace {

/// Workers wait rather than get further than this ahead of the disk, so that a run that is told
/// to stop has little left to sync.
constexpr std::size_t bytes_per_commit = 64 << 20;
constexpr std::size_t disk_backlog_bytes = 96 << 20;

std::size_t bytes_in(const SavedBatch& saved_batch) {
  return (saved_batch.records.words.size() + saved_batch.records.stored.size()) *
         sizeof(std::uint64_t);
}

}  // namespace

Coordinator::Coordinator(const ResultWriter& writer, const Workspace& workspace, WorkQueue queue,
                         const RunIdentity& identity, SharedStatus& shared_status)
    : writer_(writer),
      shared_status_(shared_status),
      run_id_(identity.run_id),
      store_(workspace.folder()),
      queue_(std::move(queue)),
      restorer_(identity, store_, writer, shared_status),
      disk_(disk_backlog_bytes) {}

Task Coordinator::take(const Demand& demand) {
  const std::lock_guard lock(queue_mutex_);
  const Rows rows = queue_.propose(demand);
  if (rows.count == 0 || shared_status_.stopping()) {
    return {};
  }
  Task task = restorer_.task_for(rows);
  queue_.remove(task.rows.count);
  return task;
}

void Coordinator::write(const std::vector<Block>& blocks) {
  try {
    for (const Block& block : blocks) {
      writer_.write(block);
      unsynced_bytes_ += block.bytes.size();
    }
  } catch (...) {
    values_in_doubt_ = true;
    throw;
  }
  if (unsynced_bytes_ >= bytes_per_commit) {
    const auto job = [this] {
      sync();
      commit();
    };
    disk_.post([this, job] { shared_status_.attempt(job); }, unsynced_bytes_.exchange(0));
  }
}

void Coordinator::save(SavedBatch batch) {
  const std::size_t held = batch.records.words.capacity() * sizeof(double);
  disk_.post(
      [this, saved = std::move(batch)]() mutable { shared_status_.attempt([&] { store(saved); }); },
      std::max(held, disk_backlog_bytes / most_waiting_saved_batches));
  if (writer_.layout().bodies >= large_member_bodies) {
    disk_.drain();
  }
}

void Coordinator::complete(Completion completion) {
  // On the disk's thread it comes after the batch's checkpoints, and cannot miss a failed sync.
  disk_.post_at_once([this, completion = std::move(completion)]() mutable {
    if (!values_in_doubt_) {
      shared_status_.attempt([&] { completions_.push_back(std::move(completion)); });
    }
  });
}

void Coordinator::commit_soon() {
  if (!commit_waiting_.exchange(true)) {
    disk_.post_at_once([this] {
      commit_waiting_ = false;
      shared_status_.attempt([this] { commit(); });
    });
  }
}

bool Coordinator::commit_and_wait() {
  disk_.drain();
  commit_soon();
  disk_.drain();
  return committed_rows_ == queue_.total();
}

void Coordinator::sync() {
  try {
    writer_.sync();
  } catch (...) {
    values_in_doubt_ = true;
    completions_.clear();
    throw;
  }
}

void Coordinator::commit() {
  const std::vector<Completion> completions = std::exchange(completions_, {});
  if (completions.empty()) {
    return;
  }
  sync();
  std::vector<Rows> spent;
  for (const Completion& completion : completions) {
    writer_.write(completion.status);
    const Rows rows{completion.status.first_row, completion.status.bytes.size()};
    committed_rows_ += rows.count;
    if ((!completion.state_kept || !keeping_) && store_.holds_any(rows)) {
      spent.push_back(rows);
    }
  }
  if (!spent.empty()) {
    sync();
  }
  for (const Rows& rows : spent) {
    store_.drop(rows);
  }
}

void Coordinator::store(SavedBatch& saved_batch) {
  saved_batch.run_id = run_id_;
  if (saved_batch.finished) {
    keep(saved_batch);
    return;
  }
  if (saved_batch.snapshots_taken > 0) {
    if (values_in_doubt_) {
      return;
    }
    sync();
    saved_batch.snapshot_checksum = snapshot_checksum_in(writer_, saved_batch);
  }
  try {
    store_.add(saved_batch);
  } catch (const RunError& error) {
    throw RunError(
        fmt::format("{}. The results so far and the last checkpoint are kept: remove the cause, "
                    "then use --resume",
                    error.what()));
  }
}

/// Kept state is a convenience, which must neither fail the run nor crowd out its checkpoints.
void Coordinator::keep(const SavedBatch& saved_batch) {
  constexpr double spare_saved_batches = 8;
  try {
    if (keeping_ && store_.free_space() < spare_saved_batches * bytes_in(saved_batch)) {
      throw RunError("the disk is nearly full");
    }
    if (keeping_) {
      store_.add(saved_batch);
    }
  } catch (const std::runtime_error& error) {
    keeping_ = false;
    shared_status_.warn(fmt::format("{}; no more state is kept for extending t_end", error.what()));
  }
}

}  // namespace kickdrift
