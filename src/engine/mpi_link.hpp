#pragma once

#include <memory>

#include "engine/mpi_module.hpp"

namespace kickdrift {

enum class Launch {
  alone,
  as_rank,  ///< By an MPI launcher, as one of several.
  by_rank,  ///< By a program that uses MPI, whose place in its job this process cannot take.
};

Launch how_launched();

/// Null unless this process was launched as a rank. Throws InputError if this
/// build has no MPI or not the launcher's, and RunError if it cannot be loaded or started.
std::unique_ptr<MpiLink> join_mpi_job();

}  // namespace kickdrift
