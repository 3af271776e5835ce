#pragma once

// Going on after mergers and removals, on any back end. A back end only stops a member at the
// moment of such an event. What is left of the member then starts again as a smaller one.

#include "kickdrift/backend.hpp"

namespace kickdrift::mergers {

/// A back end's integration of members from their start, or one event, to the next.
class Segment : public Integration {
 public:
  /// Which members have stopped within their whole steps so far.
  virtual std::vector<bool> stopped() const = 0;

  /// As `finish`, once `advance(time)` is done. What has not stopped is at `time`, but has the
  /// final time `t_end`.
  virtual Outcomes finish_at(Wide time) = 0;
};

/// Each member's state is that of its delay after `t_start`; with no delays, of `t_start`.
using StartSegment = std::function<std::unique_ptr<Segment>(const Problem&, const Members&,
                                                            std::span<const Wide> delays)>;

/// Just one segment, unless the problem merges or removes bodies. The caller checks the input.
std::unique_ptr<Integration> start(const Problem& problem, const Members& members,
                                   const StartSegment& start_segment);

/// Sizes the arrays in which a segment notes what its massless bodies hit, if they are wanted.
void add_impacts(const Problem& problem, Outcomes& outcomes);

}  // namespace kickdrift::mergers
