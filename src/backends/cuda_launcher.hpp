#pragma once

#include <cuda_runtime_api.h>

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "backends/launcher.hpp"
#include "kernels/cuda/launch.hpp"

namespace kickdrift::backends {

/// Throws RunError unless `error` is success; `doing` completes "the GPU failed while".
void check_cuda(cudaError_t error, const char* doing);

/// The oldest architecture that the kernels were built for; 75 for sm_75.
int oldest_architecture();

/// Opens the device, and finds whether its driver can load the kernels.
cudaError_t try_device(int device);

/// For a member that fits a block.
kernels::CudaKernel find_cuda_kernel(const kernels::KernelSpec& spec);

/// The steps of a launch over `members` before any launch has been timed.
int first_launch_steps(const kernels::Program& program, int members);

class Workspace;

/// Keeps records on one device through a series of short launches. Several threads may use it;
/// `advance` makes the device current for its thread.
class CudaLauncher final : public Launcher {
 public:
  explicit CudaLauncher(int device);
  ~CudaLauncher() override;

  bool advance(const Routine& routine, Records& records, const Interrupt& interrupt) override;
  int chunk_size(const kernels::Program& program) const override;
  int part_size() const override { return 1 << 17; }
  int host_threads() const override;
  int multiprocessors() const { return multiprocessors_; }

 private:
  std::unique_ptr<Workspace> take_idle();
  bool advance_part(const Routine& routine, Workspace& space, std::span<MemberRecord> members,
                    std::span<BodyRecord> bodies, const Interrupt& interrupt);
  void launch_members(const Routine& routine, kernels::Launch& launch, cudaStream_t stream) const;

  int device_;
  int multiprocessors_ = 0;
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace kickdrift::backends
