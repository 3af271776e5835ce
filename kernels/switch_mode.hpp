#pragma once

// A member's records between the two modes of the hybrid split. Adaptive steps take coordinates
// about the centre of mass, in the user's order. Kepler steps take Jacobi coordinates, with the
// bodies sorted by their distance from the first. A massless body counts as one of the others.

#include "kernels/splits/hybrid.hpp"

namespace kickdrift::kernels {

KD_FN Phase<double> phase_in(const BodyRecord& b) {
  return {{b.q[0].hi, b.q[1].hi, b.q[2].hi}, {b.v[0].hi, b.v[1].hi, b.v[2].hi}};
}

KD_FN void set_phase(BodyRecord& b, const Phase<double>& to) {
  b.q[0] = {to.q.x};
  b.q[1] = {to.q.y};
  b.q[2] = {to.q.z};
  b.v[0] = {to.v.x};
  b.v[1] = {to.v.y};
  b.v[2] = {to.v.z};
}

KD_FN Phase<double> plus_share(const Phase<double>& sum, double share, const Phase<double>& more) {
  return {fused(share, more.q, sum.q), fused(share, more.v, sum.v)};
}

/// Each state still knows whose it is.
KD_FN void swap_states(BodyRecord* bodies, int i, int j) {
  const Phase<double> first = phase_in(bodies[i]);
  const int owner = i + bodies[i].shift;
  set_phase(bodies[i], phase_in(bodies[j]));
  bodies[i].shift = j + bodies[j].shift - i;
  set_phase(bodies[j], first);
  bodies[j].shift = owner - j;
}

KD_FN void switch_to_kepler(const Switching& switching, MemberRecord& member, BodyRecord* bodies,
                            int count) {
  const Phase<double> first = phase_in(bodies[0]);
  const auto distance2 = [&](int i) { return dot(phase_in(bodies[i]).q, phase_in(bodies[i]).q); };
  double allowed2 = infinity;
  set_phase(bodies[0], {});
  for (int i = 1; i < count; ++i) {
    const Phase<double> orbit = phase_in(bodies[i]) - first;
    allowed2 = lesser(allowed2, needs_of(orbit, bodies[0].mu.hi + bodies[i].mu.hi).allowed2());
    set_phase(bodies[i], orbit);
    for (int j = i; j > 1 && distance2(j) < distance2(j - 1); --j) {
      swap_states(bodies, j, j - 1);
    }
  }
  Phase<double> centre = {};
  double inner_mu = bodies[0].mu.hi;
  for (int i = 1; i < count; ++i) {
    BodyRecord& b = bodies[i];
    const double mu = bodies[i + b.shift].mu.hi;
    const Phase<double> jacobi = phase_in(b) - centre;
    inner_mu += mu;
    b.kepler_mu = inner_mu;
    b.jacobi_weight = mu / inner_mu;
    set_phase(b, jacobi);
    centre = plus_share(centre, b.jacobi_weight.hi, jacobi);
  }
  if (switching.moves_centre) {
    set_phase(bodies[0], plus_share(first, 1, centre));
  }
  const auto step = KeplerStep<double>::of(switching, member.longest_step, allowed2);
  member.h = member.h.hi < 0 ? -step.taken : step.taken;
  member.allowed_step = step.allowed;
  member.mode = Mode::entering_kepler;
}

KD_FN void switch_to_adaptive(MemberRecord& member, BodyRecord* bodies, int count) {
  Phase<double> centre = {};
  for (int i = 1; i < count; ++i) {
    const Phase<double> jacobi = phase_in(bodies[i]);
    set_phase(bodies[i], plus_share(centre, 1, jacobi));
    centre = plus_share(centre, bodies[i].jacobi_weight.hi, jacobi);
  }
  centre = centre - phase_in(bodies[0]);
  set_phase(bodies[0], {});
  for (int i = 0; i < count; ++i) {
    while (bodies[i].shift != 0) {
      swap_states(bodies, i, i + bodies[i].shift);
    }
    set_phase(bodies[i], phase_in(bodies[i]) - centre);
  }
  member.binding = infinity;
  member.unscaled = true;
  member.mode = Mode::adaptive;
}

/// Does nothing unless the member is leaving its mode.
KD_FN void switch_mode(const Switching& switching, MemberRecord& member, BodyRecord* bodies,
                       int count) {
  const int pause_after = switching.pause_after;
  if (member.mode == Mode::leaving_adaptive) {
    switch_to_kepler(switching, member, bodies, count);
  } else if (member.mode == Mode::leaving_kepler) {
    switch_to_adaptive(member, bodies, count);
    if (pause_after > 0 && member.steps + pause_after < member.target) {
      member.target = member.steps + pause_after;
    }
  }
}

}  // namespace kickdrift::kernels
