#include <omp.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <memory>

#include "backends/cuda_launcher.hpp"
#include "backends/cuda_workspace.cuh"
#include "core/cores.hpp"
#include "kernels/models/code.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

using Clock = std::chrono::steady_clock;
using kernels::Arithmetic;

/// Well below the watchdog of a GPU that drives a display, and far above a launch's own cost.
constexpr auto launch_length = std::chrono::milliseconds(50);
/// Fetching members for the progress report is worth its cost only this often.
constexpr auto report_interval = std::chrono::milliseconds(500);

/// Built like every other kernel, and quick for the driver to compile.
__global__ void probe() {}

/// Choosing a device on a thread of our own leaves the caller's choice alone. Putting that back
/// instead would open GPU 0 for a caller that never chose one.
template <class Work>
cudaError_t on_device(int device, Work work) {
  const auto task = [&] {
    const cudaError_t error = cudaSetDevice(device);
    return error == cudaSuccess ? work() : error;
  };
  return std::async(std::launch::async, task).get();
}

/// The block size that keeps the most threads at work, counting those of multiprocessors that
/// would get no block. Small blocks win ties, since their barriers are cheaper.
int block_threads(int bodies, int members, int multiprocessors) {
  int best = 0;
  double best_share = 0;
  for (int threads = (bodies + 31) / 32 * 32; threads <= kernels::max_block_bodies; threads += 32) {
    const int per_block = std::min(threads / bodies, members);
    const int blocks = (members + per_block - 1) / per_block;
    const double share = static_cast<double>(per_block * bodies) / threads *
                         std::min(1.0, static_cast<double>(blocks) / multiprocessors);
    if (share > 1.1 * best_share) {
      best = threads;
      best_share = share;
    }
  }
  return best;
}

std::unique_ptr<Workspace> make_workspace(const kernels::Program& program, std::size_t members) {
  try {
    return std::make_unique<Workspace>(Extents(program, members));
  } catch (const std::bad_alloc&) {
    // Thrust throws this whatever went wrong, even if another thread's kernel has failed.
    check_cuda(cudaStreamSynchronize(stream), "preparing its buffers");
    throw RunError("the GPU is out of memory: a member needs " +
                   std::to_string(Extents(program, 1).bytes()) +
                   " bytes there; free the device, or use --backend cpu");
  }
}

}  // namespace

void check_cuda(cudaError_t error, const char* doing) {
  if (error != cudaSuccess) {
    cudaGetLastError();  // Clears it, where it can be cleared.
    const char* remedy = error == cudaErrorLaunchTimeout
                             ? "use a GPU that drives no display, or a smaller --batch"
                             : "check nvidia-smi, or use --backend cpu";
    throw RunError(std::string("the GPU failed while ") + doing + ": " + cudaGetErrorString(error) +
                   " (" + cudaGetErrorName(error) + "); " + remedy);
  }
}

int oldest_architecture() {
  return std::min({__CUDA_ARCH_LIST__}) / 10;
}

cudaError_t try_device(int device) {
  return on_device(device, [] {
    cudaFuncAttributes attributes{};
    return cudaFuncGetAttributes(&attributes, probe);
  });
}

int first_launch_steps(const kernels::Program& program, int members) {
  // At 20 operations each, 25 ms for a consumer GPU that does 2e11 a second in double.
  constexpr double most_pairs = 2.5e8;
  const double pairs = 1.0 * members * program.bodies * program.massive * program.length;
  const double most_steps = is_large(program) ? 1 : 16;
  return static_cast<int>(std::clamp(most_pairs / std::max(pairs, 1.0), 1.0, most_steps));
}

kernels::CudaKernel find_cuda_kernel(const kernels::KernelSpec& spec) {
  const auto per_member = spec.stepper == kernels::Stepper::kepler
                              ? kernels::find_per_member_kepler_kernel(spec)
                              : kernels::find_per_member_kinetic_kernel(spec);
  if (per_member.function != nullptr && spec.stepper != kernels::Stepper::increments) {
    return per_member;
  }
  switch (spec.arithmetic) {
    case Arithmetic::single:
      return kernels::find_block_kernel<Arithmetic::single>(spec);
    case Arithmetic::double_:
      return kernels::find_block_kernel<Arithmetic::double_>(spec);
    case Arithmetic::dual:
      return kernels::find_block_kernel<Arithmetic::dual>(spec);
    case Arithmetic::double_double:
      return kernels::find_block_kernel<Arithmetic::double_double>(spec);
  }
  return {};
}

