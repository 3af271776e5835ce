#pragma once

#include <cstdint>
#include <vector>

#include "engine/saved_batch.hpp"
#include "output/layout.hpp"

namespace kickdrift {

/// A worker's request for a batch.
struct Demand {
  std::uint64_t most = 1;
  std::uint64_t least = 1;  ///< Fewer members would leave its hardware idle.
  bool ahead = false;       ///< It is still busy with another.
};

/// A batch to integrate. It has no rows if there is none to give.
struct Task {
  Rows rows;
  std::uint64_t snapshots_taken = 0;
  std::vector<double> records;  ///< Empty to start from the beginning.
};

/// A batch whose values have all been written.
struct Completion {
  Block status;
  bool state_kept = false;
};

template <class Archive>
void visit_fields(Archive& archive, Demand& demand) {
  archive(demand.most, demand.least, demand.ahead);
}

template <class Archive>
void visit_fields(Archive& archive, Task& task) {
  archive(task.rows.first, task.rows.count, task.snapshots_taken, task.records);
}

template <class Archive>
void visit_fields(Archive& archive, Completion& completion) {
  archive(completion.status, completion.state_kept);
}

/// Where a worker gets batches and leaves their results: the coordinator, in this process or on
/// rank 0. Threads can share it, and one thread's calls take effect in order.
class Dispatcher {
 public:
  virtual ~Dispatcher() = default;

  virtual Task take(const Demand& demand) = 0;
  virtual void write(const std::vector<Block>& blocks) = 0;
  /// The coordinator fills in the run id and the snapshot checksum.
  virtual void save(SavedBatch batch) = 0;
  virtual void complete(Completion completion) = 0;
};

}  // namespace kickdrift
