#pragma once

#include <algorithm>
#include <chrono>

#include "kernels/cuda/launch.hpp"

namespace kickdrift::backends {

/// Chooses the steps of each launch from the time that the last one took.
class LaunchLength {
 public:
  int steps_for(const kernels::Program& program, int members) {
    // At 20 operations each, 25 ms for a consumer GPU that does 2e11 a second in double.
    constexpr double most_pairs = 2.5e8;
    const double pairs = 1.0 * members * program.bodies * program.massive * program.length;
    const double untimed =
        std::min(most_pairs / std::max(pairs, 1.0), is_large(program) ? 1.0 : 16);
    // More members than were timed may take longer in proportion.
    const double timed = steps_ * std::min(1.0, 1.0 * members_ / members);
    steps_ = static_cast<int>(std::max(members_ == 0 ? untimed : timed, 1.0));
    members_ = members;
    return steps_;
  }

  /// A launch that no member used to its end says nothing of a longer one.
  void record(std::chrono::steady_clock::duration taken, bool was_used_up) {
    if (was_used_up && 4 * taken < wanted) {
      steps_ = std::min(4 * steps_, 1 << 20);
    } else if (taken > 4 * wanted) {
      steps_ = std::max(steps_ / 2, 1);
    }
  }

 private:
  /// Well below the watchdog of a GPU that drives a display, and far above a launch's own cost.
  static constexpr auto wanted = std::chrono::milliseconds(50);

  int steps_ = 0;
  int members_ = 0;
};

}  // namespace kickdrift::backends
