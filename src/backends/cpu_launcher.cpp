#include "backends/cpu_launcher.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstring>
#include <exception>
#include <map>

#include "backends/simd.hpp"

namespace kickdrift::backends {
namespace {

using Clock = std::chrono::steady_clock;

/// Long enough to hide the reloading of lanes, short enough for a prompt stop.
constexpr auto slice_length = std::chrono::milliseconds(40);
/// Beyond this many bodies a pack of whole members no longer fits the second-level cache.
constexpr int most_bodies_across_members = 96;
/// Below this many pairs, waking other threads costs more than they save.
constexpr double fewest_pairs_to_share = 1e5;

struct Queue {
  const std::vector<std::size_t>& due;
  std::atomic<std::size_t> next;
  Clock::time_point deadline;
};

/// One thread's side of the kernels' callbacks.
struct Worker {
  Queue& queue;
  std::vector<hwy::AlignedFreeUniquePtr<char[]>> blocks;

  static std::ptrdiff_t next(void* self) {
    Queue& queue = static_cast<Worker*>(self)->queue;
    const std::size_t place = queue.next.fetch_add(1, std::memory_order_relaxed);
    return place < queue.due.size() ? static_cast<std::ptrdiff_t>(queue.due[place]) : -1;
  }

  static bool is_time_up(void* self) {
    return Clock::now() > static_cast<Worker*>(self)->queue.deadline;
  }

  static void* allocate(void* self, std::size_t bytes) {
    auto& block =
        static_cast<Worker*>(self)->blocks.emplace_back(hwy::AllocateAligned<char>(bytes));
    if (!block) {
      throw std::bad_alloc();
    }
    return std::memset(block.get(), 0, bytes);
  }
};

double ceiling_of(double count, double per_group) {
  return std::ceil(count / per_group);
}

}  // namespace

int CpuLauncher::chunk_size(const kernels::Program& program) const {
  if (program.massive > 64) {
    return 0;
  }
  // Chunks that go across lanes are small, since each lane holds one whole.
  const bool spreads =
      find_cpu_kernel(target_, spec_of(program), kernels::Layout::across_bodies).run != nullptr;
  return (spreads ? 512 : 128) - program.massive;
}

CpuLauncher::Plan CpuLauncher::plan(const Routine& routine, std::size_t members) const {
  const kernels::Program& program = routine.program;
  const auto by_members = find_cpu_kernel(target_, routine, kernels::Layout::across_members);
  const auto by_bodies = find_cpu_kernel(target_, routine, kernels::Layout::across_bodies);
  // Costs are in pair interactions of one pack, of which a Kepler drift is worth about five.
  const double n = program.bodies;
  const double massive = program.massive;
  const double per_body = program.stepper == kernels::Stepper::kepler ? 5 : 0.5;
  const double whole_member = massive * (n - (massive + 1) / 2) + per_body * n;
  const double spread_member =
      ceiling_of(n, std::max(by_bodies.lanes, 1)) * (massive + per_body) + massive;
  const double packs = ceiling_of(members, by_members.lanes);
  const bool spreads = by_bodies.run != nullptr && (n > most_bodies_across_members ||
                                                    ceiling_of(members, threads_) * spread_member <
                                                        ceiling_of(packs, threads_) * whole_member);
  Plan plan;
  plan.kernel = spreads ? by_bodies : by_members;
  plan.workers = static_cast<int>(std::min<double>(threads_, spreads ? members : packs));
  if (spreads && plan.workers < threads_ && n * massive >= fewest_pairs_to_share) {
    plan.workers = 1;
    plan.threads_per_member = threads_;
  }
  // About a millisecond in double, and ten times that in double-double.
  const double step_cost = (spreads ? spread_member : whole_member) * (program.length + 1) / 2;
  plan.steps_per_call = static_cast<int>(std::max(1.0, 3e4 / step_cost));
  return plan;
}

bool CpuLauncher::advance(const Routine& routine, Records& records, const Interrupt& interrupt) {
  // The lanes of a pack share one Jacobi hierarchy, which chunks of massless bodies need not.
  const bool is_jacobi = routine.program.stepper == kernels::Stepper::kepler;
  const auto by_hierarchy = [&](std::size_t a, std::size_t b) {
    const auto massless = [&](std::size_t m) {
      return records.bodies_of(m).subspan(routine.program.massive);
    };
    return is_jacobi && std::ranges::lexicographical_compare(
                            massless(a), massless(b), {}, &BodyRecord::inner, &BodyRecord::inner);
  };
  std::map<std::size_t, std::vector<std::size_t>, decltype(by_hierarchy)> alike(by_hierarchy);
  for (std::size_t m = 0; m < records.members.size(); ++m) {
    if (is_due(records.members[m])) {
      alike[m].push_back(m);
    }
  }
  return std::ranges::all_of(alike, [&](auto& entry) {
    return advance_alike(routine, records, std::move(entry.second), interrupt);
  });
}

bool CpuLauncher::advance_alike(const Routine& routine, Records& records,
                                std::vector<std::size_t> due, const Interrupt& interrupt) {
  kernels::Program program = routine.program;
  program.operations = routine.operations.data();
  const auto is_done = [&](std::size_t m) { return !is_due(records.members[m]); };
  while (!due.empty()) {
    const Plan chosen = plan(routine, due.size());
    KD_ASSERT(chosen.kernel.run != nullptr);
    Queue queue{due, 0, Clock::now() + slice_length};
    std::exception_ptr failure;
    const auto work = [&] {
      Worker worker{queue, {}};
      try {
        chosen.kernel.run({&program, records.members.data(), records.bodies.data(),
                           chosen.steps_per_call, chosen.threads_per_member, &worker, Worker::next,
                           Worker::is_time_up, Worker::allocate});
      } catch (...) {
#pragma omp critical
        failure = std::current_exception();
      }
    };
    if (chosen.workers == 1) {
      work();
    } else {
#pragma omp parallel num_threads(chosen.workers)
      work();
    }
    if (failure) {
      std::rethrow_exception(failure);
    }
    const auto reached =
        due.begin() + static_cast<std::ptrdiff_t>(std::min(queue.next.load(), due.size()));
    if (routine.settle) {
      routine.settle(program, records, std::span(due.begin(), reached));
    }
    due.erase(std::remove_if(due.begin(), reached, is_done), reached);
    if (!due.empty() && interrupt && interrupt()) {
      return false;
    }
  }
  return true;
}

}  // namespace kickdrift::backends
