#pragma once

// Copies between the host and a device.

#include <algorithm>
#include <memory>
#include <span>

#include "backends/cuda_launcher.hpp"

namespace kickdrift::backends {

/// Each host thread's work runs in order, and beside that of another thread on the same device.
inline const cudaStream_t stream = cudaStreamPerThread;

/// Copies through page-locked memory, the only kind whose copies can run beside a kernel. Each
/// call returns once its copy and all work before it are done.
class StagingBuffer {
 public:
  explicit StagingBuffer(std::size_t most_bytes)
      : size_(std::min(most_bytes, std::size_t{4} << 20)) {
    void* buffer = nullptr;
    check_cuda(cudaMallocHost(&buffer, size_), "locking host memory");
    buffer_.reset(buffer);
    cudaEvent_t event = nullptr;
    check_cuda(cudaEventCreateWithFlags(&event, cudaEventBlockingSync | cudaEventDisableTiming),
               "creating an event");
    copied_.reset(event);
  }

  template <class X>
  void send(std::span<X> from, X* to) const {
    in_parts<X>(from.size(), [&](X* buffer, std::size_t first, std::size_t count) {
      std::copy_n(from.data() + first, count, buffer);
      copy(to + first, buffer, count * sizeof(X), cudaMemcpyHostToDevice);
    });
  }

  template <class X>
  void fetch(const X* from, std::span<X> to) const {
    in_parts<X>(to.size(), [&](X* buffer, std::size_t first, std::size_t count) {
      copy(buffer, from + first, count * sizeof(X), cudaMemcpyDeviceToHost);
      std::copy_n(buffer, count, to.data() + first);
    });
  }

 private:
  template <class X, class Move>
  void in_parts(std::size_t total, Move move) const {
    const std::size_t part = size_ / sizeof(X);
    for (std::size_t first = 0; first < total; first += part) {
      move(static_cast<X*>(buffer_.get()), first, std::min(part, total - first));
    }
  }

  /// Sleeps on an event. A wait for the stream would spin, on a core that conversions need.
  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
    const char* doing = "running a kernel or copying";
    check_cuda(cudaMemcpyAsync(to, from, bytes, kind, stream), doing);
    check_cuda(cudaEventRecord(copied_.get(), stream), doing);
    check_cuda(cudaEventSynchronize(copied_.get()), doing);
  }

  std::size_t size_;
  std::unique_ptr<void, cudaError_t (*)(void*)> buffer_{nullptr, cudaFreeHost};
  std::unique_ptr<CUevent_st, cudaError_t (*)(cudaEvent_t)> copied_{nullptr, cudaEventDestroy};
};

}  // namespace kickdrift::backends
