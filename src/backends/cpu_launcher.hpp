#pragma once

#include <chrono>

#include "backends/launcher.hpp"
#include "kernels/cpu/job.hpp"

namespace kickdrift::backends {

/// Threads take members from one queue, in slices of time between which they can be paused.
class CpuLauncher final : public Launcher {
 public:
  CpuLauncher(kernels::SimdTarget target, int threads) : target_(target), threads_(threads) {}

  bool advance(const Routine& routine, Records& records, const Interrupt& interrupt) override;
  int chunk_size(const kernels::Program& program) const override;
  int part_size() const override { return threads_ > 8 ? 1 << 16 : 1 << 14; }
  int host_threads() const override { return threads_; }

 private:
  struct Plan {
    kernels::CpuKernel kernel;
    int lanes_of_members = 1;
    int workers = 1;
    int threads_per_member = 1;
    int steps_per_call = 1;
  };

  bool advance_alike(const Routine& routine, Records& records, std::vector<std::size_t> due,
                     const Interrupt& interrupt);
  bool advance_hybrid(const Routine& routine, Records& records, std::vector<std::size_t> due,
                      const Interrupt& interrupt);
  void take_turns(const Routine& routine, Records& records, std::vector<std::size_t> own,
                  std::chrono::steady_clock::time_point deadline) const;
  Plan plan(const Routine& routine, std::size_t members, int threads) const;

  kernels::SimdTarget target_;
  int threads_;
};

}  // namespace kickdrift::backends
