#pragma once

#include <vector>

#include "kickdrift/backend.hpp"

namespace kickdrift::backends {

/// As `cuda_devices`, with only the obstacles that show without opening a GPU. Opening takes
/// memory there until the process ends, and in exclusive mode shuts other processes out.
std::vector<CudaDevice> unopened_cuda_devices();

}  // namespace kickdrift::backends
