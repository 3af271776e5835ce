#include "engine/backend_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/cuda/devices.hpp"
#include "core/cores.hpp"
#include "core/nearest.hpp"
#include "engine/member_limits.hpp"

namespace kickdrift {
namespace {

/// The place of `name` among `names`. The hint for a wrong one goes by `meant`.
std::size_t place_among(const char* what, const std::vector<std::string>& names,
                        const std::string& name, const std::string& meant) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) {
    throw InputError(fmt::format("there is no {} '{}'{} Choose from {}", what, name,
                                 did_you_mean(meant, names), fmt::join(names, ", ")));
  }
  return found - names.begin();
}

KernelChoice kernel_choice(const std::string& name) {
  return static_cast<KernelChoice>(
      place_among("kernel", {"auto", "compiled", "generic"}, name, name));
}

/// The name, with "auto" settled by any option that only one back end has.
std::string settled_name(const BackendRequest& request) {
  std::string name = request.name;
  place_among("back end", {"auto", "cuda", "cpu", "reference"}, name,
              name == "gpu" ? "cuda" : name);
  constexpr int most_threads = 4096;
  if (request.threads < 0 || request.threads > most_threads) {
    throw InputError(fmt::format("--threads is {}; it must be from 1 to {}, or 0 for every core",
                                 request.threads, most_threads));
  }
  const auto require = [&](const char* needed, const char* option) {
    if (name != "auto" && name != needed) {
      throw InputError(
          fmt::format("{} applies to the {} back end, not to {}", option, needed, name));
    }
    name = needed;
  };
  if (!request.devices.empty()) {
    require("cuda", "--devices");
  }
  if (kernel_choice(request.kernel) != KernelChoice::automatic) {
    require("cuda", "--kernel");
  }
  if (!request.simd.empty()) {
    require("cpu", "--simd");
  }
  return name;
}

std::vector<int> usable_devices(const std::vector<int>& wanted, const Seat* seat) {
  // A process that will use only some GPUs must not open the others.
  const std::vector<CudaDevice> devices =
      wanted.empty() && seat == nullptr ? cuda_devices() : backends::unopened_cuda_devices();
  for (const int index : wanted) {
    if (index < 0 || index >= static_cast<int>(devices.size())) {
      throw InputError(
          fmt::format("--devices names GPU {}, but they are numbered 0 to {} here. "
                      "'kickdrift devices' lists them",
                      index, devices.size() - 1));
    }
    if (std::count(wanted.begin(), wanted.end(), index) > 1) {
      throw InputError(fmt::format("--devices names GPU {} twice", index));
    }
  }
  if (!wanted.empty()) {
    return wanted;
  }
  std::vector<int> usable;
  for (const CudaDevice& device : devices) {
    if (device.obstacle.empty()) {
      usable.push_back(device.index);
    }
  }
  // With none usable, opening the first gives the reason.
  return usable.empty() ? std::vector<int>{0} : usable;
}

using Numbers = std::vector<std::uint64_t>;

/// Enough for a few vectors.
constexpr std::uint64_t bodies_per_core = 256;

/// A GPU's thread is slower than a core, so it gains only where the cores' lanes are all taken.
/// The bodies of a large system fill a GPU with their pairs.
bool is_too_small_for_a_gpu(const SweepPlan& plan, int threads) {
  const std::uint64_t cores = threads_of(threads);
  const std::uint64_t lanes = std::min<std::uint64_t>(bodies_per_core * cores, 2048);
  return plan.problem.bodies <= bodies_per_core && plan.members < lanes / plan.problem.bodies;
}

BackendChoice choose_gpus(const Sweep& sweep, const Numbers& checked, const BackendRequest& request,
                          int threads, const Seat* seat) {
  std::vector<int> devices = usable_devices(request.devices, seat);
  if (seat != nullptr) {
    devices = {devices[seat->index % devices.size()]};
  }
  if (const int count = static_cast<int>(devices.size()); count > 1) {
    threads = std::max(1, threads_of(threads) / count);
  }
  BackendChoice choice;
  for (const int device : devices) {
    choice.backends.push_back(make_cuda_backend({device, threads, kernel_choice(request.kernel)}));
    check_members(*choice.backends.back(), sweep, checked);
  }
  return choice;
}

