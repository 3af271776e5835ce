// The cuda back end of a build without nvcc.

#include "backends/cuda/devices.hpp"
#include "backends/cuda/kernel_report.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace {

[[noreturn]] void refuse_cuda() {
  throw RunError("this build has no CUDA; install the CUDA toolkit and build again");
}

}  // namespace

std::vector<CudaDevice> cuda_devices() {
  refuse_cuda();
}

std::vector<CudaDevice> backends::unopened_cuda_devices() {
  refuse_cuda();
}

std::unique_ptr<Backend> make_cuda_backend(int /*device*/) {
  refuse_cuda();
}

std::unique_ptr<Backend> make_cuda_backend(const CudaOptions& /*options*/) {
  refuse_cuda();
}

backends::KernelReport backends::report_kernel(const Problem& /*problem*/,
                                               const Members& /*members*/, int /*architecture*/) {
  refuse_cuda();
}

std::string backends::kernel_source_for(const Problem& /*problem*/, const Members& /*members*/) {
  refuse_cuda();
}

}  // namespace kickdrift
