#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace kickdrift::backends {

/// The steps after which massless bodies are regrouped. That drops those that have stopped, and
/// shows the progress; but it is work for the host, which a GPU's steps take long to outweigh.
class SliceLength {
 public:
  using Seconds = std::chrono::duration<double>;

  std::int64_t steps() const { return steps_; }
  void make_unbounded() { steps_ = INT64_MAX / 4; }

  /// Each does that kind of work, and notes how long it took.
  template <class Work>
  auto regroup(Work work) {
    const Timer timer{regrouping_};
    return work();
  }
  template <class Work>
  auto step(Work work) {
    const Timer timer{stepping_};
    return work();
  }

  void end_slice() { end_slice(stepping_, regrouping_); }
  void end_slice(Seconds stepping, Seconds regrouping) {
    if (stepping < std::max(Seconds(0.5), 20 * regrouping)) {
      steps_ = std::min(2 * steps_, INT64_MAX / 4);
    }
    regrouping_ = stepping_ = {};
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Timer {
    Clock::duration& total;
    Clock::time_point start = Clock::now();

    ~Timer() { total += Clock::now() - start; }
  };

  std::int64_t steps_ = 512;
  Clock::duration regrouping_{};
  Clock::duration stepping_{};
};

}  // namespace kickdrift::backends