CudaLauncher::CudaLauncher(int device) : device_(device) {
  check_cuda(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, device),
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

int CudaLauncher::host_threads() const {
  return within_quota(omp_get_max_threads());
}

int CudaLauncher::chunk_size(const kernels::Program& program) const {
  const bool leaves_room = program.massive <= kernels::max_block_bodies / 2;
  return leaves_room ? kernels::max_block_bodies - program.massive : 0;
}

std::unique_ptr<Workspace> CudaLauncher::take_idle() {
  const std::lock_guard lock(idle_mutex_);
  if (idle_.empty()) {
    return nullptr;
  }
  std::unique_ptr<Workspace> space = std::move(idle_.back());
  idle_.pop_back();
  return space;
}

bool CudaLauncher::advance(const Routine& routine, Records& records, const Interrupt& interrupt) {
  const kernels::Program& program = routine.program;
  check_cuda(cudaSetDevice(device_), "being selected");
  cudaGetLastError();  // CUB would take an error that the caller has left for its own.
  std::unique_ptr<Workspace> space = take_idle();
  std::size_t free = 0;
  std::size_t total = 0;
  check_cuda(cudaMemGetInfo(&free, &total), "reporting its free memory");
  free += space ? space->extents.bytes() : 0;
  // Two threads may ask at once, and a quarter is left for the kernels' stacks and CUB. A grid's
  // second dimension ends at 65,535.
  const std::size_t part = std::clamp<std::size_t>(free / 8 * 3 / Extents(program, 1).bytes(), 1,
                                                   is_large(program) ? 65535 : 1 << 24);
  bool done = true;
  for (std::size_t first = 0; done && first < records.members.size(); first += part) {
    const std::size_t count = std::min(part, records.members.size() - first);
    const auto members = std::span(records.members).subspan(first, count);
    const auto bodies =
        std::span(records.bodies).subspan(first * program.bodies, count * program.bodies);
    if (std::none_of(members.begin(), members.end(), kernels::is_due)) {
      continue;
    }
    if (!space || !space->extents.holds(Extents(program, count))) {
      space.reset();  // The device may not hold both.
      space = make_workspace(program, count);
    }
    done = advance_part(routine, *space, members, bodies, interrupt);
  }
  if (space) {
    const std::lock_guard lock(idle_mutex_);
    idle_.push_back(std::move(space));
  }
  return done;
}

bool CudaLauncher::advance_part(const Routine& routine, Workspace& space,
                                std::span<MemberRecord> members, std::span<BodyRecord> bodies,
                                const Interrupt& interrupt) {
  const kernels::Program& program = routine.program;
  const int count = static_cast<int>(members.size());
  const StagingBuffer& staging = space.staging;
  staging.send(members, space.members.data());
  staging.send(bodies, space.bodies.data());

  std::vector<Wide> force_numbers;
  for (const MemberRecord& member : members) {
    force_numbers.insert(force_numbers.end(), member.force_numbers,
                         member.force_numbers + program.force_numbers);
  }
  staging.send(std::span(force_numbers), space.force_numbers.data());

  const auto launch = std::make_unique<kernels::Launch>();
  static_cast<kernels::Program&>(launch->program) = program;
  std::copy(routine.operations.begin(), routine.operations.end(), launch->program.table);
  launch->members = space.members.data();
  launch->bodies = space.bodies.data();
  launch->force_numbers = space.force_numbers.data();
  launch->due = space.due.data();
  launch->count = space.find_due(count);
  launch->steps = first_launch_steps(program, launch->count);

  auto reported = Clock::now();
  bool paused = false;
  while (launch->count > 0 && !paused) {
    const auto start = Clock::now();
    if (is_large(program)) {
      kernels::launch_tiled(*launch, space.work.data(), stream);
      check_cuda(cudaGetLastError(), "launching a kernel");
    } else {
      launch_members(routine, *launch, stream);
    }
    launch->count = space.find_due(count);
    const auto now = Clock::now();
    if (4 * (now - start) < launch_length) {
      launch->steps = std::min(4 * launch->steps, 1 << 20);
    } else if (now - start > 4 * launch_length) {
      launch->steps = std::max(launch->steps / 2, 1);
    }
    if (interrupt && launch->count > 0) {
      if (now - reported > report_interval) {
        staging.fetch(space.members.data(), members);
        reported = now;
      }
      paused = interrupt();
    }
  }
  staging.fetch(space.members.data(), members);
  staging.fetch(space.bodies.data(), bodies);
  return !paused;
}

void CudaLauncher::launch_members(const Routine& routine, kernels::Launch& launch,
                                  cudaStream_t queue) const {
  const kernels::CudaKernel kernel = routine.model != nullptr
                                         ? routine.model->cuda_kernel(spec_of(launch.program))
                                         : find_cuda_kernel(spec_of(launch.program));
  const int bodies = launch.program.bodies;
  const int threads = kernel.thread_per_body ? block_threads(bodies, launch.count, multiprocessors_)
                                             : kernels::per_member_threads;
  const int per_block = kernel.thread_per_body ? threads / bodies : threads;
  const std::size_t shared = kernel.thread_per_body ? threads * kernels::board_bytes : 0;
  void* arguments[] = {&launch};
  check_cuda(cudaLaunchKernel(kernel.function, (launch.count + per_block - 1) / per_block, threads,
                              arguments, shared, queue),
             "launching a kernel");
}

}  // namespace kickdrift::backends
