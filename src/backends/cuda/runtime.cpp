#include "backends/cuda/runtime.hpp"

#include <fmt/core.h>

#include "kickdrift/error.hpp"

namespace kickdrift::backends {

void check_cuda(cudaError_t error, const char* doing) {
  if (error != cudaSuccess) {
    cudaGetLastError();  // Clears it, where it can be cleared.
    const char* remedy = error == cudaErrorLaunchTimeout
                             ? "use a GPU that drives no display, or a smaller --batch"
                             : "check nvidia-smi, or use --backend cpu";
    throw RunError(fmt::format("the GPU failed while {}: {} ({}); {}", doing,
                               cudaGetErrorString(error), cudaGetErrorName(error), remedy));
  }
}

}  // namespace kickdrift::backends
