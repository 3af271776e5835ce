#pragma once

// What the host hands to a device kernel that holds whole members.

#include "kernels/spec.hpp"

namespace kickdrift::kernels {

/// A thread per body, with up to 255 registers each, fills a multiprocessor's file with this many.
inline constexpr int max_block_bodies = 256;
inline constexpr int per_member_threads = 64;
/// Shared memory per thread, for the widest value that a body shows its team.
inline constexpr int board_bytes = 176;

/// Whether a member is past what one block holds.
KD_FN bool is_large(const Program& program) {
  return program.bodies > max_block_bodies;
}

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
};

using CudaKernelFinder = CudaKernel (*)(const KernelSpec& spec);

/// Of gravity, for a member that fits a block.
CudaKernel find_general_kernel(const KernelSpec& spec);

}  // namespace kickdrift::kernels
