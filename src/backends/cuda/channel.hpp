#pragma once

// Copies between the host and the current device.

#include <atomic>
#include <memory>

#include "backends/cuda/runtime.hpp"
#include "kernels/cuda/bookkeeping.hpp"

namespace kickdrift::backends {

/// Uninitialized. Throws std::bad_alloc if the device is full.
std::shared_ptr<void> allocate_on_device(std::size_t bytes);

template <class X>
class DeviceArray {
 public:
  explicit DeviceArray(std::size_t size) : memory_(allocate_on_device((size + 1) * sizeof(X))) {}

  X* data() const { return static_cast<X*>(memory_.get()); }

 private:
  std::shared_ptr<void> memory_;
};

struct Traffic {
  std::atomic<std::uint64_t> to_device = 0;
  std::atomic<std::uint64_t> from_device = 0;
};

/// The same rows and columns on either side.
struct Mirrored {
  kernels::Selection host;
  std::uint64_t* device_table;
  const int* device_members;

  kernels::Selection device() const;
};

/// Copies through page-locked memory, the only kind whose copies can run beside a kernel. Each
/// call returns once it and all work before it are done, so that any thread may make the next.
class Channel {
 public:
  Channel(std::size_t most_bytes, int threads, Traffic& traffic);

  void send(const void* from, void* to, std::size_t bytes) const;
  void fetch(const void* from, void* to, std::size_t bytes) const;

  /// A column that is the same in every row crosses once.
  void send(Mirrored columns) const;
  void fetch(Mirrored columns) const;

 private:
  void wait() const;
  void copy(const void* from, void* to, std::size_t bytes, cudaMemcpyKind kind) const;
  void copy_on_host(const kernels::Selection& selection, kernels::Packing way) const;
  template <class Move>
  void in_parts(Mirrored& columns, Move move) const;

  std::size_t words_;
  int threads_;
  Traffic* traffic_;
  DeviceArray<std::uint64_t> packed_;
  std::unique_ptr<void, cudaError_t (*)(void*)> locked_{nullptr, cudaFreeHost};
  std::unique_ptr<CUevent_st, cudaError_t (*)(cudaEvent_t)> copied_{nullptr, cudaEventDestroy};
};

}  // namespace kickdrift::backends
