#include "engine/restorer.hpp"

#include <fmt/core.h>

#include <charconv>

#include "engine/destination.hpp"

namespace kickdrift {
namespace {

/// Whether the names are equal, but for an earlier version in `saved`; see
/// `Backend::record_format`.
bool can_restore(const std::string& own, const std::string& saved) {
  const std::size_t start = own.find('-') + 1;
  int version = 0;
  const char* rest = std::from_chars(own.data() + start, own.data() + own.size(), version).ptr;
  while (--version > 0) {
    if (saved == fmt::format("{}{}{}", own.substr(0, start), version, rest)) {
      return true;
    }
  }
  return saved == own;
}

}  // namespace

std::uint32_t snapshot_checksum_in(const ResultWriter& writer, const SavedBatch& saved_batch) {
  if (saved_batch.snapshots_taken == 0) {
    return 0;
  }
  const Column& position = *writer.layout().find("position");
  return checksum_of(writer
                         .read(position, saved_batch.snapshots_taken - 1, saved_batch.rows.first,
                               saved_batch.rows.count)
                         .bytes);
}

Restorer::Restorer(RunIdentity identity, SavedBatchStore& store, const ResultWriter& writer,
                   SharedStatus& shared_status)
    : identity_(std::move(identity)),
      store_(store),
      writer_(writer),
      shared_status_(shared_status) {}

Task Restorer::task_for(Rows rows) {
  const SavedBatchStore::Stretch stretch = store_.first_stretch(rows);
  Task task{stretch.rows, 0, {}};
  if (!stretch.saved_batch) {
    if (identity_.repeats_steps) {
      shared_status_.warn(
          writer_.layout().snapshots > 0
              ? "the snapshots move to new times, so the members start again from t_start"
              : "members whose state was not kept start again from t_start");
    }
    return task;
  }
  const SavedBatchStore::Stored& stored = *stretch.saved_batch;
  if (!loaded_ || loaded_->serial != stored.serial) {
    loaded_ = load(stored);
  }
  const std::size_t length = loaded_->records.size() / stored.rows.count;
  if (task.rows.count == stored.rows.count) {
    task.records = std::move(loaded_->records);
  } else {
    const auto first = loaded_->records.begin() + (task.rows.first - stored.rows.first) * length;
    task.records.assign(first, first + task.rows.count * length);
  }
  task.snapshots_taken = loaded_->snapshots_taken;
  if (task.rows.end() == stored.rows.end()) {
    loaded_.reset();
  }
  return task;
}

Restorer::Loaded Restorer::load(const SavedBatchStore::Stored& stored) {
  // A failure to read may pass, so it ends the run and leaves the saved batch for the next attempt.
  const File file(stored.path, File::Mode::read);
  Bytes bytes(file.size());
  file.read(0, bytes);
  try {
    const SavedBatch saved_batch = from_file_bytes(bytes);
    check_belongs(saved_batch, stored.rows);
    bytes = Bytes();
    if (saved_batch.t_end == identity_.t_start) {
      // It has taken no step, and is set to go forwards whichever way this run goes.
      return {stored.serial, 0, {}};
    }
    const std::string reason = mismatch(saved_batch);
    if (reason.empty()) {
      return {stored.serial, saved_batch.snapshots_taken,
              unpack_records(saved_batch.records, saved_batch.rows.count)};
    }
    shared_status_.warn(reason + ", so the members that were under way start again from t_start");
    if (saved_batch.snapshots_taken == 0) {
      return {stored.serial, 0, {}};
    }
    // The snapshots that it relies on are about to be written again, with other bits.
  } catch (const RunError& error) {
    shared_status_.warn(fmt::format(
        "the checkpoint {} cannot be used: {}. Its {} members start again from t_start; "
        "finished members are not affected",
        stored.path.name.string(), error.what(), stored.rows.count));
  }
  store_.discard(stored);
  return {stored.serial, 0, {}};
}

void Restorer::check_belongs(const SavedBatch& saved_batch, Rows rows) const {
  const Layout& layout = writer_.layout();
  if (saved_batch.run_id != identity_.run_id || saved_batch.rows.first != rows.first ||
      saved_batch.rows.count != rows.count || rows.end() > layout.rows ||
      saved_batch.snapshots_taken > layout.snapshots) {
    throw RunError("it belongs to another run");
  }
}

std::string Restorer::mismatch(const SavedBatch& saved_batch) const {
  if (!can_restore(identity_.record_format, saved_batch.record_format)) {
    return fmt::format(
        "the checkpoint holds records of the kind '{}', and this back end needs '{}'",
        saved_batch.record_format, identity_.record_format);
  }
  if (saved_batch.t_end != identity_.t_end &&
      (saved_batch.snapshots_taken > 0 ||
       !comes_before(identity_.t_start, saved_batch.t_end, identity_.t_end))) {
    return "the checkpoint was saved for another t_end";
  }
  if (saved_batch.snapshot_checksum != snapshot_checksum_in(writer_, saved_batch)) {
    return "the result file lacks snapshots that the checkpoint relies on";
  }
  return {};
}

}  // namespace kickdrift
