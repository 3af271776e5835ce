#include "backends/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "backends/routines.hpp"
#include "kernels/number/double_double.hpp"

namespace kickdrift::backends {
namespace {

/// Counts stay exact in the doubles of a checkpoint.
constexpr std::int64_t most_steps = std::int64_t{1} << 53;

using Exact = kernels::DoubleDouble<double>;

}  // namespace

Wide wide_sum(Wide a, Wide b) {
  const Exact sum = Exact::from(a) + Exact::from(b);
  return {sum.hi, sum.lo};
}

Schedule::Schedule(const Problem& problem)
    : start_(problem.t_start),
      max_steps_(problem.max_steps > 0 ? problem.max_steps : most_steps),
      roundoff_(std::min(unit_roundoff(problem.precision), 0x1p-53)),
      clocked_(is_clocked(problem)),
      backward_(widen(problem.t_end) < widen(problem.t_start)) {}

Wide Schedule::elapsed(const MemberRecord& member) const {
  const Exact time = clocked_ ? kernels::two_sum(member.clock.hi, member.clock.lo)
                              : Exact(static_cast<double>(member.steps)) * Exact::from(member.h) +
                                    Exact::from(member.delay);
  return member.steps == 0 ? member.delay : Wide{time.hi, time.lo};
}

std::int64_t Schedule::target(const MemberRecord& member, Wide goal) const {
  if (clocked_) {
    return max_steps_;
  }
  const Exact steps = (Exact::from(goal) - Exact::from(member.delay)) / Exact::from(member.h);
  if (!(steps.hi < static_cast<double>(max_steps_) + 1)) {
    return max_steps_;
  }
  // A quotient that misses a whole number only by the rounding of h counts as that number.
  const double nearest = std::round(steps.hi);
  const bool falls_short = (steps.hi - nearest) + steps.lo < -4 * roundoff_ * nearest;
  return std::min(max_steps_,
                  static_cast<std::int64_t>(nearest) - (falls_short && nearest > 0 ? 1 : 0));
}

Wide Schedule::remainder(const MemberRecord& member, Wide goal) const {
  const Wide done = elapsed(member);
  const Wide rest = wide_sum(goal, {-done.hi, -done.lo});
  return !clocked_ && std::abs(rest.hi) <= 4 * roundoff_ * std::abs(goal.hi) ? Wide{} : rest;
}

bool Schedule::is_capped(const MemberRecord& member, Wide goal) const {
  return member.steps >= max_steps_ && is_before(0, remainder(member, goal).hi);
}

void Schedule::add_progress(const MemberRecord& member, Wide span, Progress& progress) const {
  const bool ended = member.status != Status::pending || span.hi == 0 || member.steps >= max_steps_;
  progress.members_done += ended ? 1 : std::clamp(elapsed(member).hi / span.hi, 0.0, 1.0);
  progress.member_steps += member.steps;
}

}  // namespace kickdrift::backends
