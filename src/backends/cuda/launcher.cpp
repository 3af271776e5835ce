#include "backends/cuda/launcher.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <chrono>
#include <numeric>
#include <utility>

#include "backends/cuda/launch_length.hpp"
#include "backends/cuda/self_check.hpp"
#include "backends/simd.hpp"
#include "core/cores.hpp"
#include "kernels/cuda/tiled.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

/// Summing the members' progress is worth its cost only this often.
constexpr auto report_interval = std::chrono::milliseconds(500);

/// One step of a small member takes the host less time than copying the member would.
bool is_for_the_host(const Routine& routine) {
  return !routine.is_repeated && routine.program.massive <= 16 && !is_large(routine.program);
}

/// GCC cannot call a function that is always inlined through a pointer.
constexpr auto is_member_due = [](const MemberRecord& member) { return is_due(member); };

/// A member of the hybrid split that switches waits for the launch to end, and a stretch of Kepler
/// steps is often no longer than this. An adaptive step takes as long as eight of them.
constexpr int most_kepler_steps = 128;
constexpr int most_adaptive_steps = 16;

std::unique_ptr<kernels::Launch> launch_of(const Routine& routine) {
  auto launch = std::make_unique<kernels::Launch>();
  static_cast<kernels::Program&>(launch->program) = routine.program;
  std::ranges::copy(routine.operations, launch->program.table);
  return launch;
}

template <class Test>
std::vector<int> those(std::span<const int> listed, const Stretch& stretch, Test test) {
  std::vector<int> chosen;
  std::ranges::copy_if(listed, std::back_inserter(chosen),
                       [&](int m) { return test(stretch.members[m]); });
  return chosen;
}

}  // namespace

Capabilities cuda_capabilities() {
  Capabilities own = kernel_capabilities("cuda");
  own.most_operations = kernels::max_device_operations;
  own.most_block_bodies = kernels::max_block_bodies;
  own.large_components = {"kinetic", "gravity", "gr", "resolution"};
  return own;
}

int cuda_chunk_size(const kernels::Program& program) {
  const bool leaves_room = program.massive <= kernels::max_block_bodies / 2;
  return leaves_room ? kernels::max_block_bodies - program.massive : 0;
}

struct CudaLauncher::Resident {
  std::shared_ptr<DeviceRecords> device;
  std::size_t first = 0;
  std::size_t count = 0;
  bool is_sent = false;
  LaunchLength length{};

  Stretch stretch_of(Records& records) const {
    const std::size_t each = records.bodies.size() / records.members.size();
    return {std::span(records.members).subspan(first, count),
            std::span(records.bodies).subspan(first * each, count * each)};
  }

  /// Brings the device's records level with the host's, and lists those that are due.
  void start(const kernels::Program& program, const Stretch& stretch) {
    std::vector<int> everyone(count);
    std::iota(everyone.begin(), everyone.end(), 0);
    device->send(stretch, is_sent ? Fields::aim : Fields::all, everyone);
    if (!std::exchange(is_sent, true)) {
      device->send_forces(stretch, program.forces);
    }
    device->add_due(those(everyone, stretch, is_member_due));
  }

  /// Fetches members that have left the list, and puts back those that met no stop after all.
  void collect(const Routine& routine, Records& records, std::span<const int> returned) const {
    const Stretch stretch = stretch_of(records);
    device->fetch(stretch, Fields::state, returned);
    const auto doubtful = those(returned, stretch, std::mem_fn(&MemberRecord::has_candidates));
    device->fetch(stretch, Fields::previous, doubtful);
    if (doubtful.empty() || !routine.settle) {
      return;
    }
    std::vector<std::size_t> numbers(doubtful.size());
    std::ranges::transform(doubtful, numbers.begin(), [&](int m) { return first + m; });
    routine.settle(routine.program, records, numbers);
    const auto going =
        those(doubtful, stretch, [](const MemberRecord& m) { return m.status == Status::pending; });
    device->send(stretch, Fields::state, going);
    device->add_due(those(going, stretch, is_member_due));
  }
};

