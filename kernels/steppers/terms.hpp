#pragma once

// One trial step as a weighted sum of terms that all start from the same state. Terms hold
// increments, not states, so their large weights magnify only the increments' rounding.
//
// Regularized, a drift lasts c h / (T + B) and a kick b h / U, with B = U - T: the logarithmic
// Hamiltonian of Mikkola & Tanikawa (1999) and Preto & Tremaine (1999). A massless body counts in
// T and U with a nominal mass; as it pulls on nothing, B changes by the work that it fails to do.

#include "kernels/physics/gravity.hpp"

namespace kickdrift::kernels {

/// The increments that belong to the member rather than to a body.
template <class T>
struct Increments {
  T time;
  T binding;
};

template <class T>
struct Trial {
  Increments<T> term;
  Increments<T> sum;
  ValueOf<T> time_error;
  T drift_rate;        ///< T + B at the start of the step, less the compensation terms' share.
  T stored_potential;  ///< U at the force in the slot, which terms share when they start alike.
};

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
  const auto times = [](const L& a, const L& b) { return Fine(a * b, fused_less(a, b, a * b)); };
  const Fine twice = team.fold(
      team.bodies(), Fine(0.0),
      [&](const Body<T>& b) {
        if constexpr (keeps_low<T>) {
          const Vec3<L> v = leads(b.v);
          const Fine v2 = plus(plus(times(v.x, v.x), times(v.y, v.y)), times(v.z, v.z));
          const Fine term = times(b.weight, v2.hi);
          return select(L(0.0) < b.alive, Fine(term.hi, fused(b.weight, v2.lo, term.lo)),
                        Fine(0.0));
        } else {
          return select(L(0.0) < b.alive, b.weight * dot(b.v, b.v), Fine(0.0));
        }
      },
      plus);
  return {L(0.5) * twice.hi, L(0.5) * twice.lo};
}

/// The tangent of G T.
template <class Team, class T = typename Team::Number>
KD_PASS ValueOf<T> kinetic_tangent(Team& team) {
  const T twice =
      sum_over_live_bodies(team, [](const Body<T>& b) { return b.weight * dot(b.v, b.v); });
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
    return b.weight * dot(b.term.v, fused(ValueOf<T>(0.5), b.term.v, b.v));
  });
}

/// G U from the bodies' potentials, which count a massive pair twice and any other once.
template <class Team, class T = typename Team::Number>
KD_PASS T potential_depth(Team& team) {
  using V = ValueOf<T>;
  return sum_over_live_bodies(
      team, [](const Body<T>& b) { return fused_minus(V(0.5), b.mu, b.weight) * b.potential; });
}

/// The power of the pull that massless bodies would have on massive ones, halfway through a kick.
template <class Team, class T = typename Team::Number>
KD_PASS T missing_power(Team& team, const Program& program, const T& dt) {
  struct Mover : DisplacedMass<T> {
    Vec3<T> v;
  };
  const FineAttraction<T> attraction{law_of<T>(team, program)};
  const T half = ValueOf<T>(0.5) * dt;
  team.each([](Body<T>& b) { b.potential = T(0.0); });
  team.look_back(
      [&](const Body<T>& b) {
        return Mover{attraction.source(b), fused(half, b.a, b.v + b.term.v)};
      },
      [&](Body<T>& b, const Mover& partner, const auto& mask) {
        const auto massless = both(mask, lead(b.mu) == LeadOf<T>(0.0));
        if (any(massless)) {
          const auto link = attraction.link(attraction.source(b), partner);
          const T power = fused_minus(partner.mu * link.w, dot(link.r, partner.v), b.potential);
          b.potential = select(massless, power, b.potential);
        }
      });
  return sum_over_live_bodies(team, [](const Body<T>& b) { return b.weight * b.potential; });
}

