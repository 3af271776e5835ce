#include "backends/cuda/device_kernel.hpp"

#include <algorithm>

#include "backends/cuda/runtime.hpp"
#include "kernels/cuda/tiled.hpp"

namespace kickdrift::backends {

/// The block size that keeps the most threads at work, counting those of multiprocessors that
/// would get no block. Small blocks win ties, since their barriers are cheaper.
int block_threads(int bodies, int members, int multiprocessors) {
  int best = 0;
  double best_share = 0;
  for (int threads = (bodies + 31) / 32 * 32; threads <= kernels::max_block_bodies; threads += 32) {
    const int per_block = std::min(threads / bodies, members);
    const int blocks = (members + per_block - 1) / per_block;
    const double share = static_cast<double>(per_block * bodies) / threads *
                         std::min(1.0, static_cast<double>(blocks) / multiprocessors);
    if (share > 1.1 * best_share) {
      best = threads;
      best_share = share;
    }
  }
  return best;
}

void DeviceKernel::launch(kernels::Launch& launch, void* work, int multiprocessors) const {
  if (function == nullptr) {
    launch_tiled(launch, shares_bodies, work, own_stream());
    check_cuda(cudaGetLastError(), "launching a kernel");
    return;
  }
  const int bodies = launch.program.bodies;
  const int threads = thread_per_body ? block_threads(bodies, launch.count, multiprocessors)
                                      : kernels::per_member_threads;
  const int per_block = thread_per_body ? threads / bodies : threads;
  const std::size_t shared = thread_per_body ? threads * kernels::board_bytes : 0;
  void* arguments[] = {&launch};
  check_cuda(cudaLaunchKernel(function, (launch.count + per_block - 1) / per_block, threads,
                              arguments, shared, own_stream()),
             "launching a kernel");
}

}  // namespace kickdrift::backends
