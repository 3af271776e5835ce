#pragma once

// The stop on the energy error.

#include "kernels/forces/gravity.hpp"
#include "kernels/forces/listed.hpp"

namespace kickdrift::kernels {

/// G times the energy of the massive bodies' sample.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN L gravitational_energy(Team& team, const Program& program) {
  const Law<L> law = law_of<L>(team, program);
  team.each([](Body<T>& b) { b.energy = L(0.5) * dot(b.sample.v, b.sample.v); });
  team.look_back(
      [](const Body<T>& b) {
        return PointMass<L>{b.sample.q, lead(b.mu), lead(b.relativity)};
      },
      [&](Body<T>& b, const PointMass<L>& partner, const auto& mask) {
        const PointMass<L> own = {b.sample.q, lead(b.mu), lead(b.relativity)};
        const auto terms = law.at(partner.x - own.x, own, partner);
        const L lowered = subtract_product(partner.mu, law.depth(terms), b.energy);
        b.energy = select(both(mask, L(0.0) < b.alive), lowered, b.energy);
      });
  if (has_listed_forces<Team>(program)) {
    team.each([](Body<T>& b) {
      b.seen_q = promote_all<T>(b.sample.q);
      b.seen_v = promote_all<T>(b.sample.v);
      b.seen_offset = Vec3<T>::zero();
    });
    sum_listed<energy_part, &Body<T>::seen_q>(team, program.forces);
    team.each([](Body<T>& b) { b.energy = b.energy + lead(b.listed.x); });
  }
  return team.fold(
      team.massive(), L(0.0), [](const Body<T>& b) { return lead(b.mu) * b.energy; },
      [](const L& sum, const L& term) { return sum + term; });
}

/// Needs a sample, and leaves it closed.
template <class Flow, class Team, class L = LeadOf<typename Team::Number>>
KD_PASS MaskOf<L> has_drifted(Team& team, const Program& program) {
  Flow::close_sample(team, program.after);
  L energy;
  if constexpr (Flow::is_gravity) {
    if (moves_centre<Team>(program)) {
      Flow::restore_centre(team, program);
    }
    energy = gravitational_energy(team, program);
  } else {
    energy = Flow::energy(team, program);
  }
  return team.member.energy_limit < magnitude(energy - team.member.energy);
}

}  // namespace kickdrift::kernels
