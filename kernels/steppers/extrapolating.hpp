#pragma once

// The time loop for steps that are tried before they are taken: sums of terms, tableaux, adaptive
// steps and the regularized split.
//
// A step that would pass the goal is dropped, never shortened, so the orbit does not depend on
// where outputs fall. The host then asks for steps `to_goal`, on a copy.

#include "kernels/observers/watch.hpp"
#include "kernels/splits/hybrid.hpp"
#include "kernels/steppers/terms.hpp"

namespace kickdrift::kernels {

template <class Flow>
struct Extrapolating {
  static constexpr bool keeps_clock = true;
  static constexpr bool rejects = true;
  static constexpr bool takes_notes = Flow::is_gravity;

  /// Makes up to `limit` attempts. Each lane's successes are in `member.accepted`.
  template <class Team, class T = typename Team::Number>
  KD_FN static int run(Team& team, const Program& program, int limit) {
    using L = LeadOf<T>;
    Member<T>& m = team.member;
    if constexpr (Flow::is_gravity) {
      if (program.regularized && team.any(lead(m.binding) == L(infinity))) {
        bind(team, program);
      }
    }
    begin_watch<Flow>(team, program);
    m.accepted = L(0.0);
    int attempts = 0;
    auto moved = L(0.0) < L(0.0);
    auto trigger = moved;
    auto leaves = moved;
    do {
      if (follows_paths<Team>(program)) {
        team.each([](Body<T>& b) {  // A stop is reached from here.
          b.event->previous = {values(b.q), values(b.v)};
          b.event->previous_low = b.low;
        });
      }
      moved = step(team, program);
      ++attempts;
      trigger = watch<Flow>(team, program, moved);
      if constexpr (can_switch<Flow, Team>) {
        if (program.switching.is_on) {
          take_sample<Flow>(team, program.after);
          leaves = allows_kepler_steps(team, program) && moved;
        }
      }
    } while (!team.should_return(trigger || leaves || L(0.0) < m.arrived || has_ended(m),
                                 attempts >= limit));
    m.mode = select(leaves, code_of<L>(Mode::leaving_adaptive), m.mode);
    m.has_candidates = L(0.0);
    if (team.any(trigger)) {
      settle(team, program, moved);
    }
    return attempts;
  }

 private:
  /// Sets B = U - T. At the start it also turns h from a time into a step of the new variable.
  template <class Team, class T = typename Team::Number>
  KD_COLD static void bind(Team& team, const Program& program) {
    using L = LeadOf<T>;
    Member<T>& m = team.member;
    Terms<Flow>::begin(team);
    Flow::find_term_force(team, program, T(0.0));
    const T depth = potential_depth(team);
    const auto unset = lead(m.binding) == L(infinity);
    // The first pass leaves the rounding of T, which the second moves into the low part.
    m.binding = select(unset, T(0.0), m.binding);
    m.binding_low = select(unset, L(0.0), m.binding_low);
    const T gain = kinetic_gain(team);
    KD_ROLLED
    for (int pass = 0; pass < 2; ++pass) {
      add_to_binding(m, depth - (drift_rate(team) + gain), unset);
    }
    m.h = select(unset && L(0.0) < m.unscaled, m.h * value(depth), m.h);
    m.unscaled = select(unset, L(0.0), m.unscaled);
  }

  template <class T>
  KD_FN static void add_to_binding(Member<T>& m, const T& change, const MaskOf<T>& mask) {
    if constexpr (keeps_low<T>) {
      const auto lost = two_sum(lead(m.binding), lead(change)).lo;
      m.binding_low = select(mask, m.binding_low + lost, m.binding_low);
    }
    m.binding = select(mask, m.binding + change, m.binding);
  }

