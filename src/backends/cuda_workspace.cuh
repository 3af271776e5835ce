#pragma once

#include <thrust/iterator/counting_iterator.h>

#include <cub/device/device_select.cuh>

#include "backends/device_array.cuh"
#include "backends/staging_buffer.hpp"
#include "kernels/cuda/tiled.hpp"

namespace kickdrift::backends {

inline bool is_large(const kernels::Program& program) {
  return program.bodies > kernels::max_block_bodies;
}

/// The lengths of the device arrays for some members.
struct Extents {
  std::size_t members;
  std::size_t bodies;
  std::size_t force_numbers;
  std::size_t work;

  Extents(const kernels::Program& program, std::size_t count)
      : members(count),
        bodies(count * program.bodies),
        force_numbers(count * program.force_numbers),
        work(is_large(program) ? kernels::tiled_bytes(program, count) : 0) {}

  std::size_t bytes() const {
    return members * (sizeof(MemberRecord) + sizeof(int)) + bodies * sizeof(BodyRecord) +
           force_numbers * sizeof(Wide) + work;
  }

  bool holds(const Extents& other) const {
    return members >= other.members && bodies >= other.bodies &&
           force_numbers >= other.force_numbers && work >= other.work;
  }
};

struct IsDue {
  const MemberRecord* members;

  __device__ bool operator()(int number) const { return is_due(members[number]); }
};

/// All that one thread needs on the current device. It is kept from call to call, since
/// allocating or freeing may wait for every other thread's kernels.
class Workspace {
 public:
  explicit Workspace(const Extents& lengths)
      : extents(lengths),
        members(lengths.members),
        bodies(lengths.bodies),
        force_numbers(lengths.force_numbers),
        work(lengths.work),
        due(lengths.members),
        staging(lengths.bytes()),
        due_count_(1),
        scratch_(select(nullptr, 0, static_cast<int>(lengths.members))) {}

  /// A launch that was refused may leave earlier ones in the queue.
  ~Workspace() { cudaStreamSynchronize(stream); }

  /// Packs into `due` the numbers of those among the first `count` members that are still due, so
  /// that no warp idles. Waits for the device, and returns how many there are.
  int find_due(int count) {
    select(scratch_.data(), scratch_.size(), count);
    int found = 0;
    staging.fetch(due_count_.data(), std::span(&found, 1));
    return found;
  }

  const Extents extents;
  const DeviceArray<MemberRecord> members;
  const DeviceArray<BodyRecord> bodies;
  const DeviceArray<Wide> force_numbers;
  const DeviceArray<char> work;
  const DeviceArray<int> due;
  const StagingBuffer staging;

 private:
  /// With no scratch memory, only returns how much is needed.
  std::size_t select(void* scratch, std::size_t bytes, int count) {
    const cudaError_t error =
        cub::DeviceSelect::If(scratch, bytes, thrust::counting_iterator<int>(0), due.data(),
                              due_count_.data(), count, IsDue{members.data()}, stream);
    if (error != cudaSuccess) {
      // After a failed kernel CUB finds no current device, and would blame that.
      check_cuda(cudaStreamSynchronize(stream), "running a kernel");
      check_cuda(error, "compacting its members");
    }
    return bytes;
  }

  DeviceArray<int> due_count_;
  DeviceArray<char> scratch_;
};

}  // namespace kickdrift::backends
