#pragma once

#include <cstddef>
#include <vector>

namespace kickdrift {

/// Messages between the ranks of a job, in order between any two. One thread at a time may use
/// it. If MPI itself fails, it ends the job.
class MpiLink {
 public:
  virtual ~MpiLink() = default;

  virtual void send(int to, const std::vector<std::byte>& message) = 0;
  /// Takes a message from any rank if one has come, and returns that rank; otherwise -1.
  /// A message for which there is no memory is dropped, and `message` is left empty.
  virtual int poll(std::vector<std::byte>& message) = 0;

  int rank = 0;
  int size = 1;
  int local_rank = 0;  ///< Among the ranks on this machine.
  int local_size = 1;
  std::vector<int> ranks_on_cores;  ///< For each core that this rank may use, how many ranks may.
};

/// The module's entry point, which every rank must call. The caller owns the link. If there is
/// none, `obstacle` is set to the reason.
extern "C" MpiLink* kickdrift_open_mpi_link(const char** obstacle);

}  // namespace kickdrift
