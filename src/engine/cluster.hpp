#pragma once

#include <vector>

#include "engine/backend_choice.hpp"
#include "engine/dispatcher.hpp"
#include "engine/mpi_module.hpp"
#include "engine/shared_status.hpp"
#include "kickdrift/run.hpp"

/// Under MPI every rank computes, and rank 0 also coordinates: the others ask it for batches and
/// send it the results. So only rank 0 touches the output, and nothing in a checkpoint depends on
/// the number of ranks.
namespace kickdrift {

Seat seat_of(const MpiLink& link);

/// The whole of a run on a rank above 0. Its failures are sent to rank 0.
void follow(MpiLink& link, const Sweep& sweep, const RunOptions& options);

/// Rank 0's view of the other ranks.
class Followers {
 public:
  /// Waits until each has introduced itself.
  explicit Followers(MpiLink& link);
  /// Stops and waits for any that are still there.
  ~Followers();

  /// Throws InputError if one was asked for another run.
  void require_same_run(const Sweep& sweep, const RunOptions& options) const;
  /// Adds their hardware. Throws the failure of one that could not start.
  void admit(Hardware& hardware) const;
  void start();
  /// Handles one message if there is one. Without a dispatcher it only lets the ranks leave.
  bool serve(Dispatcher* dispatcher, SharedStatus& shared_status);
  bool all_left() const { return present_ == 0; }

 private:
  MpiLink& link_;
  std::vector<Bytes> introductions_;  ///< By rank.
  std::vector<bool> ignored_;
  bool started_ = false;
  int present_ = 0;
};

}  // namespace kickdrift
