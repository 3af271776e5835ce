#pragma once

// Compiled kernels on disk, by source, headers, options, compiler and architecture. A cache that
// cannot be read or written costs time, and nothing else.

#include <optional>

#include "backends/cuda/nvrtc.hpp"

namespace kickdrift::backends {

std::optional<KernelImage> find_cached_kernel(const std::string& source, int architecture);

/// Compiles and stores it unless it is there.
KernelImage obtain_kernel(const std::string& source, int architecture);

}  // namespace kickdrift::backends
