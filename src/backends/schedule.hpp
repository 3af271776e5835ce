#pragma once

// How many steps reach a time, and how much of a step is left over.

#include "backends/launcher.hpp"
#include "core/quad.hpp"

namespace kickdrift::backends {

/// In double-double, since Quad is too slow to use for every member at every output.
Wide wide_sum(Wide a, Wide b);

class Schedule {
 public:
  explicit Schedule(const Problem& problem);

  /// Time from the start to `time`.
  Wide elapsed_at(Wide time) const { return to_wide(widen(time) - widen(start_)); }

  /// Time from the start to the member's stored state.
  Wide elapsed(const MemberRecord& member) const;

  /// The steps that the member may take on its way to `goal`.
  std::int64_t target(const MemberRecord& member, Wide goal) const;

  /// Time from the stored state to `goal`; zero where that is only the rounding of the step.
  Wide remainder(const MemberRecord& member, Wide goal) const;

  /// Whether `max_steps` keeps the member from `goal`.
  bool is_capped(const MemberRecord& member, Wide goal) const;

  /// Of a run that lasts `span`.
  void add_progress(const MemberRecord& member, Wide span, Progress& progress) const;

  /// Whether `a` comes before `b`, in the direction of the run.
  bool is_before(double a, double b) const { return backward_ ? b < a : a < b; }

 private:
  Wide start_;
  std::int64_t max_steps_;
  double roundoff_;
  bool clocked_;
  bool backward_;
};

}  // namespace kickdrift::backends
