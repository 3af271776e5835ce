#pragma once

// What to say of a value that is written as a date or with a unit, or that nothing uses.

#include <string>
#include <vector>

#include "input/document.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {

/// Refuses "5.2 au" and "2030-Jan-15", and warns of "2030-01-15", which is also a subtraction.
void check_meant_as_expression(const Node& node, SweepPlan& plan);

/// ", as Mjup = 0.000954594" for the name of a unit, if the run has physical ones; else nothing.
std::string unit_definition(const std::string& name, const SweepPlan& plan);

void warn_of_unused_parameters(const std::vector<const Node*>& unused, SweepPlan& plan);

}  // namespace kickdrift
