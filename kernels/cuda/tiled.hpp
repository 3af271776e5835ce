#pragma once

// Large systems: a launch for each force, over all due members at once.

#include <cuda_runtime_api.h>

#include <cstddef>

#include "kernels/cuda/launch.hpp"

namespace kickdrift::kernels {

/// Device memory that `launch_tiled` needs beside the records.
std::size_t tiled_bytes(const Program& program, std::size_t members);

/// Whether a thread for each body would leave multiprocessors idle, so that several should share
/// it.
bool should_share_bodies(const Program& program, std::size_t members, int multiprocessors);

/// Queues `launch.steps` steps without waiting for any. Errors are left to cudaGetLastError.
void launch_tiled(const Launch& launch, bool shares_bodies, void* work, cudaStream_t stream);

}  // namespace kickdrift::kernels