  /// One attempt. Returns where it was taken.
  template <class Team, class T = typename Team::Number>
  KD_FN static MaskOf<T> step(Team& team, const Program& program) {
    using V = ValueOf<T>;
    using L = LeadOf<T>;
    Member<T>& m = team.member;
    const bool regularized = Flow::is_gravity && program.regularized;
    const V left = time_left(m);
    V h = program.whole || program.to_goal ? m.h : m.partial;
    Trial<T> trial = {{T(0.0), T(0.0)}, {T(0.0), T(0.0)}, V(0.0), T(1.0), T(0.0)};
    if (regularized) {
      trial.drift_rate = drift_rate(team);
    }
    if (program.to_goal) {
      V wanted = left;
      if (regularized) {
        Terms<Flow>::begin(team);
        wanted = left * value(trial.drift_rate + kinetic_gain(team));
      }
      const V longest = select(lead(h) * lead(wanted) < L(0.0), -h, h);
      h = select(magnitude(lead(wanted)) < magnitude(lead(h)), wanted, longest);
    }

    Terms<Flow>::attempt(team, program, h, trial);
    const V dt = regularized ? value(trial.sum.time) : h;

    auto good = L(0.0) == L(0.0);
    V next = m.h;
    if (program.tolerance > 0) {
      const L error2 = relative_error2(team, program, trial);
      good = error2 <= L(1.0);
      next = promote<V>(growth(error2, program)) * h;
    }
    const auto overshoots = L(0.0) < lead(dt - left) * sign_of(lead(h));
    auto taken = good;
    if (program.to_goal) {
      // A step past the goal would show the stops a state that is never reached. It is dropped,
      // and the next aims as far short.
      const auto is_there =
          magnitude(lead(left - dt)) <= L(epsilon<T>) * magnitude(lead(m.partial));
      const auto is_past = overshoots && !is_there;
      const V share = left / dt;
      const V shorter = select(L(0.75) < lead(share), share * share, V(0.5)) * h;
      taken = good && !is_past;
      m.h = select(good && is_past, shorter, select(good, m.h, next));
      m.arrived = select(taken && is_there, L(1.0), L(0.0));
    } else if (program.clocked) {
      taken = good && !overshoots;
      m.arrived = select(good && overshoots, L(1.0), L(0.0));
      m.h = select(good && overshoots, m.h, next);
    }
    if (program.clocked) {
      // The clock runs back, or its steps are too short even for its compensation term: a
      // collision, a state that is lost, or a fixed step that is far too long.
      const L least =
          program.to_goal ? L(0.0) : L(16 * epsilon<L> * epsilon<L>) * magnitude(lead(m.clock));
      const auto advances = least < lead(dt) * sign_of(lead(h));
      const auto stuck = (good && !advances) || magnitude(lead(dt)) <= least ||
                         lead(m.h) == L(0.0) || !is_finite(lead(m.h));
      end_where(m, stuck, Status::non_finite);
      taken = taken && advances;
    }
    commit(team, trial, dt, taken);
    return taken;
  }

  template <class L>
  KD_FN static L sign_of(const L& x) {
    return select(x < L(0.0), L(-1.0), L(1.0));
  }

