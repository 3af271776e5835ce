#pragma once

// Calls into the CUDA runtime, and their errors.

#include <cuda_runtime_api.h>

#include <future>

namespace kickdrift::backends {

/// Each host thread's work runs in order, and beside that of another thread on the same device.
inline cudaStream_t own_stream() {
  return cudaStreamPerThread;
}

/// Throws RunError unless `error` is success; `doing` completes "the GPU failed while".
void check_cuda(cudaError_t error, const char* doing);

/// Choosing a device on a thread of our own leaves the caller's choice alone. Putting that back
/// instead would open GPU 0 for a caller that never chose one.
template <class Work>
cudaError_t on_device(int device, Work work) {
  const auto task = [&] {
    const cudaError_t error = cudaSetDevice(device);
    return error == cudaSuccess ? work() : error;
  };
  return std::async(std::launch::async, task).get();
}

}  // namespace kickdrift::backends
