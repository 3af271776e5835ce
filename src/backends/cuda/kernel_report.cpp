#include "backends/cuda/kernel_report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "backends/cuda/kernel_cache.hpp"
#include "backends/cuda/launcher.hpp"
#include "backends/followers.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

Routine device_routine(const Problem& problem, const Members& members) {
  const std::vector<Group> groups = checked_groups(problem, members, cuda_capabilities());
  const Arrangement& whole = groups.front().arrangement;
  const Routine running =
      compile(problem, has_followers(problem, whole) ? leading_arrangement(whole, true) : whole)
          .running;
  Routine routine = running.kepler_steps ? *running.kepler_steps : running;
  kernels::Program& program = routine.program;
  if (const int chunk = cuda_chunk_size(program); chunk > 0 && is_separable(program)) {
    program.bodies = std::min(program.bodies, program.massive + chunk);
  }
  if (const std::string obstacle = obstacle_to_compiling(routine); !obstacle.empty()) {
    throw InputError("no kernel is compiled for this run: " + obstacle);
  }
  return routine;
}

/// From the assembler's report on the kernel, as in "Used 140 registers".
int count_before(std::string_view log, std::string_view words) {
  const std::size_t end = log.find(words, log.find(compiled_kernel_name));
  if (end == std::string_view::npos) {
    throw RunError(fmt::format("NVRTC did not report the kernel's{}", words));
  }
  const std::size_t begin = log.find_last_not_of("0123456789", end - 1) + 1;
  return std::stoi(std::string(log.substr(begin, end - begin)));
}

/// CUDA C++ Programming Guide, "Technical Specifications per Compute Capability". Each quarter of a
/// multiprocessor has 16,384 registers, which a warp takes in lots of 256.
double occupancy_of(int registers, int block_threads, int architecture) {
  const int most_warps = architecture == 75                              ? 32
                         : architecture <= 80                            ? 64
                         : architecture == 90 || architecture / 10 == 10 ? 64
                                                                         : 48;
  const int warps = std::min(most_warps, 4 * (16384 / ((registers + 7) / 8 * 256)));
  const int block_warps = block_threads / 32;
  const int resident = warps / block_warps * block_warps;
  return static_cast<double>(resident) / most_warps;
}

}  // namespace

std::string kernel_source_for(const Problem& problem, const Members& members) {
  return kernel_source(device_routine(problem, members)).text;
}

KernelReport report_kernel(const Problem& problem, const Members& members, int architecture) {
  const Routine routine = device_routine(problem, members);
  const Nvrtc& nvrtc = Nvrtc::get();
  if (!std::ranges::binary_search(nvrtc.architectures(), architecture)) {
    throw InputError(fmt::format("NVRTC {} cannot compile for sm_{}. Choose from sm_{}",
                                 nvrtc.version(), architecture,
                                 fmt::join(nvrtc.architectures(), ", sm_")));
  }
  const KernelSource source = kernel_source(routine);
  const std::string log = obtain_kernel(source.text, architecture).log;
  const int bodies = routine.program.bodies;
  KernelReport report = {.compiler = "NVRTC " + nvrtc.version(),
                         .threads_per_member = source.thread_per_body ? bodies : 1,
                         .threads_per_block = source.thread_per_body
                                                  ? block_threads(bodies, 1 << 20, 1)
                                                  : kernels::per_member_threads,
                         .registers = count_before(log, " registers"),
                         .spill_bytes = count_before(log, " bytes spill stores"),
                         .stack_bytes = count_before(log, " bytes stack frame")};
  report.occupancy = occupancy_of(report.registers, report.threads_per_block, architecture);
  return report;
}

}  // namespace kickdrift::backends
