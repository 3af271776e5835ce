#pragma once

// The tangent vector that MEGNO follows.

#include "backends/packing.hpp"

namespace kickdrift::backends {

/// Sets a unit vector with no special direction, and the time that weighs its velocities. Both
/// follow from the state about the centre of mass, and so not from units, frame or order of bodies.
template <class Real>
void pack_tangent(const Problem& problem, const System<Real>& system, MemberRecord& member,
                  std::span<BodyRecord> bodies);

/// Its squared length, as the kernels measure it.
double tangent_norm2(const MemberRecord& member, std::span<const BodyRecord> bodies);

/// The slope of the least-squares line through Y(t) (Cincotta & Simo 2000).
double lyapunov_exponent(const kernels::Megno<double>& megno);

}  // namespace kickdrift::backends
