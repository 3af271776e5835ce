#pragma once

// From formulas to the instructions that kernels run. What is the same throughout a member's run
// becomes one of its numbers, and what depends on the time alone is found once for all bodies.

#include "formulas/listing.hpp"

namespace kickdrift::formulas {

struct Tape {
  std::vector<kernels::Instruction> instructions;
  std::vector<double> splines;
  Listing numbers;  ///< Its roots are what the registers after the inputs hold.
  kernels::Segment clock;
  std::vector<kernels::Segment> segments;

  Tape() = default;
  /// A segment for each vector that is not zero. Throws InputError past the kernels' limits.
  explicit Tape(const std::vector<Vector>& results);
};

}  // namespace kickdrift::formulas
