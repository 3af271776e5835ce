#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <tuple>
#include <vector>

#include "backends/cpu_launcher.hpp"
#include "backends/cuda/device_records.hpp"
#include "backends/cuda/kernel_store.hpp"
#include "backends/kernel_backend.hpp"

namespace kickdrift::backends {

Capabilities cuda_capabilities();
int cuda_chunk_size(const kernels::Program& program);

/// Keeps records on one device through a series of short launches, and from call to call. Several
/// threads may use it; `advance` makes the device current for its thread.
class CudaLauncher final : public Launcher {
 public:
  CudaLauncher(const CudaOptions& options, int capability);
  ~CudaLauncher() override;

  bool advance(const Routine& routine, Records& records, const Interrupt& interrupt) override;
  int chunk_size(const kernels::Program& program) const override {
    return cuda_chunk_size(program);
  }
  int part_size() const override { return 1 << 17; }
  int host_threads() const override { return host_.host_threads(); }

  int multiprocessors() const { return multiprocessors_; }
  DeviceUsage take_usage();
  std::vector<std::string> take_warnings() { return kernels_.take_warnings(); }

 private:
  struct Resident;
  struct Kernels {
    DeviceKernel own;
    DeviceKernel kepler_steps;  ///< In the hybrid split.
  };
  /// Gives those for a launch over so many members.
  using Choose = std::function<Kernels(int)>;

  std::shared_ptr<DeviceRecords> take_memory(const Extents& extents);
  std::size_t members_that_fit(const kernels::Program& program);
  Kernels checked_kernels(const Routine& routine, const Records& records, int members);
  bool run(const Routine& routine, Records& records, const Choose& choose,
           const Interrupt& interrupt);
  void launch(const DeviceKernel& kernel, kernels::Launch& arguments, DeviceRecords& device);
  void launch_hybrid(const Kernels& chosen, kernels::Launch& adaptive, kernels::Launch& kepler,
                     DeviceRecords& device);
  bool run_stretch(const Routine& routine, Records& records, Resident& resident,
                   const Choose& choose, const Interrupt& interrupt);

  int device_;
  int multiprocessors_ = 0;
  CpuLauncher host_;
  KernelStore kernels_;

  Traffic traffic_;
  std::atomic<std::uint64_t> launches_ = 0;
  std::atomic<std::uint64_t> compiled_launches_ = 0;

  /// A check may look into a stop, and so need another kernel.
  std::recursive_mutex checked_mutex_;
  std::set<std::tuple<const void*, const void*, bool, kernels::Arithmetic, bool>> checked_;

  /// Kept for later use, since allocating or freeing may wait for every other thread's kernels.
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<DeviceRecords>> idle_;
};

}  // namespace kickdrift::backends
