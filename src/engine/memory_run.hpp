#pragma once

// Runs whose results stay in memory.

#include "engine/backend_choice.hpp"
#include "output/layout.hpp"

namespace kickdrift {

struct MemoryResult {
  Layout layout;
  std::vector<std::vector<std::byte>> values;  ///< Of each column; empty if it is not wanted.
  ResultTotals totals;                         ///< Without energy errors or outcomes.
};

/// Checks a sweep and chooses its back ends, once. The callbacks of `options` give the warnings.
RunOptions ready_for_memory(const Sweep& sweep, RunOptions options);

/// With options from `ready_for_memory`, for that sweep or one made from it by `with_inputs`. Only
/// the `wanted` columns are kept, or with none all. If a callback throws, the work is lost.
MemoryResult run_in_memory(const Sweep& sweep, const RunOptions& options,
                           const std::vector<std::string>& wanted);

}  // namespace kickdrift