template <class Flow>
struct Terms {
  /// Adds the step's increments to `trial`, and leaves the bodies' in `sum` and `error`.
  template <class Team, class T = typename Team::Number>
  KD_PASS static void attempt(Team& team, const Program& program, const ValueOf<T>& h,
                              Trial<T>& trial) {
    using V = ValueOf<T>;
    team.each([](Body<T>& b) {
      b.sum = {Vec3<T>::zero(), Vec3<T>::zero()};
      b.error = {Vec3<V>::zero(), Vec3<V>::zero()};
    });
    KD_ROLLED
    for (int i = 0; i < program.length; ++i) {
      apply(team, program, program.operation(i), h, trial);
    }
  }

  /// A term starts from the compensation terms, and so carries them into the new state.
  template <class Team, class T = typename Team::Number>
  KD_PASS static void begin(Team& team) {
    team.each([](Body<T>& b) { b.term = {promote_all<T>(b.low.q), promote_all<T>(b.low.v)}; });
  }

 private:
  template <class Team, class T = typename Team::Number>
  KD_FN static void apply(Team& team, const Program& program, const Operation& op,
                          const ValueOf<T>& h, Trial<T>& trial) {
    using V = ValueOf<T>;
    const bool regularized = Flow::is_gravity && program.regularized;
    const V size = constant<V>(op.first()) * h;
    if (op.action == Action::drift) {
      T dt = promote<T>(size);
      if (regularized) {
        dt = dt / (trial.drift_rate + (kinetic_gain(team) + trial.term.binding));
      }
      drift(team, dt);
      trial.term.time = trial.term.time + dt;
    } else if (op.action == Action::begin_term) {
      begin(team);
      trial.term = {T(0.0), T(0.0)};
    } else if (op.action == Action::end_term) {
      end(team, constant<V>(op.first()), constant<V>(op.second()), trial);
    } else if (Team::has_rare && op.action == Action::recall_offset) {
      team.each([&](Body<T>& b) { b.term.q = fused(size * h, b.slots[op.slot], b.term.q); });
    } else {
      T depth = trial.stored_potential;
      if (Team::has_rare && op.action == Action::recall_kick) {
        team.each([&](Body<T>& b) { b.a = b.slots[op.slot]; });
      } else {
        Flow::find_term_force(team, program, trial.term.time);
        if (regularized) {
          depth = potential_depth(team);
        }
      }
      if (Team::has_rare && op.action == Action::store_force) {
        team.each([&](Body<T>& b) { b.slots[op.slot] = b.a; });
        trial.stored_potential = depth;
        return;
      }
      const T dt = regularized ? promote<T>(size) / depth : promote<T>(size);
      if (regularized && team.massive() < team.bodies()) {
        trial.term.binding = fused(dt, missing_power(team, program, dt), trial.term.binding);
      }
      kick(team, dt);
    }
  }

  template <class Team, class T>
  KD_PASS static void drift(Team& team, const T& step) {
    const T dt = step;
    team.each([&](Body<T>& b) { b.term.q = fused(dt, b.v + b.term.v, b.term.q); });
  }

  template <class Team, class T>
  KD_PASS static void kick(Team& team, const T& step) {
    const T dt = step;
    team.each([&](Body<T>& b) { b.term.v = fused(dt, b.a, b.term.v); });
  }

  template <class Team, class T, class V>
  KD_PASS static void end(Team& team, const V& weight, const V& error_weight, Trial<T>& trial) {
    team.each([&](Body<T>& b) {
      b.sum = {fused(weight, b.term.q, b.sum.q), fused(weight, b.term.v, b.sum.v)};
      b.error = {fused(error_weight, values(b.term.q), b.error.q),
                 fused(error_weight, values(b.term.v), b.error.v)};
    });
    trial.sum = {fused(weight, trial.term.time, trial.sum.time),
                 fused(weight, trial.term.binding, trial.sum.binding)};
    trial.time_error = fused(error_weight, value(trial.term.time), trial.time_error);
  }
};

}  // namespace kickdrift::kernels
