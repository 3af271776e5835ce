#pragma once

// The kernel that a run would compile, described without a GPU.

#include <string>

#include "kickdrift/backend.hpp"

namespace kickdrift::backends {

struct KernelReport {
  std::string compiler;
  int threads_per_member = 0;
  int threads_per_block = 0;
  int registers = 0;
  int spill_bytes = 0;  ///< Stored by a thread's spills.
  int stack_bytes = 0;
  double occupancy = 0;  ///< The share of a multiprocessor's warps that its registers allow.
};

/// For the first of the members. Throws InputError if no kernel is compiled for the run or the
/// architecture is unknown, and RunError without NVRTC.
KernelReport report_kernel(const Problem& problem, const Members& members, int architecture);

/// Its source alone, which needs no NVRTC.
std::string kernel_source_for(const Problem& problem, const Members& members);

}  // namespace kickdrift::backends
