#pragma once

// The time loop for a product of drifts and kicks (Scuro & Chin 2005, eq. 2.10).

#include "kernels/forces/listed.hpp"
#include "kernels/observers/resolution.hpp"
#include "kernels/observers/watch.hpp"
#include "kernels/splits/straight.hpp"

namespace kickdrift::kernels {

template <class Flow>
struct Splitting {
  static constexpr bool keeps_clock = !Flow::is_gravity;
  static constexpr bool rejects = false;
  static constexpr bool takes_notes = Flow::is_gravity;

  /// Takes up to `limit` steps, fewer if a stop triggers, and returns how many.
  template <class Team, class T = typename Team::Number>
  KD_FN static int run(Team& team, const Program& program, int limit) {
    using L = LeadOf<T>;
    Member<T>& m = team.member;
    const auto everywhere = L(0.0) == L(0.0);
    m.span = fused(L(program.span), lead(m.h), lead(m.partial));
    rebase(team, program, ValueOf<T>(0.0));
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

  template <class Team, class V, class T = typename Team::Number>
  KD_FN static void rebase(Team& team, const Program& program, const V& elapsed) {
    if constexpr (Team::has_rare && Flow::has_kepler_drifts) {
      if (program.forces.has_central) {
        Flow::rebase(team, program.forces, promote<T>(elapsed));
      }
    }
  }

  /// Before a kick of dt a, plus `weight` g if it `has_gradient`.
  template <class Team, class V, class T = typename Team::Number>
  KD_FN static void add_drag(Team& team, const Program& program, const V& dt, bool has_gradient,
                             const V& weight) {
    if constexpr (Team::has_rare && Flow::is_gravity) {
      if (has_drag<Team>(program)) {
        const V half = V(0.5) * dt;
        team.each([&](Body<T>& b) {
          b.coasting_v = fused(half, b.a, has_gradient ? fused(V(0.5) * weight, b.g, b.v) : b.v);
        });
        Flow::add_drag(team, program, promote<T>(half));
      }
    }
  }

 private:
  template <class Team, class V>
  KD_FN static void drift(Team& team, const Program& program, const V& dt) {
    Flow::drift(team, program, dt);
    if (Team::has_rare && program.forces.needs_time) {
      advance_clock(team.member, dt);
    }
  }

  /// Once the force, and any gradient, have been found.
  template <class Team, class V>
  KD_FN static void kick(Team& team, const Program& program, const Operation& op, const V& h) {
    const V dt = constant<V>(op.first()) * h;
    const bool has_gradient = Team::has_gradients && op.action == Action::gradient_kick;
    const V weight = has_gradient ? gradient_weight(op, h) : V(0.0);
    add_drag(team, program, dt, has_gradient, weight);
    if (has_gradient) {
      Flow::gradient_kick(team, program, dt, weight);
    } else {
      Flow::kick(team, program, dt);
    }
  }

  /// One step with no operation to decode, which is a fifth of the work for three bodies.
  template <class Team, class T = typename Team::Number>
  KD_FN static void alternate(Team& team, const Program& program) {
    using V = ValueOf<T>;
    const V& h = team.member.h;
    int i = 0;
    KD_ROLLED
    do {
      drift(team, program, constant<V>(program.operation(i).first()) * h);
      Flow::find_force(team, program);
      const Operation& op = program.operation(i + 1);
      if (Team::has_gradients && op.action == Action::gradient_kick) {
        Flow::find_gradient(team, program);
      }
      kick(team, program, op, h);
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
      drift(team, program, dt);
      return;
    }
    if (Team::has_rare && op.action == Action::rebase) {
      rebase(team, program, dt);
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
      if (finds && Team::has_gradients && op.action == Action::gradient_kick) {
        Flow::find_gradient(team, program);
      }
      constexpr bool shifts = Team::has_gradients && Team::has_rare;
      if (shifts && op.action == Action::displace) {
        displace(team, dt * h);
        return;
      }
      kick(team, program, op, h);
      if (shifts && op.action == Action::kick_displaced) {
        team.each([](Body<T>& b) { b.q = b.unshifted_q; });
      }
    }
  }

  template <class Team, class V, class T = typename Team::Number>
  KD_PASS static void displace(Team& team, const V& amount) {
    team.each([&](Body<T>& b) {
      b.unshifted_q = b.q;
      b.q = fused(amount, b.a, b.q);
    });
  }
};

}  // namespace kickdrift::kernels
