#pragma once

// The time loop for a product of drifts and kicks (Scuro & Chin 2005, eq. 2.10).

#include "kernels/observers/resolution.hpp"
#include "kernels/observers/watch.hpp"
#include "kernels/splits/straight.hpp"

namespace kickdrift::kernels {

template <class Flow>
struct Splitting {
  static constexpr bool keeps_clock = !Flow::is_gravity;
  static constexpr bool rejects = false;

  /// Takes up to `limit` steps, fewer if a stop triggers, and returns how many.
  template <class Team, class T = typename Team::Number>
  KD_FN static int run(Team& team, const Program& program, int limit) {
    using L = LeadOf<T>;
    Member<T>& m = team.member;
    const auto everywhere = L(0.0) == L(0.0);
    m.span = fused(L(program.span), lead(m.h), lead(m.partial));
    begin_watch<Flow>(team, program);
    begin_tides(team);
    int taken = 0;
    auto trigger = everywhere;
    do {
      if (follows_paths<Team>(program)) {
        // A stop is reached from here. Fixed steps never get so close that the low parts matter.
        team.each([](Body<T>& b) {
          b.event->previous = {values(b.q), values(b.v)};
          b.event->previous_unresolved = b.unresolved;
        });
      }
      step(team, program, taken > 0);
      ++taken;
      trigger = watch<Flow>(team, program, everywhere);
    } while (!team.should_return(trigger, taken >= limit));
    m.has_candidates = L(0.0);
    if (team.any(trigger)) {
      settle(team, program, everywhere);
    }
    return taken;
  }

  template <class Team>
  KD_FN static void step(Team& team, const Program& program, bool has_force) {
    if constexpr (Team::alternates) {
      alternate(team, program);
    } else {
      KD_ROLLED
      for (int i = 0; i < program.length; ++i) {
        apply(team, program, program.operation(i), has_force);
      }
    }
  }

 private:
  /// One step with no operation to decode, which is a fifth of the work for three bodies.
  template <class Team, class T = typename Team::Number>
  KD_FN static void alternate(Team& team, const Program& program) {
    using V = ValueOf<T>;
    const V& h = team.member.h;
    int i = 0;
    KD_ROLLED
    do {
      Flow::drift(team, program, constant<V>(program.operation(i).first()) * h);
      Flow::find_force(team, program);
      const Operation& kick = program.operation(i + 1);
      const V dt = constant<V>(kick.first()) * h;
      if (Team::has_gradients && kick.action == Action::gradient_kick) {
        Flow::find_gradient(team, program);
        Flow::gradient_kick(team, program, dt, gradient_weight(kick, h));
      } else {
        Flow::kick(team, program, dt);
      }
      i += 2;
    } while (i < program.length);
  }

  /// A force is not stored between calls; finding it again gives the same bits.
  template <class Team, class T = typename Team::Number>
  KD_FN static void apply(Team& team, const Program& program, const Operation& op, bool has_force) {
    using V = ValueOf<T>;
    const V h = op.partial ? team.member.partial : team.member.h;
    const V dt = constant<V>(op.first()) * h;
    if (op.action == Action::drift) {
      Flow::drift(team, program, dt);
      if (Team::has_rare && program.forces_need_time) {
        advance_clock(team.member, dt);
      }
      return;
    }
    if constexpr (requires { Flow::measures; }) {
      if (Team::has_rare && op.action == Action::measure) {
        Flow::measure(team, program);
        return;
      }
    }
    if constexpr (requires { Flow::flows; }) {
      Flow::flow(team, op.slot, dt);
    } else {
      const bool finds = !(op.reuse && has_force);
      if (finds) {
        Flow::find_force(team, program);
      }
      if (!Team::has_gradients || op.action == Action::kick) {
        Flow::kick(team, program, dt);
      } else if (op.action == Action::gradient_kick) {
        if (finds) {
          Flow::find_gradient(team, program);
        }
        Flow::gradient_kick(team, program, dt, gradient_weight(op, h));
      } else if (Team::has_rare) {
        shift(team, program, op.action, dt, h);
      }
    }
  }

  /// The two halves of a shifted kick.
  template <class Team, class V, class T = typename Team::Number>
  KD_PASS static void shift(Team& team, const Program& program, Action action, const V& dt,
                            const V& h) {
    if (action == Action::displace) {
      team.each([&](Body<T>& b) {
        b.unshifted_q = b.q;
        b.q = fused(dt * h, b.a, b.q);
      });
    } else {
      Flow::kick(team, program, dt);
      team.each([](Body<T>& b) { b.q = b.unshifted_q; });
    }
  }
};

}  // namespace kickdrift::kernels
