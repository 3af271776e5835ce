#pragma once

#include "kernels/cuda/launch.hpp"

namespace kickdrift::backends {

/// A way to take steps on the device.
struct DeviceKernel {
  const void* function = nullptr;  ///< Null for a large system, which takes several kernels.
  bool thread_per_body = false;
  bool is_compiled = false;
  bool shares_bodies = false;  ///< Several threads work on each body of a large system.

  /// Queues it. `work` is for a large system.
  void launch(kernels::Launch& launch, void* work, int multiprocessors) const;
};

/// Of a kernel with a thread for each body.
int block_threads(int bodies, int members, int multiprocessors);

}  // namespace kickdrift::backends
