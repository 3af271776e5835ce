#include "engine/mpi_link.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "kickdrift/error.hpp"
#include "kickdrift/run.hpp"

namespace kickdrift {
namespace {

#ifdef KICKDRIFT_MPI_MODULE
constexpr std::string_view mpi_module_name = KICKDRIFT_MPI_MODULE;
#else
constexpr std::string_view mpi_module_name;
#endif

/// The number of processes that a launcher says it started: 1 without one, 0 if it does not say.
int launched_processes() {
  // Open MPI's mpirun; MPICH, Intel MPI and srun --mpi=pmi2.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(variable)) {
      return std::max(1, std::atoi(size));
    }
  }
  if (std::getenv("PMIX_RANK") == nullptr) {
    return 1;
  }
  // srun --mpi=pmix, which does not tell the size itself.
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return tasks == nullptr ? 0 : std::max(1, std::atoi(tasks));
}

std::string process_file(const std::string& process, const char* name) {
  std::ostringstream text;
  text << std::ifstream(fmt::format("/proc/{}/{}", process, name)).rdbuf();
  return text.str();
}

bool has_loaded_mpi(const std::string& process) {
  const std::string maps = process_file(process, "maps");
  return std::ranges::any_of(
      std::array{"/libmpi.so", "/libmpi_", "/libmpich"},
      [&](const char* name) { return maps.find(name) != std::string::npos; });
}

/// Looks at the processes between this one and the launcher, which has no rank itself.
bool descends_from_mpi_program() {
  for (std::string process = "self";;) {
    const std::string status = process_file(process, "status");
    constexpr std::string_view label = "\nPPid:";
    const std::size_t at = status.find(label);
    if (at == std::string::npos) {
      return false;
    }
    process = std::to_string(std::stol(status.substr(at + label.size())));
    const std::string environment = '\0' + process_file(process, "environ");
    const auto has = [&](const char* variable) {
      return environment.find('\0' + std::string(variable)) != std::string::npos;
    };
    if (!has("OMPI_COMM_WORLD_RANK=") && !has("PMI_RANK=") && !has("PMIX_RANK=")) {
      return false;
    }
    if (has_loaded_mpi(process)) {
      return true;
    }
  }
}

/// Beside the program or library that holds this code, in the `lib` folder of its installation,
/// or wherever the dynamic loader looks.
std::filesystem::path find_mpi_module() {
  std::error_code error;
  std::vector<std::filesystem::path> owners = {
      std::filesystem::read_symlink("/proc/self/exe", error)};
  if (Dl_info library; dladdr(reinterpret_cast<void*>(&has_mpi), &library) != 0) {
    owners.emplace_back(library.dli_fname);
  }
  for (const std::filesystem::path& owner : owners) {
    for (const char* folder : {".", "../lib/kickdrift", "../lib", "../lib64"}) {
      std::filesystem::path module = owner.parent_path() / folder / mpi_module_name;
      if (owner.is_absolute() && std::filesystem::exists(module, error)) {
        return module;
      }
    }
  }
  return mpi_module_name;
}

}  // namespace

bool has_mpi() {
  return !mpi_module_name.empty();
}

Launch how_launched() {
  if (launched_processes() == 1) {
    return Launch::alone;
  }
  // If MPI is here already, this program started it, or a profiler loads it into every process.
  return !has_loaded_mpi("self") && descends_from_mpi_program() ? Launch::by_rank : Launch::as_rank;
}

std::unique_ptr<MpiLink> join_mpi_job() {
  if (how_launched() != Launch::as_rank) {
    return nullptr;
  }
  const int launched = launched_processes();
  constexpr std::string_view remedy = "or give each process --no-mpi and a --shard of its own";
  if (!has_mpi()) {
    throw InputError(fmt::format(
        "an MPI launcher started this run, but kickdrift was built without MPI. Install "
        "libopenmpi-dev and build again, {}",
        remedy));
  }
  // Global, since Open MPI's own plug-ins look for its symbols there.
  void* module = dlopen(find_mpi_module().c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module == nullptr ? nullptr : dlsym(module, "kickdrift_open_mpi_link");
  if (entry == nullptr) {
    throw RunError(
        fmt::format("cannot load MPI: {}. Put it on LD_LIBRARY_PATH, {}", dlerror(), remedy));
  }
  const char* obstacle = "";
  const auto open_link = reinterpret_cast<decltype(&kickdrift_open_mpi_link)>(entry);
  std::unique_ptr<MpiLink> link(open_link(&obstacle));
  if (!link) {
    throw RunError(fmt::format("{}, {}", obstacle, remedy));
  }
  // Under another MPI's launcher, each process starts alone and takes itself for rank 0.
  if (link->size == 1 && launched > 1) {
    throw InputError(fmt::format(
        "the launcher started {} processes, but MPI sees only this one. Use the launcher of the "
        "MPI that kickdrift was built with, {}",
        launched, remedy));
  }
  return link;
}

}  // namespace kickdrift
