#pragma once

// In the regularized split a drift lasts c h / (T + B) and a kick b h / U, with B = U - T: the
// logarithmic Hamiltonian of Mikkola & Tanikawa (1999) and Preto & Tremaine (1999). A massless body
// counts in T and U with a nominal mass; as it pulls on nothing, B changes by the work that it
// fails to do.

#include "kernels/forces/gravity.hpp"

namespace kickdrift::kernels {

template <class Team, class Get, class T = typename Team::Number>
KD_FN T sum_over_live_bodies(Team& team, Get get) {
  const bool all_alive = team.massive() == team.bodies();
  return team.fold(
      team.bodies(), T(0.0),
      [&](const Body<T>& b) {
        return all_alive ? get(b) : select(LeadOf<T>(0.0) < b.alive, get(b), T(0.0));
      },
      [](const T& sum, const T& term) { return sum + term; });
}

/// G T at the velocities without their compensation terms, to twice the digits where they have any.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_PASS DoubleDouble<L> fine_kinetic_energy(Team& team) {
  using Fine = DoubleDouble<L>;
  const auto plus = [](const Fine& a, const Fine& b) {
    const Fine sum = two_sum(a.hi, b.hi);
    return Fine(sum.hi, sum.lo + (a.lo + b.lo));
  };
  const auto times = [](const L& a, const L& b) { return Fine(a * b, product_minus(a, b, a * b)); };
  const Fine twice = team.fold(
      team.bodies(), Fine(0.0),
      [&](const Body<T>& b) {
        if constexpr (keeps_low<T>) {
          const Vec3<L> v = leads(b.v);
          const Fine v2 = plus(plus(times(v.x, v.x), times(v.y, v.y)), times(v.z, v.z));
          const Fine term = times(b.nominal_mu, v2.hi);
          return select(L(0.0) < b.alive, Fine(term.hi, fused(b.nominal_mu, v2.lo, term.lo)),
                        Fine(0.0));
        } else {
          return select(L(0.0) < b.alive, b.nominal_mu * dot(b.v, b.v), Fine(0.0));
        }
      },
      plus);
  return {L(0.5) * twice.hi, L(0.5) * twice.lo};
}

/// The tangent of G T.
template <class Team, class T = typename Team::Number>
KD_PASS ValueOf<T> kinetic_tangent(Team& team) {
  const T twice =
      sum_over_live_bodies(team, [](const Body<T>& b) { return b.nominal_mu * dot(b.v, b.v); });
  return ValueOf<T>(0.5) * twice.tangent;
}

/// T + B as the state stands. It equals U, which in a fast flyby is far below the rounding of T.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN T drift_rate(Team& team) {
  const Member<T>& m = team.member;
  const DoubleDouble<L> kinetic = fine_kinetic_energy(team);
  if constexpr (!keeps_low<T>) {
    return kinetic + m.binding;
  } else {
    const L rate = (kinetic.hi + lead(m.binding)) + (kinetic.lo + m.binding_low);
    if constexpr (has_tangent<T>) {
      return {rate, kinetic_tangent(team) + m.binding.tangent};
    } else {
      return rate;
    }
  }
}

/// What the term's increments add to G T.
template <class Team, class T = typename Team::Number>
KD_PASS T kinetic_gain(Team& team) {
  return sum_over_live_bodies(team, [](const Body<T>& b) {
    return b.nominal_mu * dot(b.term.v, fused(ValueOf<T>(0.5), b.term.v, b.v));
  });
}

/// G U from the bodies' potentials, which count a massive pair twice and any other once.
template <class Team, class T = typename Team::Number>
KD_PASS T potential_depth(Team& team) {
  using V = ValueOf<T>;
  return sum_over_live_bodies(team, [](const Body<T>& b) {
    return subtract_product(V(0.5), b.mu, b.nominal_mu) * b.depth;
  });
}

/// The power of the pull that massless bodies would have on massive ones, halfway through a kick.
template <class Team, class T = typename Team::Number>
KD_PASS T missing_power(Team& team, const Program& program, const T& dt) {
  struct Mover : DisplacedMass<T> {
    Vec3<T> v;
  };
  const FineAttraction<T> attraction{law_of<T>(team, program)};
  const T half = ValueOf<T>(0.5) * dt;
  team.each([](Body<T>& b) { b.power = T(0.0); });
  team.look_back(
      [&](const Body<T>& b) {
        return Mover{attraction.source(b), fused(half, b.a, b.v + b.term.v)};
      },
      [&](Body<T>& b, const Mover& partner, const auto& mask) {
        const auto massless = both(mask, lead(b.mu) == LeadOf<T>(0.0));
        if (any(massless)) {
          const auto link = attraction.link(attraction.source(b), partner);
          const T power = subtract_product(partner.mu * link.w, dot(link.r, partner.v), b.power);
          b.power = select(massless, power, b.power);
        }
      });
  return sum_over_live_bodies(team, [](const Body<T>& b) { return b.nominal_mu * b.power; });
}

/// The power of the listed forces, halfway through a kick. U leaves them out, so B gives up the
/// work that they do.
template <class Team, class T = typename Team::Number>
KD_PASS T listed_power(Team& team, const T& dt) {
  const T half = ValueOf<T>(0.5) * dt;
  return sum_over_live_bodies(team, [&](const Body<T>& b) {
    return b.nominal_mu * dot(b.extra, fused(half, b.a, b.v + b.term.v));
  });
}

}  // namespace kickdrift::kernels
