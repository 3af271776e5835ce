#pragma once

#include "mergers/mergers.hpp"

namespace kickdrift::mergers {

/// Starts a segment whose states also give the masses and radii that forces have changed.
std::unique_ptr<Segment> start_with_changes(const StartSegment& start_segment,
                                            const Problem& problem, const Members& members,
                                            std::span<const Wide> delays);

}  // namespace kickdrift::mergers
