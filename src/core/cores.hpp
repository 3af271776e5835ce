#pragma once

#include <filesystem>

namespace kickdrift {

/// The cores that this process may run on; a launcher or a scheduler often narrows them.
int allowed_cores();

/// The cores' worth of time that the process's control groups allow; infinite without a quota.
/// `root` holds `proc` and `sys`.
double cpu_quota(const std::filesystem::path& root = "/");

/// Whether OMP_NUM_THREADS is set, which is then obeyed.
bool environment_sets_threads();

/// OpenMP's choice of threads takes no notice of a quota; this lowers it to one.
int within_quota(int threads);

}  // namespace kickdrift