CudaLauncher::CudaLauncher(const CudaOptions& options, int capability)
    : device_(options.device),
      host_(choose_target(""),
            options.threads > 0 ? options.threads : within_quota(omp_get_max_threads())),
      kernels_(options.kernel, capability) {
  check_cuda(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, device_),
             "asking for the GPU's size");
}

CudaLauncher::~CudaLauncher() {
  try {
    on_device(device_, [this] {
      idle_.clear();
      return cudaSuccess;
    });
  } catch (const std::exception&) {  // With no thread to be had, this one frees them.
  }
}

DeviceUsage CudaLauncher::take_usage() {
  return {launches_.exchange(0), compiled_launches_.exchange(0), traffic_.to_device.exchange(0),
          traffic_.from_device.exchange(0)};
}

std::size_t CudaLauncher::members_that_fit(const kernels::Program& program) {
  std::size_t free = 0;
  std::size_t total = 0;
  check_cuda(cudaMemGetInfo(&free, &total), "reporting its free memory");
  const std::lock_guard lock(idle_mutex_);
  for (const auto& memory : idle_) {
    free += memory->extents().bytes();
  }
  // Two threads may ask at once, and a quarter is left for the kernels' stacks and CUB. A grid's
  // second dimension ends at 65,535.
  const std::size_t shared = Extents(program, 0).bytes();
  return std::min<std::size_t>(
      (std::max(free / 8 * 3, shared) - shared) / (Extents(program, 1).bytes() - shared),
      is_large(program) ? 65535 : 1 << 22);
}

std::shared_ptr<DeviceRecords> CudaLauncher::take_memory(const Extents& extents) {
  const std::lock_guard lock(idle_mutex_);
  std::ranges::sort(idle_, {}, [](const auto& memory) { return memory->extents().bytes(); });
  const auto fit =
      std::ranges::find_if(idle_, [&](const auto& m) { return m->extents().holds(extents); });
  std::unique_ptr<DeviceRecords> memory;
  if (fit != idle_.end()) {
    memory = std::move(*fit);
    idle_.erase(fit);
  } else {
    idle_.clear();  // The device may not hold these as well.
    try {
      memory = std::make_unique<DeviceRecords>(extents, host_threads(), traffic_);
    } catch (const std::bad_alloc&) {
      throw RunError(
          fmt::format("the GPU is out of memory: a member needs {} bytes there; free the "
                      "device, or use --backend cpu",
                      extents.bytes() / extents.members));
    }
  }
  return {memory.release(), [this](DeviceRecords* used) {
            std::unique_ptr<DeviceRecords> owned(used);
            // Members are left on the list only by a failure.
            if (used->due_count() == 0) {
              const std::lock_guard held(idle_mutex_);
              idle_.push_back(std::move(owned));
            }
          }};
}

CudaLauncher::Kernels CudaLauncher::checked_kernels(const Routine& routine, const Records& records,
                                                    int members) {
  DeviceKernel kernel = kernels_.find(routine);
  kernel.shares_bodies =
      is_large(routine.program) && should_share_bodies(routine.program, members, multiprocessors_);
  const Kernels found = {
      kernel, routine.kepler_steps ? kernels_.find(*routine.kepler_steps) : DeviceKernel{}};
  const std::tuple key = {kernel.function, found.kepler_steps.function, kernel.shares_bodies,
                          routine.program.arithmetic, routine.is_repeated};
  const std::lock_guard lock(checked_mutex_);
  if (!checked_.contains(key)) {
    check_against_host(routine, records, host_, [&](const Routine& brief, Records& sample) {
      run(brief, sample, [&](int) { return found; }, {});
    });
    checked_.insert(key);
  }
  return found;
}

bool CudaLauncher::advance(const Routine& routine, Records& records, const Interrupt& interrupt) {
  if (is_for_the_host(routine)) {
    records.device_copy.memory.reset();
    return host_.advance(routine, records, interrupt);
  }
  const auto due = std::ranges::count_if(records.members, is_member_due);
  if (due == 0) {
    return true;
  }
  check_cuda(cudaSetDevice(device_), "being selected");
  cudaGetLastError();  // CUB would take an error that the caller has left for its own.
  const Choose choose = [&](int members) { return checked_kernels(routine, records, members); };
  choose(static_cast<int>(due));  // The check gives its memory back before the run takes any.
  return run(routine, records, choose, interrupt);
}

