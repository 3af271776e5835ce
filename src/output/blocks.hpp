#pragma once

#include <cstdint>
#include <vector>

#include "kickdrift/sweep.hpp"
#include "output/layout.hpp"

namespace kickdrift {

/// Turns what a back end takes and gives for one batch into rows of the result's columns.
struct BatchColumns {
  const SweepPlan& plan;
  const Layout& layout;
  const Batch& batch;
  std::uint64_t first_row = 0;

  std::vector<Block> initial() const;
  std::vector<Block> snapshot(std::uint64_t index, States states) const;
  /// All but `status`, which is written only once these are on the disk.
  std::vector<Block> final(const Outcomes& outcomes) const;
  Block status(const Outcomes& outcomes) const;
};

}  // namespace kickdrift
