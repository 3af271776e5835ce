#pragma once

#include <vector>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// For each body of a member, the number of massive bodies whose centre of mass it orbits in the
/// Kepler split: those listed before it. A massless body that passes very near the first body
/// leaves out the outer ones, which would put the focus of its conic far from that body.
std::vector<int> inner_counts(const Problem& problem, const Members& members, std::size_t member);

}  // namespace kickdrift
