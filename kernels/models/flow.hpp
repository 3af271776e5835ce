#pragma once

// A system, as code.hpp defines it, in the form that the steppers drive.

#include "kernels/models/code.hpp"
#include "kernels/number/elementary.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

/// `elapsed` after the member's clock.
template <class T, class V = ValueOf<T>>
KD_FN Setting<V> setting_of(const Member<T>& m, const V& elapsed) {
  const V* p = m.model_parameters;
  const V time = time_of(m, elapsed);
  return {{p[0], p[1], p[2], p[3], p[4]}, time, m.softening2, m.model_variant};
}

/// The stops look for a lost state in the first component alone, which a model need not couple to
/// the others.
template <class T>
KD_FN void spread_loss(T& first, const Vec3<T>& others) {
  first = select(is_finite(lead(others.x) + lead(others.y) + lead(others.z)), first, T(infinity));
}

template <class System>
struct ModelFlow : StraightFlow {
  static constexpr bool is_gravity = false;

  template <class Team>
  KD_FN static auto centre(Team& /*team*/) {
    using L = LeadOf<typename Team::Number>;
    return Phase<L>{Vec3<L>::zero(), Vec3<L>::zero()};
  }

  template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
  KD_FN static L energy(Team& team, const Program& /*program*/) {
    const Body<T>& b = team.body[0];
    const auto s = setting_of(team.member, ValueOf<T>(0.0));
    const auto* p = s.parameters;
    const Setting<L> setting = {{lead(p[0]), lead(p[1]), lead(p[2]), lead(p[3]), lead(p[4])},
                                lead(s.time),
                                lead(s.softening2),
                                s.variant};
    const Energy<L> terms = System::energy(setting, b.sample);
    return terms.kinetic + terms.potential;
  }
};

/// H = |v|^2 / 2 + V(q, t). Time advances with the drifts, and a kick holds it still.
template <class System>
struct PotentialFlow : ModelFlow<System> {
  template <class Team, class V>
  KD_FN static void drift(Team& team, const Program& program, const V& dt) {
    StraightFlow::drift(team, program, dt);
    advance_clock(team.member, dt);
  }

  template <class Team, class T = typename Team::Number>
  KD_FN static void find_force(Team& team, const Program& /*program*/) {
    find_force_at(team, team.body[0].q, ValueOf<T>(0.0));
  }

  template <class Team, class T = typename Team::Number>
  KD_FN static void find_term_force(Team& team, const Program& /*program*/, const T& elapsed) {
    find_force_at(team, team.body[0].q + team.body[0].term.q, value(elapsed));
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_gradient(Team& team, const Program& /*program*/) {
    Body<T>& b = team.body[0];
    b.g = System::force_change(setting_of(team.member, ValueOf<T>(0.0)), b.q, b.a);
  }

 private:
  template <class Team, class T>
  KD_PASS static void find_force_at(Team& team, const Vec3<T>& q, const ValueOf<T>& elapsed) {
    Body<T>& b = team.body[0];
    b.a = System::force(setting_of(team.member, elapsed), q);
    spread_loss(b.a.x, b.a);
  }
};

/// A sum of parts that can each be solved. Time advances with the first, which is the drift.
template <class System>
struct ExactFlows : ModelFlow<System> {
  static constexpr int flows = System::flows;

  template <class Team, class V>
  KD_FN static void drift(Team& team, const Program& /*program*/, const V& dt) {
    flow(team, 0, dt);
    advance_clock(team.member, dt);
  }

  template <class Team, class V, class T = typename Team::Number>
  KD_PASS static void flow(Team& team, int part, const V& dt) {
    Body<T>& b = team.body[0];
    const Phase<T> added = change(setting_of(team.member, V(0.0)), part, Phase<T>{b.q, b.v}, dt);
    add_keeping_low(b.q, b.low.q, added.q + promote_all<T>(b.low.q));
    add_keeping_low(b.v, b.low.v, added.v + promote_all<T>(b.low.v));
  }

  template <class V, class T>
  KD_APART static Phase<T> change(const Setting<V>& setting, int part, const Phase<T>& state,
                                  const V& dt) {
    Phase<T> added = System::change(setting, part, state, dt);
    spread_loss(added.v.x, added.q + added.v);
    return added;
  }
};

/// A weighted sum of products of exact flows.
template <class System>
struct Terms<ExactFlows<System>> {
  template <class Team, class T = typename Team::Number>
  KD_PASS static void attempt(Team& team, const Program& program, const ValueOf<T>& h,
                              Trial<T>& /*trial*/) {
    using V = ValueOf<T>;
    Body<T>& b = team.body[0];
    b.sum = {Vec3<T>::zero(), Vec3<T>::zero()};
    b.error = {Vec3<V>::zero(), Vec3<V>::zero()};
    V elapsed(0.0);
    KD_ROLLED
    for (int i = 0; i < program.length; ++i) {
      const Operation& op = program.operation(i);
      const V first = constant<V>(op.first());
      if (op.action == Action::begin_term) {
        begin(team);
        elapsed = V(0.0);
      } else if (op.action == Action::end_term) {
        const V second = constant<V>(op.second());
        b.sum = {fused(first, b.term.q, b.sum.q), fused(first, b.term.v, b.sum.v)};
        b.error = {fused(second, values(b.term.q), b.error.q),
                   fused(second, values(b.term.v), b.error.v)};
      } else {
        const Phase<T> added =
            ExactFlows<System>::change(setting_of(team.member, elapsed), op.slot,
                                       Phase<T>{b.q + b.term.q, b.v + b.term.v}, first * h);
        b.term = {b.term.q + added.q, b.term.v + added.v};
        elapsed = op.action == Action::drift ? fused(first, h, elapsed) : elapsed;
      }
    }
  }

  template <class Team, class T = typename Team::Number>
  KD_FN static void begin(Team& team) {
    Body<T>& b = team.body[0];
    b.term = {promote_all<T>(b.low.q), promote_all<T>(b.low.v)};
  }
};

template <class System>
using FlowOf = std::conditional_t<System::flows == 0, PotentialFlow<System>, ExactFlows<System>>;

}  // namespace kickdrift::kernels
