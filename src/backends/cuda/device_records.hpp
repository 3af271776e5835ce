#pragma once

#include <span>
#include <vector>

#include "backends/cuda/channel.hpp"
#include "backends/launcher.hpp"
#include "kernels/cuda/launch.hpp"

namespace kickdrift::backends {

/// The lengths of the device arrays for some members.
struct Extents {
  std::size_t members;
  std::size_t bodies;
  std::size_t force_numbers;
  std::size_t tape_words;  ///< With the splines.
  std::size_t work;
  int notes;  ///< Of each body's, these cross.

  Extents(const kernels::Program& program, std::size_t count);

  std::size_t bytes() const;
  bool holds(const Extents& other) const;
};

/// Consecutive members of some records. Lists of members count from its first.
struct Stretch {
  std::span<MemberRecord> members;
  std::span<BodyRecord> bodies;
};

/// Parts of the records that cross together.
enum class Fields {
  all,
  aim,       ///< What the host changes between calls.
  state,     ///< What a kernel changes, but for:
  previous,  ///< The state before a step with candidates.
};

/// A stretch of records on the current device, with the list of those that are due.
class DeviceRecords {
 public:
  DeviceRecords(const Extents& extents, int threads, Traffic& traffic);
  ~DeviceRecords();

  const Extents& extents() const { return extents_; }

  /// `listed` ascends.
  void send(const Stretch& from, Fields fields, std::span<const int> listed);
  void fetch(const Stretch& to, Fields fields, std::span<const int> listed);
  void send_forces(const Stretch& from, const kernels::ForceProgram& forces);

  void add_due(std::span<const int> listed);
  int due_count() const { return due_count_; }
  /// Waits for the device, and returns how many members of that kind now head the list.
  int put_first(kernels::Front front);
  /// Each takes members off the list, and returns them in ascending order.
  std::vector<int> take_returned() { return take_from(put_first(kernels::Front::due)); }
  std::vector<int> take_all() { return take_from(0); }
  Headway headway(bool clocked);

  /// Sets the pointers and the count.
  void point(kernels::Launch& launch) const;
  void* work() const { return work_.data(); }

 private:
  template <class Move>
  void each_table(const Stretch& stretch, Fields fields, std::span<const int> listed, Move move);
  std::vector<int> take_from(int first);

  Extents extents_;
  DeviceArray<MemberRecord> members_;
  DeviceArray<BodyRecord> bodies_;
  DeviceArray<Wide> force_numbers_;
  DeviceArray<std::uint64_t> tape_;
  DeviceArray<char> work_;
  DeviceArray<int> due_;
  DeviceArray<int> spare_list_;
  DeviceArray<kernels::Travel> result_;  ///< Of a partition or a sum.
  std::size_t scratch_bytes_;
  DeviceArray<char> scratch_;
  Channel channel_;
  int due_count_ = 0;
};

}  // namespace kickdrift::backends
