// Whole numbers that results store as integers, since a double would round them.

#pragma once

#include <string>
#include <vector>

#include "sweep/definition.hpp"

namespace kickdrift {

/// Marks the varying value `key`, with these whole `levels`, if any of them passes 2^53. Returns
/// false if one is too long even for 64 bits.
bool keep_as_identifier(SweepPlan& plan, const std::string& key, const std::vector<Wide>& levels);

/// Ties each identifier to its axis, once the axes are in order.
void place_identifiers(Definition& definition);

}  // namespace kickdrift
