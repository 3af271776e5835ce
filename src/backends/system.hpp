#pragma once

// From a batch to one member on the host, its bodies in the order of their arrangement.

#include "backends/arrangement.hpp"
#include "core/system.hpp"

namespace kickdrift::backends {

/// In single precision every input is first rounded to a float.
inline Wide as_input(Wide x, Precision precision) {
  return precision == Precision::single ? Wide(static_cast<float>(x.hi)) : x;
}

/// Fills `system`, whose memory a thread reuses from member to member.
template <class Real>
void read_system(const Problem& problem, const Members& members, std::size_t member,
                 const Arrangement& arrangement, System<Real>& system) {
  const auto input = [&](Wide x) { return widen<Real>(as_input(x, problem.precision)); };
  const Real g = widen<Real>(problem.gravitational_constant);
  system.bodies.resize(arrangement.order.size());
  system.massive = arrangement.massive;
  system.first = -1;
  for (int i = 0; i < arrangement.bodies(); ++i) {
    const std::size_t at = member * problem.bodies + arrangement.order[i];
    Point<Real>& b = system.bodies[i];
    b.mu = members.mass.empty() ? 0 : g * input(members.mass[at]);
    system.first = arrangement.order[i] == 0 ? i : system.first;
    for (int k = 0; k < 3; ++k) {
      b.q[k] = input(members.position[3 * at + k]);
      b.v[k] = input(members.velocity[3 * at + k]);
    }
  }
  const Real softening = members.softening.empty() ? 0 : input(members.softening[member]);
  const Real c = widen<Real>(problem.light_speed);
  system.softening2 = softening * softening;
  system.relativity = c != 0 ? 6 / (c * c) : 0;
}

}  // namespace kickdrift::backends