  /// The square of the largest error over the largest change, in units of the tolerance. Changes
  /// and not states set the scale, so a close pair is not measured against the whole system.
  template <class Team, class T>
  KD_PASS static LeadOf<T> relative_error2(Team& team, const Program& program,
                                           const Trial<T>& trial) {
    using L = LeadOf<T>;
    struct Sizes {
      L q;
      L v;
      L q_error;
      L v_error;
    };
    L scale(1 / program.tolerance);
    if (Flow::is_gravity && program.regularized) {
      // No step gets below the rounding of T + B. Where that matters, gravity is as nothing to T.
      const L precision(256 * epsilon<T> * (keeps_low<T> ? epsilon<T> : 1));
      scale = lesser(magnitude(lead(trial.drift_rate) / (precision * lead(team.member.binding))),
                     scale);
    }
    const auto largest = [&](const auto& vector, const Body<T>& b) {
      const Vec3<L> a = leads(vector);
      const L size = greater(magnitude(a.x), greater(magnitude(a.y), magnitude(a.z)));
      // A NaN must fail the step, and `greater` could drop it.
      return select(L(0.0) < b.alive, select(is_finite(a.x + a.y + a.z), size, L(infinity)),
                    L(0.0));
    };
    // A formula can be noisier than the tolerance, and no step would pass. So with listed forces an
    // error within the rounding of the velocities does.
    const auto change_of = [&](const Body<T>& b) {
      return has_listed_forces<Team>(program)
                 ? largest(b.sum.v, b) + L(epsilon<T> / program.tolerance) * largest(b.v, b)
                 : largest(b.sum.v, b);
    };
    const Sizes most = team.fold(
        team.bodies(), Sizes{L(0.0), L(0.0), L(0.0), L(0.0)},
        [&](const Body<T>& b) {
          return Sizes{largest(b.sum.q, b), change_of(b), largest(b.error.q, b),
                       largest(b.error.v, b)};
        },
        [](const Sizes& a, const Sizes& b) {
          return Sizes{greater(a.q, b.q), greater(a.v, b.v), greater(a.q_error, b.q_error),
                       greater(a.v_error, b.v_error)};
        });
    const auto ratio = [&](const L& error, const L& size) {
      const L quotient = select(L(0.0) < size, error / size, L(0.0));
      return select(is_finite(size + error), scale * quotient, L(infinity));
    };
    const L time = ratio(magnitude(lead(trial.time_error)), magnitude(lead(trial.sum.time)));
    const L error =
        greater(time, greater(ratio(most.q_error, most.q), ratio(most.v_error, most.v)));
    return error * error;
  }

  /// 0.9 error^(-1/order), kept between about 1/5 and 2.
  template <class L>
  KD_FN static L growth(const L& error2, const Program& program) {
    const L bounded = greater(lesser(error2, L(1e30)), L(1e-30));
    const L exponent = L(-0.25 * program.error_exponent) * logarithm(bounded);
    const L x = greater(lesser(exponent, L(0.2)), L(-0.4));
    const L quarter = fused(x, fused(L(0.5), x, L(1.0)), L(1.0));  // exp(x)
    return L(0.9) * (quarter * quarter) * (quarter * quarter);
  }

  template <class Team, class T>
  KD_PASS static void commit(Team& team, const Trial<T>& trial, const ValueOf<T>& dt,
                             const MaskOf<T>& taken) {
    using V = ValueOf<T>;
    using L = LeadOf<T>;
    const auto add = [&](T& x, L& low, const T& change) {
      if constexpr (keeps_low<T>) {
        low = select(taken, two_sum(lead(x), lead(change)).lo, low);
      }
      x = select(taken, x + change, x);
    };
    team.each([&](Body<T>& b) {
      add(b.q.x, b.low.q.x, b.sum.q.x);
      add(b.q.y, b.low.q.y, b.sum.q.y);
      add(b.q.z, b.low.q.z, b.sum.q.z);
      add(b.v.x, b.low.v.x, b.sum.v.x);
      add(b.v.y, b.low.v.y, b.sum.v.y);
      add(b.v.z, b.low.v.z, b.sum.v.z);
    });
    Member<T>& m = team.member;
    add_to_binding(m, trial.sum.binding, taken);
    const V step = select(taken, dt, V(0.0));
    if constexpr (keeps_low<T>) {
      const auto clock = DoubleDouble<L>(m.clock, m.clock_low) + DoubleDouble<L>(step, L(0.0));
      m.clock = select(taken, clock.hi, m.clock);
      m.clock_low = select(taken, clock.lo, m.clock_low);
    } else {
      m.clock = select(taken, m.clock + step, m.clock);
    }
    m.span = lead(step);
    m.accepted = select(taken, m.accepted + L(1.0), m.accepted);
  }
};

}  // namespace kickdrift::kernels
