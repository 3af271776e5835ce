#pragma once

// What the host hands to a device kernel that holds whole members.

#include "kernels/program.hpp"

namespace kickdrift::kernels {

/// A thread per body, with up to 255 registers each, fills a multiprocessor's file with this many.
inline constexpr int max_block_bodies = 256;
inline constexpr int per_member_threads = 64;
/// Shared memory per thread, for the widest value that a body shows its team.
inline constexpr int board_bytes = 176;

struct Launch {
  MemberRecord* members;
  BodyRecord* bodies;
  const int* due;  ///< Numbers of the members to advance.
  int count;
  int steps;  ///< Bounds the launch's length.
  DeviceProgram program;
};

struct CudaKernel {
  const void* function = nullptr;  ///< Takes one Launch.
  bool thread_per_body = false;
};

using CudaKernelFinder = CudaKernel (*)(const Program& program);

/// A kernel with a thread per member, or none if this combination has not been compiled.
CudaKernel find_per_member_kinetic_kernel(const Program& program);
CudaKernel find_per_member_kepler_kernel(const Program& program);

template <Arithmetic A>
CudaKernel find_block_kernel(const Program& program);

}  // namespace kickdrift::kernels
