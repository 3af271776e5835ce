#pragma once

// The text of a kernel that is compiled for one run.

#include <string>

#include "backends/launcher.hpp"

namespace kickdrift::backends {

inline constexpr const char* compiled_kernel_name = "kickdrift_kernel";

struct KernelSource {
  std::string text;  ///< Holds none of the user's text, and no number that a sweep may vary.
  bool thread_per_body = false;
};

/// Why no kernel can be compiled for this routine; empty if one can.
std::string obstacle_to_compiling(const Routine& routine);

KernelSource kernel_source(const Routine& routine);

}  // namespace kickdrift::backends
