#include "core/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

namespace kickdrift {
namespace {

constexpr double no_quota = std::numeric_limits<double>::infinity();

/// Where there is none, version 2 of control groups has "max", and version 1 has -1.
double quota_of_group(const std::filesystem::path& group) {
  double time = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> time >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> time;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return time > 0 && period > 0 ? time / period : no_quota;
}

}  // namespace

int allowed_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0
             ? CPU_COUNT(&cores)
             : static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

double cpu_quota(const std::filesystem::path& root) {
  double quota = no_quota;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    // Every group above also binds. A container has its own at the top, whatever the path says.
    std::filesystem::path group = root / "sys/fs/cgroup" / (controllers.empty() ? "" : "cpu");
    quota = std::min(quota, quota_of_group(group));
    for (const std::filesystem::path& part : std::filesystem::path(path).relative_path()) {
      group /= part;
      quota = std::min(quota, quota_of_group(group));
    }
  }
  return quota;
}

bool environment_sets_threads() {
  const char* threads = std::getenv("OMP_NUM_THREADS");
  return threads != nullptr && std::strtol(threads, nullptr, 10) > 0;
}

int within_quota(int threads) {
  static const double quota = std::ceil(cpu_quota());
  return environment_sets_threads() ? threads : static_cast<int>(std::min<double>(threads, quota));
}

}  // namespace kickdrift
