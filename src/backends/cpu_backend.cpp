#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <fstream>

#include "backends/cpu_launcher.hpp"
#include "backends/kernel_backend.hpp"
#include "backends/simd.hpp"
#include "core/cores.hpp"

namespace kickdrift {
namespace backends {
namespace {

std::string processor_name() {
  std::ifstream cpuinfo("/proc/cpuinfo");
  for (std::string line; std::getline(cpuinfo, line);) {
    if (const std::size_t colon = line.find(": ");
        line.starts_with("model name") && colon != std::string::npos) {
      return line.substr(colon + 2);
    }
  }
  return "processor";
}

class CpuBackend final : public KernelBackend {
 public:
  CpuBackend(kernels::SimdTarget target, int threads)
      : target_(target), launcher_(target, threads) {}

  std::string name() const override { return "cpu"; }
  std::string device() const override {
    static const std::string processor = processor_name();
    return fmt::format("{} ({})", processor, name_of(target_));
  }

  /// Lanes fall idle only while a batch's last members finish, so more is better, up to a size
  /// that stays modest beside the machine's memory.
  std::size_t batch_size(const Problem& problem) const override {
    const std::size_t bytes = (std::size_t{8} << 20) * std::max(2, launcher_.host_threads());
    const std::size_t fit = bytes / member_bytes(problem);
    const std::size_t round = 32 * static_cast<std::size_t>(launcher_.host_threads());
    return fit < round ? std::max<std::size_t>(fit, 1) : fit / round * round;
  }

 private:
  Launcher& launcher() override { return launcher_; }
  Capabilities capabilities() const override { return kernel_capabilities(name()); }

  kernels::SimdTarget target_;
  CpuLauncher launcher_;
};

}  // namespace
}  // namespace backends

std::unique_ptr<Backend> make_cpu_backend(const CpuOptions& options) {
  const int threads = options.threads > 0 ? options.threads : within_quota(omp_get_max_threads());
  return std::make_unique<backends::CpuBackend>(backends::choose_target(options.simd), threads);
}

}  // namespace kickdrift
