#pragma once

// What the host hands to a CPU kernel. It holds only plain data and function pointers: an inline
// function shared with a kernel could be linked in its AVX-512 form on a processor without it.

#include <cstddef>
#include <cstdint>

#include "kernels/spec.hpp"

namespace kickdrift::kernels {

enum class SimdTarget : std::int8_t { avx512, avx2, portable };

enum class Layout : std::int8_t {
  across_members,  ///< A member in each lane.
  across_bodies,   ///< One member, a body in each lane.
};

struct CpuJob {
  const Program* program;
  MemberRecord* members;
  BodyRecord* bodies;
  int steps_per_call;  ///< Between looks at the time.
  int threads;         ///< That may share one member's pair sums.

  void* host;
  /// The next member that is due, or -1.
  std::ptrdiff_t (*next)(void* host);
  bool (*is_time_up)(void* host);
  /// Zeroed memory, aligned for any vector, that lasts until the kernel returns.
  void* (*allocate)(void* host, std::size_t bytes);
};

/// Advances members until none is left or the time is up.
struct CpuKernel {
  void (*run)(const CpuJob& job) = nullptr;
  int lanes = 0;
  int features = with_everything;
  int bodies = 0;  ///< If it is unrolled for that many.
};

/// Each SIMD target's choice of kernel; `run` is null where it has none for that layout.
using CpuKernelFinder = CpuKernel (*)(const KernelSpec& spec, Layout layout);

}  // namespace kickdrift::kernels