bool CudaLauncher::run(const Routine& routine, Records& records, const Choose& choose,
                       const Interrupt& interrupt) {
  const std::size_t count = records.members.size();
  // Taken away until the call ends, so that a failure leaves no stale copy.
  auto resident = std::static_pointer_cast<Resident>(std::exchange(records.device_copy.memory, {}));
  if (resident && !resident->device->extents().holds({routine.program, count})) {
    resident.reset();
  }
  const std::size_t fit = resident ? count : members_that_fit(routine.program);
  if (fit >= count) {
    if (!resident) {
      resident =
          std::make_shared<Resident>(Resident{take_memory({routine.program, count}), 0, count});
    }
    const bool done = run_stretch(routine, records, *resident, choose, interrupt);
    records.device_copy.memory = resident;
    return done;
  }
  const std::size_t most = std::max<std::size_t>(fit, 1);
  const auto memory = take_memory({routine.program, most});
  for (std::size_t first = 0; first < count; first += most) {
    Resident part = {memory, first, std::min(most, count - first)};
    if (std::ranges::any_of(part.stretch_of(records).members, is_member_due) &&
        !run_stretch(routine, records, part, choose, interrupt)) {
      return false;
    }
  }
  return true;
}

void CudaLauncher::launch(const DeviceKernel& kernel, kernels::Launch& arguments,
                          DeviceRecords& device) {
  if (arguments.count > 0) {
    kernel.launch(arguments, device.work(), multiprocessors_);
    ++launches_;
    compiled_launches_ += kernel.is_compiled ? 1 : 0;
  }
}

void CudaLauncher::launch_hybrid(const Kernels& chosen, kernels::Launch& adaptive,
                                 kernels::Launch& kepler, DeviceRecords& device) {
  check_cuda(switch_modes(adaptive, own_stream()), "launching a kernel");
  const int count = device.put_first(kernels::Front::wants_kepler_steps);
  device.point(kepler);
  kepler.count = count;
  kepler.steps =
      std::min(most_kepler_steps / most_adaptive_steps * adaptive.steps, most_kepler_steps);
  launch(chosen.kepler_steps, kepler, device);
  adaptive.due = kepler.due + count;
  adaptive.count -= count;
  adaptive.steps = std::min(adaptive.steps, most_adaptive_steps);
  launch(chosen.own, adaptive, device);
}

bool CudaLauncher::run_stretch(const Routine& routine, Records& records, Resident& resident,
                               const Choose& choose, const Interrupt& interrupt) {
  using Clock = std::chrono::steady_clock;
  const kernels::Program& program = routine.program;
  DeviceRecords& device = *resident.device;
  resident.start(program, resident.stretch_of(records));

  const auto arguments = launch_of(routine);
  const auto kepler_arguments = routine.kepler_steps ? launch_of(*routine.kepler_steps) : nullptr;

  auto reported = Clock::now();
  while (device.due_count() > 0) {
    const Kernels chosen = choose(device.due_count());
    device.point(*arguments);
    arguments->steps = resident.length.steps_for(program, arguments->count);
    const auto start = Clock::now();
    if (kepler_arguments) {
      launch_hybrid(chosen, *arguments, *kepler_arguments, device);
    } else {
      launch(chosen.own, *arguments, device);
    }
    const std::vector<int> returned = device.take_returned();
    resident.length.record(Clock::now() - start, device.due_count() > 0);
    resident.collect(routine, records, returned);
    if (!interrupt || device.due_count() == 0) {
      continue;
    }
    const bool is_whole = resident.count == records.members.size();
    if (is_whole && (!returned.empty() || Clock::now() - reported > report_interval)) {
      records.headway = device.headway(program.clocked);
      reported = Clock::now();
    }
    if (interrupt()) {
      records.headway.reset();
      device.fetch(resident.stretch_of(records), Fields::state, device.take_all());
      return false;
    }
  }
  records.headway.reset();
  return true;
}

}  // namespace kickdrift::backends