BackendChoice choose_at(const Sweep& sweep, const Numbers& checked, const BackendRequest& request,
                        const Seat* seat) {
  const std::string name = settled_name(request);
  int threads = request.threads;
  if (threads == 0 && seat != nullptr && !environment_sets_threads()) {
    threads = threads_at(*seat, cpu_quota());
  }
  if (name == "cuda") {
    return choose_gpus(sweep, checked, request, threads, seat);
  }
  BackendChoice choice;
  if (name == "auto") {
    try {
      if (!is_too_small_for_a_gpu(sweep.plan(), threads)) {
        return choose_gpus(sweep, checked, request, threads, seat);
      }
      backends::unopened_cuda_devices();  // Having no GPU is the better reason.
      choice.reason = "the run is too small to gain from one; --backend cuda takes one even so";
    } catch (const std::runtime_error& error) {
      choice.reason = error.what();
    }
  }
  choice.backends.push_back(name == "reference" ? make_reference_backend({threads, false})
                                                : make_cpu_backend({threads, request.simd}));
  check_members(*choice.backends.back(), sweep, checked);
  return choice;
}

}  // namespace

int threads_of(int requested) {
  return requested > 0 ? requested : within_quota(allowed_cores());
}

int threads_at(const Seat& seat, double quota) {
  double cores =
      seat.ranks_on_cores.empty() ? static_cast<double>(allowed_cores()) / seat.count : 0;
  for (const int ranks : seat.ranks_on_cores) {
    cores += 1.0 / ranks;
  }
  constexpr double rounding = 1e-6;  // Six sixths can add up to less than one.
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(quota) / seat.count) + rounding));
}

BackendChoice choose_backends(const Sweep& sweep, const BackendRequest& request) {
  return choose_at(sweep, {0}, request, nullptr);
}

BackendChoice choose_for_run(const Sweep& sweep, const RunOptions& options, const Seat* seat) {
  const Numbers checked = members_to_check(sweep.plan(), options.shard);
  if (options.backends.empty()) {
    BackendChoice choice = choose_at(sweep, checked, options.backend, seat);
    // A second worker on each GPU computes while the first copies or converts its batch.
    if (choice.backends.front()->name() == "cuda") {
      const auto gpus = choice.backends;
      choice.backends.insert(choice.backends.end(), gpus.begin(), gpus.end());
    }
    return choice;
  }
  for (const std::shared_ptr<Backend>& backend : options.backends) {
    check_members(*backend, sweep, checked);
  }
  return {options.backends, {}};
}

Demand demand_of(const Backend& backend, const Problem& problem, const RunOptions& options) {
  const std::uint64_t natural = std::max<std::size_t>(1, backend.batch_size(problem));
  const std::uint64_t most = options.batch_size > 0 ? options.batch_size : natural;
  // A GPU takes as long over a part-filled batch as over a full one. A core needs enough
  // members for a few vectors, unless one member's bodies fill them.
  const std::uint64_t cores = threads_of(options.backend.threads);
  const std::uint64_t least =
      backend.name() == "cuda" ? natural / 2 : cores * bodies_per_core / problem.bodies;
  return {most, std::clamp<std::uint64_t>(least, 1, most), false};
}

void Hardware::add(const Hardware& more) {
  if (workers > 0 && record_format != more.record_format) {
    throw InputError(fmt::format(
        "the back ends {} and {} cannot share a run, since their results differ. Give every "
        "process the same --backend and the same version of kickdrift",
        backend, more.backend));
  }
  backend = join_distinct(backend, more.backend);
  device = join_distinct(device, more.device);
  record_format = more.record_format;
  workers += more.workers;
}

Hardware hardware_of(const BackendChoice& choice) {
  Hardware hardware;
  for (const std::shared_ptr<Backend>& backend : choice.backends) {
    hardware.add({backend->name(), backend->device(), backend->record_format(), 1});
  }
  return hardware;
}

}  // namespace kickdrift
