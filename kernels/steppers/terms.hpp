#pragma once

// One trial step as a weighted sum of terms that all start from the same state (Chin 2010, eq.
// 2.12). Terms hold increments, not states, so their large weights magnify only the increments'
// rounding.

#include "kernels/forces/listed.hpp"
#include "kernels/splits/regularized.hpp"
#include "kernels/splits/straight.hpp"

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
      if constexpr (Flow::is_gravity && Team::has_rare) {
        if (has_drag<Team>(program)) {
          const T half = V(0.5) * dt;
          team.each([&](Body<T>& b) { b.coasting_v = fused(half, b.a, b.v + b.term.v); });
          Flow::add_drag(team, program, half);
        }
      }
      if (regularized && team.massive() < team.bodies()) {
        trial.term.binding = fused(dt, missing_power(team, program, dt), trial.term.binding);
      }
      if (regularized && has_listed_forces<Team>(program)) {
        trial.term.binding = subtract_product(dt, listed_power(team, dt), trial.term.binding);
      }
      kick(team, dt);
    }
  }

  template <class Team, class T>
  KD_PASS static void drift(Team& team, const T& step) {
    const T dt = step;
    team.each([&](Body<T>& b) { drift_increment(b, dt); });
  }

  template <class Team, class T>
  KD_PASS static void kick(Team& team, const T& step) {
    const T dt = step;
    team.each([&](Body<T>& b) { kick_increment(b, dt); });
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
