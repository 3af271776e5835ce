#pragma once

// The host's share of the forces that a problem lists.

#include "backends/launcher.hpp"
#include "backends/system.hpp"

namespace kickdrift::backends {

/// Those that the kernels have.
std::vector<std::string> kernel_force_kinds();

/// Leaves out a force whose source has no mass, and so no effect.
void add_forces(const Problem& problem, const Arrangement& arrangement, kernels::Program& program);

/// The numbers that the kernels take, over (member, number).
std::vector<Wide> kernel_force_numbers(const Problem& problem, const Members& members,
                                       std::span<const std::size_t> chosen);

/// Minus the potential of the forces on body `i`, whose source is at `source` if that is given.
template <class Real>
Real listed_depth(const kernels::Program& program, const MemberRecord& member,
                  const System<Real>& system, int i, const Point<Real>* source = nullptr);

}  // namespace kickdrift::backends
