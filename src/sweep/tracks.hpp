#pragma once

#include "formulas/algebra.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {

/// `{ track = "FILE", time = "COLUMN", column = "COLUMN" }` as a formula in t. Refuses one that
/// does not span the run. `check` hears of each row's value, and may refuse it.
Formula read_track(RunFile& file, const Node& node, Dimension dimension,
                   const std::function<void(double, const Place&)>& check);

}  // namespace kickdrift
