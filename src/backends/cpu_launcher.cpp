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
#include "kernels/switch_mode.hpp"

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
  /// The kernel also returns once it has asked for members so often, and its lanes are falling
  /// idle.
  std::size_t most_asked = SIZE_MAX;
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
    const Queue& queue = static_cast<Worker*>(self)->queue;
    return queue.next.load(std::memory_order_relaxed) > queue.most_asked ||
           Clock::now() > queue.deadline;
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

void run_kernel(const kernels::CpuKernel& kernel, const Routine& routine, Records& records,
                Queue& queue, int steps_per_call, int threads) {
  kernels::Program program = routine.program;
  program.operations = routine.operations.data();
  Worker worker{queue, {}};
  kernel.run({&program, records.members.data(), records.bodies.data(), steps_per_call, threads,
              &worker, Worker::next, Worker::is_time_up, Worker::allocate});
}

/// Calls `work(number)` on each of so many threads, and passes on what one throws.
template <class Work>
void on_threads(int count, Work work) {
  if (count == 1) {
    return work(0);
  }
  std::exception_ptr failure;
#pragma omp parallel for schedule(static, 1) num_threads(count)
  for (int number = 0; number < count; ++number) {
    try {
      work(number);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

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

CpuLauncher::Plan CpuLauncher::plan(const Routine& routine, std::size_t members,
                                    int threads) const {
  const kernels::Program& program = routine.program;
  const auto by_members = find_cpu_kernel(target_, routine, kernels::Layout::across_members);
  const auto by_bodies = find_cpu_kernel(target_, routine, kernels::Layout::across_bodies);
  // Costs are in pair interactions of one pack, of which a Kepler drift is worth about five.
  const double n = program.bodies;
  const double massive = program.massive;
  const double per_body = is_jacobi(program.stepper) ? 5 : 0.5;
  const double whole_member = massive * (n - (massive + 1) / 2) + per_body * n;
  const double spread_member =
      ceiling_of(n, std::max(by_bodies.lanes, 1)) * (massive + per_body) + massive;
  const double packs = ceiling_of(members, by_members.lanes);
  const bool spreads = by_bodies.run != nullptr && (n > most_bodies_across_members ||
                                                    ceiling_of(members, threads) * spread_member <
                                                        ceiling_of(packs, threads) * whole_member);
  Plan plan;
  plan.kernel = spreads ? by_bodies : by_members;
  plan.lanes_of_members = spreads ? 1 : by_members.lanes;
  plan.workers = static_cast<int>(std::min<double>(threads, spreads ? members : packs));
  if (spreads && plan.workers < threads && n * massive >= fewest_pairs_to_share) {
    plan.workers = 1;
    plan.threads_per_member = threads;
  }
  // About a millisecond in double, and ten times that in double-double.
  const double step_cost = (spreads ? spread_member : whole_member) * (program.length + 1) / 2;
  plan.steps_per_call = static_cast<int>(std::max(1.0, 3e4 / step_cost));
  return plan;
}

bool CpuLauncher::advance(const Routine& routine, Records& records, const Interrupt& interrupt) {
  // The lanes of a pack share one Jacobi hierarchy, which chunks of massless bodies need not.
  const bool is_kepler = routine.program.stepper == kernels::Stepper::kepler;
  const auto by_hierarchy = [&](std::size_t a, std::size_t b) {
    const auto massless = [&](std::size_t m) {
      return records.bodies_of(m).subspan(routine.program.massive);
    };
    return is_kepler && std::ranges::lexicographical_compare(
                            massless(a), massless(b), {}, &BodyRecord::inner, &BodyRecord::inner);
  };
  std::map<std::size_t, std::vector<std::size_t>, decltype(by_hierarchy)> alike(by_hierarchy);
  for (std::size_t m = 0; m < records.members.size(); ++m) {
    if (is_due(records.members[m])) {
      alike[m].push_back(m);
    }
  }
  return std::ranges::all_of(alike, [&](auto& entry) {
    return routine.kepler_steps
               ? advance_hybrid(routine, records, std::move(entry.second), interrupt)
               : advance_alike(routine, records, std::move(entry.second), interrupt);
  });
}

bool CpuLauncher::advance_alike(const Routine& routine, Records& records,
                                std::vector<std::size_t> due, const Interrupt& interrupt) {
  const auto is_done = [&](std::size_t m) { return !is_due(records.members[m]); };
  while (!due.empty()) {
    const Plan chosen = plan(routine, due.size(), threads_);
    KD_ASSERT(chosen.kernel.run != nullptr);
    Queue queue{due, 0, Clock::now() + slice_length};
    on_threads(chosen.workers, [&](int /*number*/) {
      run_kernel(chosen.kernel, routine, records, queue, chosen.steps_per_call,
                 chosen.threads_per_member);
    });
    const auto reached =
        due.begin() + static_cast<std::ptrdiff_t>(std::min(queue.next.load(), due.size()));
    if (routine.settle) {
      routine.settle(routine.program, records, std::span(due.begin(), reached));
    }
    due.erase(std::remove_if(due.begin(), reached, is_done), reached);
    if (!due.empty() && interrupt && interrupt()) {
      return false;
    }
  }
  return true;
}

/// Members switch too often for a shared queue, so each thread has its own for a slice of time.
bool CpuLauncher::advance_hybrid(const Routine& routine, Records& records,
                                 std::vector<std::size_t> due, const Interrupt& interrupt) {
  while (!due.empty()) {
    const int workers = plan(*routine.kepler_steps, due.size(), threads_).workers;
    const auto deadline = Clock::now() + slice_length;
    on_threads(workers, [&](int number) {
      const auto share = [&](int n) { return due.begin() + std::ssize(due) * n / workers; };
      take_turns(routine, records, {share(number), share(number + 1)}, deadline);
    });
    if (routine.settle) {
      routine.settle(routine.program, records, due);
    }
    std::erase_if(due, [&](std::size_t m) { return !is_due(records.members[m]); });
    if (!due.empty() && interrupt && interrupt()) {
      return false;
    }
  }
  return true;
}

/// Runs the two kernels of the hybrid split by turns, each on the members that want it.
void CpuLauncher::take_turns(const Routine& routine, Records& records, std::vector<std::size_t> own,
                             Clock::time_point deadline) const {
  const kernels::Program& program = routine.program;
  std::vector<std::size_t> due;
  bool has_run = false;
  for (bool is_kepler = false; !own.empty() && (!has_run || Clock::now() < deadline);
       is_kepler = !is_kepler) {
    due.clear();
    for (const std::size_t m : own) {
      if (MemberRecord& member = records.members[m]; wants_kepler_steps(member) == is_kepler) {
        switch_mode(program.switching, member, &records.bodies[m * program.bodies], program.bodies);
        due.push_back(m);
      }
    }
    if (!due.empty()) {
      const Routine& steps = is_kepler ? *routine.kepler_steps : routine;
      const Plan chosen = plan(steps, due.size(), 1);
      // Once half of the last members are done, the rest can wait for more company.
      const std::size_t lanes = chosen.lanes_of_members;
      Queue queue{due, 0, deadline, std::max(due.size(), lanes) + std::min(due.size(), lanes) / 2};
      run_kernel(chosen.kernel, steps, records, queue, chosen.steps_per_call, 1);
      has_run = true;
    }
    std::erase_if(own, [&](std::size_t m) { return !is_due(records.members[m]); });
  }
}

}  // namespace kickdrift::backends
