#pragma once

// The forces that a run can list, and their sum over a team's bodies. A split says where the bodies
// are in `seen_q`, `seen_offset` and `seen_v`, and finds the sum in `listed`.

#include "kernels/forces/force.hpp"
#include "kernels/forces/oblateness.hpp"

namespace kickdrift::kernels {

struct ListedForces : ForceList<Oblateness> {};

template <class Team>
KD_FN bool has_listed_forces(const Program& program) {
  return Team::has_rare && program.force_count > 0;
}

/// Adds `field_of(force, numbers, situation, relative dx)` for each force, with the reactions.
template <class Team, class FieldOf, class T = typename Team::Number>
KD_FN void sum_listed(Team& team, const Program& program, const T& time, FieldOf field_of) {
  using L = LeadOf<T>;
  team.each([](Body<T>& b) { b.listed = {Vec3<T>::zero(), T(0.0)}; });
  KD_UNROLL_IF_KNOWN
  for (int i = 0; i < program.force_count; ++i) {
    const ForceTerm& term = program.forces[i];
    KD_ASSERT(term.source < team.massive());
    const auto of_source = [&](auto get) {
      using X = decltype(get(*static_cast<const Body<T>*>(nullptr)));
      return team.fold(term.source + 1, X{}, get,
                       [](const X& /*earlier*/, const X& x) { return x; });
    };
    const auto place = of_source([](const Body<T>& b) {
      return Phase<T>{b.seen_q, b.seen_offset};
    });
    const auto motion = of_source([](const Body<T>& b) { return Phase<T>{b.dx, b.seen_v}; });
    const auto mu = of_source([](const Body<T>& b) { return b.mu; });
    Team::Forces::with(term.kind, [&](auto force) KD_INLINE_LAMBDA {
      team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
        const Situation<T> at = {(b.seen_q - place.q) + (b.seen_offset - place.v),
                                 b.seen_v - motion.v, time};
        const Field<T> field =
            field_of(force, team.member.force_numbers + term.first_number, at, b.dx - motion.q);
        const auto is_source = b.index == L(term.source);
        b.action = select(is_source, Vec3<T>::zero(), field.a);
        b.listed = {fused(mu, b.action, b.listed.a),
                    select(is_source, b.listed.depth, fused(mu, field.depth, b.listed.depth))};
      });
    });
    const Vec3<T> reaction = team.fold(
        team.massive(), Vec3<T>::zero(), [](const Body<T>& b) { return b.mu * b.action; },
        [](const Vec3<T>& sum, const Vec3<T>& part) { return sum + part; });
    team.each([&](Body<T>& b) {
      b.listed.a = select(b.index == L(term.source), b.listed.a - reaction, b.listed.a);
    });
  }
}

/// The accelerations, and minus the potentials with each pair counted once; or, `along_dx`, the
/// change of the accelerations when every body moves by its `dx`.
template <class Team, class T = typename Team::Number>
KD_COLD void find_listed(Team& team, const Program& program, const T& elapsed, bool along_dx) {
  using V = ValueOf<T>;
  const T time = elapsed + promote<T>(time_of(team.member, V(0.0)));
  sum_listed(team, program, time,
             [&](auto force, const V* numbers, const Situation<T>& at, const Vec3<T>& d)
                 KD_INLINE_LAMBDA {
                   if (!along_dx) {
                     return force.field(Numbers<T, V>{numbers}, at);
                   }
                   using D = Dual<T>;
                   const Situation<D> moving = {{D(at.r.x, d.x), D(at.r.y, d.y), D(at.r.z, d.z)},
                                                promote_all<D>(at.v),
                                                promote<D>(at.time)};
                   const Vec3<D> a = force.field(Numbers<D, V>{numbers}, moving).a;
                   return Field<T>{{a.x.tangent, a.y.tangent, a.z.tangent}, T(0.0)};
                 });
}

}  // namespace kickdrift::kernels
