#pragma once

#include <chrono>
#include <future>
#include <memory>
#include <vector>

#include "engine/dispatcher.hpp"
#include "engine/shared_status.hpp"
#include "kickdrift/run.hpp"

namespace kickdrift {

/// Does what one of a `Crew` would, on this thread, and calls `poll` many times a second.
void work_here(Backend& backend, const Sweep& sweep, const RunOptions& options,
               Dispatcher& dispatcher, SharedStatus& shared_status,
               const std::function<void()>& poll);

/// The workers of one process: a thread for each back end, which takes batches from a dispatcher
/// until there are no more or the shared status says to stop. Failures go to the shared status.
class Crew {
 public:
  Crew(const std::vector<std::shared_ptr<Backend>>& backends, const Sweep& sweep,
       const RunOptions& options, Dispatcher& dispatcher, SharedStatus& shared_status);
  /// Stops those still at work.
  ~Crew();

  /// Whether all have ended, after waiting at most that long.
  bool wait(std::chrono::milliseconds patience);

 private:
  SharedStatus& shared_status_;
  std::vector<std::future<void>> workers_;
};

}  // namespace kickdrift
