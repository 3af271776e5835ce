#pragma once

// What the host hands to a device kernel that holds whole members.

#include "kernels/spec.hpp"

namespace kickdrift::kernels {

/// A thread per body, with up to 255 registers each, fills a multiprocessor's file with this many.
inline constexpr int max_block_bodies = 256;
inline constexpr int per_member_threads = 64;
/// Shared memory per thread, for the widest value that a body shows its team.
inline constexpr int board_bytes = 176;

struct Launch {
  MemberRecord* members;
  BodyRecord* bodies;
  const Wide* force_numbers;  ///< (member, number)
  const int* due;             ///< Numbers of the members to advance.
  int count;
  int steps;  ///< Bounds the launch's length.
  DeviceProgram program;
};

struct CudaKernel {
  const void* function = nullptr;  ///< Takes one Launch.
  bool thread_per_body = false;
  int features = with_everything;
};

using CudaKernelFinder = CudaKernel (*)(const KernelSpec& spec);

/// A kernel with a thread per member, or none if this combination has not been compiled.
CudaKernel find_per_member_kinetic_kernel(const KernelSpec& spec);
CudaKernel find_per_member_kepler_kernel(const KernelSpec& spec);

template <Arithmetic A>
CudaKernel find_block_kernel(const KernelSpec& spec);

}  // namespace kickdrift::kernels
