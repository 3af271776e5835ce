#pragma once

// H = T + V for gravity. A *flow* gives a stepper its drift, its forces and its kick, and gives
// the stops a physical state to look at.

#include "kernels/forces/gravity.hpp"
#include "kernels/forces/listed.hpp"
#include "kernels/observers/resolution.hpp"
#include "kernels/splits/straight.hpp"

namespace kickdrift::kernels {

/// What every flow of the form q' = v, v' = a(q) shares.
struct StraightFlow {
  static constexpr bool has_kepler_drifts = false;

  static constexpr bool is_gravity = true;

  template <class Team, class V>
  KD_FN static void drift(Team& team, const Program& program, const V& step) {
    const V dt = step;
    if (program.compensated) {
      team.each([&](auto& b) { drift_body(true, b, dt); });
    } else {
      team.each([&](auto& b) { drift_body(false, b, dt); });
    }
  }

  template <class Team, class V>
  KD_FN static void kick(Team& team, const Program& program, const V& step) {
    const V dt = step;
    if (program.compensated) {
      team.each([&](auto& b) { kick_body(true, b, dt); });
    } else {
      team.each([&](auto& b) { kick_body(false, b, dt); });
    }
  }

  template <class Team, class V>
  KD_PASS static void gradient_kick(Team& team, const Program& program, const V& dt,
                                    const V& weight) {
    team.each([&](auto& b) { gradient_kick_body(program.compensated, b, dt, weight); });
  }

  /// Puts into `Out` the physical state that `get` stands for.
  template <auto Out, class Team, class Get>
  KD_FN static void sample(Team& team, const DeferredDrift& deferred, Get get) {
    using L = LeadOf<typename Team::Number>;
    const L dt = L(deferred.sampled) * lead(team.member.h);
    team.each([&](auto& b) {
      const Phase<L> state = get(b);
      b.*Out = {fused(dt, state.v, state.q), state.v};
    });
  }

  /// Makes `sample` the state at the step's end.
  template <class Team>
  KD_FN static void close_sample(Team& /*team*/, const DeferredDrift& /*deferred*/) {}

  /// Takes a closed `sample` to the kernel's frame.
  template <class Team>
  KD_FN static void restore_centre(Team& /*team*/, const Program& /*program*/) {}

  /// The centre of mass of `sample`.
  template <class Team>
  KD_FN static auto centre(Team& team) {
    using L = LeadOf<typename Team::Number>;
    const Phase<L> sum = team.fold(
        team.massive(), Phase<L>{Vec3<L>::zero(), Vec3<L>::zero()},
        [](const auto& b) {
          return Phase<L>{lead(b.mu) * b.sample.q, lead(b.mu) * b.sample.v};
        },
        [](const Phase<L>& a, const Phase<L>& b) {
          return Phase<L>{a.q + b.q, a.v + b.v};
        });
    return Phase<L>{team.member.inverse_mu * sum.q, team.member.inverse_mu * sum.v};
  }
};

struct KineticFlow : StraightFlow {
  static constexpr bool measures = true;

  template <class Team, class T = typename Team::Number>
  KD_PASS static void measure(Team& team, const Program& program) {
    team.each([](Body<T>& b) { b.term.q = promote_all<T>(b.low.q); });
    team.interact(FineAttraction<T>{law_of<T>(team, program)}, false);
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_force(Team& team, const Program& program) {
    using B = Body<T>;
    team.interact(TidalAttraction<T, &B::q, &B::a, true>{{{}, law_of<T>(team, program)}}, false);
    note_tides(team);
    if (has_listed_forces<Team>(program)) {
      add_listed(team, program.forces, T(0.0));
    }
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_gradient(Team& team, const Program& program) {
    using B = Body<T>;
    team.interact(AttractionGradient<T, &B::q, &B::a, &B::g>{{}, law_of<T>(team, program)}, false);
    if (Team::has_rare && program.forces.has_pull) {
      team.each([](B& b) { b.dx = b.a; });
      sum_listed<gradient_part, &B::q>(team, program.forces);
      team.each([](B& b) { b.g = b.g + b.listed; });
    }
  }

  /// The force and potential at q plus the increment of the term in hand.
  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_term_force(Team& team, const Program& program, const T& elapsed) {
    team.interact(FineAttraction<T>{law_of<T>(team, program)}, false);
    if (has_listed_forces<Team>(program)) {
      team.each([](Body<T>& b) { b.seen_offset = b.term.q; });
      add_listed(team, program.forces, elapsed);
    }
  }

  /// Adds to `a` the drag of a kick of length 2 `half`.
  template <class Team, class T = typename Team::Number>
  KD_COLD static void add_drag(Team& team, const Program& program, const T half) {
    find_listed_drag<&Body<T>::q>(team, program.forces, half);
    team.each([](Body<T>& b) { add_extra(b); });
  }

 private:
  template <class Team, class T>
  KD_FN static void add_listed(Team& team, const ForceProgram& forces, const T& elapsed) {
    find_listed_pull<&Body<T>::q>(team, forces, elapsed);
    team.each([&](Body<T>& b) {
      b.extra = Vec3<T>::zero();
      if (forces.has_pull) {
        add_extra(b);
      }
    });
  }

  /// A lost body shows in x, which without gravity a NaN in y or z might never reach.
  template <class T>
  KD_FN static void add_extra(Body<T>& b) {
    b.listed.x = fused(T(0.0), b.listed.y + b.listed.z, b.listed.x);
    b.a = b.a + b.listed;
    b.extra = b.extra + b.listed;
  }
};

}  // namespace kickdrift::kernels
