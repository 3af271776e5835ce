#pragma once

#include <string>

#include "kickdrift/result.hpp"

namespace kickdrift {

/// The share of suspect members, the cause, and a remedy that suits the method; empty for none.
std::string suspect_warning(const SweepPlan& plan, const ResultTotals& totals);

}  // namespace kickdrift
