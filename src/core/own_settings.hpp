#pragma once

// The end time and the stops of one member, where members have their own.

#include "core/quad.hpp"
#include "kickdrift/problem.hpp"

namespace kickdrift {

inline constexpr std::array thresholds = {&Stops::escape,
                                          &Stops::encounter,
                                          &Stops::encounter_hill,
                                          &Stops::megno,
                                          &Stops::energy_error,
                                          &Stops::resolved,
                                          &Stops::e,
                                          &Stops::q,
                                          &Stops::a_change};

inline Stops stops_of(const Problem& problem, const Members& members, std::size_t member) {
  Stops own = problem.stops;
  for (double Stops::*const threshold : thresholds) {
    if (!members.stops.empty() && own.*threshold > 0) {
      own.*threshold = members.stops[member].*threshold;
    }
  }
  return own;
}

inline Wide end_of(const Problem& problem, const Members& members, std::size_t member) {
  return members.t_end.empty() ? problem.t_end : members.t_end[member];
}

/// What a time, given as that `elapsed` since the start, stands for in a member with its own end.
inline Wide own_span(const Problem& problem, Wide own_end, Wide elapsed) {
  const Quad whole = widen(problem.t_end) - widen(problem.t_start);
  const Quad own = widen(own_end) - widen(problem.t_start);
  if (elapsed == to_wide(whole)) {
    return to_wide(own);
  }
  return problem.scales_times                 ? to_wide(own * widen(elapsed) / whole)
         : (widen(elapsed) - own) * whole < 0 ? elapsed
                                              : to_wide(own);
}

inline Wide own_time(const Problem& problem, const Members& members, std::size_t member,
                     Wide time) {
  if (members.t_end.empty() || time == problem.t_end) {
    return time == problem.t_end ? end_of(problem, members, member) : time;
  }
  const Quad start = widen(problem.t_start);
  return to_wide(start +
                 widen(own_span(problem, members.t_end[member], to_wide(widen(time) - start))));
}

}  // namespace kickdrift
