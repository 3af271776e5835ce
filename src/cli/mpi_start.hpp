#pragma once

namespace kickdrift::cli {

/// Starts MPI, if this process was launched as a rank. If the other ranks never come, MPI waits for
/// ever or ends the process, without naming the remedy; so a child process watches and does that.
void start_mpi();

}  // namespace kickdrift::cli
