#pragma once

// The time loop for the Kepler steps of the hybrid split. It ends where the next step would pass
// the goal, or be too long for something that has come close.

#include "kernels/splits/hybrid.hpp"
#include "kernels/splits/kepler.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

struct UntilClose {
  using Flow = JacobiFlow<false>;
  static constexpr bool keeps_clock = true;
  static constexpr bool rejects = false;
  static constexpr bool takes_notes = true;

  /// Takes up to `limit` steps, and returns how many. If they are not `whole` it only takes the
  /// corrector off, which counts as one.
  template <class Team, class T = typename Team::Number>
  KD_FN static int run(Team& team, const Program& program, int limit) {
    Member<T>& m = team.member;
    m.span = m.h;
    m.has_candidates = T(0.0);
    Splitting<Flow>::rebase(team, program, T(0.0));
    const auto enters = m.mode == code_of<T>(Mode::entering_kepler);
    if (team.any(enters)) {
      correct(team, program, enters, T(1.0));
      m.mode = select(enters, code_of<T>(Mode::kepler), m.mode);
    }
    const NoteLayout& layout = program.watch.notes;
    if constexpr (compiles_notes) {
      if (layout.has_turning_points()) {
        team.each([&](Body<T>& b) {
          note_kick(layout, *b.book, select(enters, b.term.v, noted_kick(layout, *b.book)));
        });
        kernels::take_sample<Flow>(team, {});
        begin_notes<true>(team, program, program.switching.open_kick);
      }
    }
    auto needs_host = T(0.0) < T(0.0);
    auto leaves = T(0.0) < T(program.whole ? 0.0 : 1.0);
    auto arrives = would_pass_goal(m);
    int taken = program.whole ? 0 : 1;
    team.each([](Body<T>& b) { b.reach2 = T(0.0); });  // No stop is met in these steps.
    take_sample(team);
    keep_sample(team);
    share_least_separation(team);
    const T escape2 = prepare_closeness(team);
    while (!team.should_return(leaves || arrives || needs_host, taken >= limit)) {
      const T clock = m.clock;
      const T clock_low = m.clock_low;
      Splitting<Flow>::step(team, program, taken > 0);
      m.clock = clock;  // The drifts may have moved it, by parts that round.
      m.clock_low = clock_low;
      advance_clock(m, m.h);
      ++taken;
      leaves = T(0.0) < T(0.0);
      if constexpr (compiles_notes) {
        if (KD_SELDOM(layout.count > 0)) {
          kernels::take_sample<Flow>(team, {});
          const Noted<T> noted =
              take_notes<true>(team, program, program.switching.open_kick, T(0.0) == T(0.0));
          needs_host = noted.needs_host;
          leaves = noted.meets_element_stop || noted.is_resolved;
        }
      }
      leaves = look_ahead(team, program, escape2) || leaves;
      arrives = would_pass_goal(m);
    }
    if (layout.transits > 0) {
      m.has_candidates = has_notes_for_host(team);
    }
    leaves = team.anywhere(leaves);
    m.arrived = select(arrives && !leaves, T(1.0), T(0.0));
    if (team.any(leaves)) {
      correct(team, program, leaves, T(-1.0));
      m.mode = select(leaves, code_of<T>(Mode::leaving_kepler), m.mode);
    }
    return taken;
  }

 private:
  /// Bodies are sorted again once the centre that one orbits is off by this share of its distance.
  /// With twenty times as much, one scattering system in 500 lost a hundredth of its energy.
  static constexpr double largest_offset = 1e-3;

  template <class T>
  KD_FN static MaskOf<T> would_pass_goal(const Member<T>& m) {
    return (time_left(m) - m.h) * m.h < T(0.0);
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void take_sample(Team& team) {
    Flow::about_first<&Body<T>::sample>(team, [](const Body<T>& b) {
      return Phase<T>{leads(b.q), leads(b.v)};
    });
  }

  /// Follows the least separation, and returns where the next step would not be safe.
  template <class Team, class T = typename Team::Number>
  KD_FN static MaskOf<T> look_ahead(Team& team, const Program& program, const T& escape2) {
    take_sample(team);
    if (Team::has_rare && program.forces.changes_radii) {
      follow_radii(team, program.forces);
      prepare_closeness(team);
    }
    const KeplerStep<T> step = {magnitude(team.member.h), team.member.allowed_step};
    const Closeness<T> closeness = find_closeness(team, program, step, escape2, 1);
    if (program.watch.pairs) {
      keep_sample(team);
      if (team.any(closeness.may_be_closest)) {
        watch_pairs(team, program, team.anywhere(closeness.may_be_closest));
        share_least_separation(team);
      }
    }
    return is_out_of_order(team) || closeness.is_too_close;
  }

  /// Whether a body has come well inside an earlier one that moves its centre too far.
  template <class Team, class T = typename Team::Number>
  KD_PASS static MaskOf<T> is_out_of_order(Team& team) {
    auto found = T(0.0) < T(0.0);
    team.scan(
        [](const Body<T>& b) {
          const T share = T(1 / largest_offset) * b.jacobi_weight;
          return Weighted<T, T>{dot(b.q, b.q), lesser(share * share, T(0.5))};
        },
        [](const T& least2, const Weighted<T, T>& e) { return greater(least2, e.weight * e.x); },
        [&](const Body<T>& b, const T& least2, const auto& mask) {
          found = found || both(mask, T(0.0) < b.alive && dot(b.q, b.q) < least2);
        });
    return found;
  }

  /// From the physical state to the one that the steps work on, or with a `sign` of -1 back. Kicks
  /// are a quadrature of the interaction, whose leading error moves q by -c h^2 a and v by
  /// c h^2 da/dt: the first term of the corrector of Wisdom, Holman & Touma (1996).
  template <class Team, class T>
  KD_COLD static void correct(Team& team, const Program& program, const MaskOf<T>& chosen,
                              const T& sign) {
    const T h = team.member.h;
    const T kick = sign * T(program.switching.open_kick) * h;
    const T kick_before = select(sign < T(0.0), kick, T(0.0));
    const T shift = sign * T(program.switching.corrector) * h * h;
    Splitting<Flow>::rebase(team, program, T(0.0));
    Flow::find_force(team, program);
    Splitting<Flow>::add_drag(team, program, kick, false, kick);
    Flow::each_moving(team, program, [&](Body<T>& b) {
      b.term.v = b.a;
      b.a = fused(kick_before, b.a, b.v);
    });
    Flow::find_gradient(team, program);
    Flow::each_moving(team, program, [&](Body<T>& b) {
      b.q = select(chosen, subtract_product(shift, b.term.v, b.q), b.q);
      b.v = select(chosen, b.v + fused(kick, b.term.v, shift * b.g), b.v);
    });
  }
};

}  // namespace kickdrift::kernels
