#pragma once

// H = H_Kepler + H_interaction in Jacobi coordinates (Wisdom & Holman 1991). The centre of mass
// moves in a straight line, which the host adds, unless a force moves it. The first body's q and v
// are then its own.

#include "kernels/forces/gravity.hpp"
#include "kernels/forces/listed.hpp"
#include "kernels/observers/resolution.hpp"
#include "kernels/splits/straight.hpp"
#include "kernels/splits/two_body.hpp"

namespace kickdrift::kernels {

/// An entry of a scan that starts from zero or, `FromFirst`, from the first body's.
template <class X, class Weight, bool FromFirst = false>
struct Weighted {
  X x;
  Weight weight;

  KD_FN X start() const { return FromFirst ? x : X{}; }
};

/// Jacobi vectors to vectors relative to the first body: each adds the centre of mass before it.
/// Returns that of all.
template <auto From, auto To, class Team, class T = typename Team::Number>
KD_FN Vec3<T> from_jacobi(Team& team) {
  using Entry = Weighted<Vec3<T>, ValueOf<T>>;
  return team.scan(
      [](const Body<T>& b) {
        return Entry{b.*From, b.jacobi_weight};
      },
      [](const Vec3<T>& centre, const Entry& e) { return fused(e.weight, e.x, centre); },
      [](Body<T>& b, const Vec3<T>& centre, const auto& mask) {
        b.*To = only(mask, b.*From + centre);
      });
}

/// The same, but in the kernel's frame if a force moves the centre of mass.
template <auto From, auto To, class Team, class T = typename Team::Number>
KD_FN void from_jacobi(Team& team, const Program& program) {
  Vec3<T> first = Vec3<T>::zero();
  if (moves_centre<Team>(program)) {
    first = team.from(0, [](const Body<T>& b) { return b.*From; });
  }
  const Vec3<T> centre = from_jacobi<From, To>(team);
  if (moves_centre<Team>(program)) {
    team.at(0, [](Body<T>& b, const auto& mask) { b.*To = where(mask, Vec3<T>::zero(), b.*To); });
    team.each([&](Body<T>& b) { b.*To = b.*To + (first - centre); });
  }
}

/// Accelerations to Jacobi coordinates.
template <auto From, auto To, class Team, class T = typename Team::Number>
KD_FN void less_inner_mean(Team& team, const Program& program) {
  using Entry = Weighted<Vec3<T>, ValueOf<T>, true>;
  const Vec3<T> centre = team.scan(
      [](const Body<T>& b) {
        return Entry{b.*From, b.jacobi_weight};
      },
      [](const Vec3<T>& mean, const Entry& e) { return fused(e.weight, e.x - mean, mean); },
      [](Body<T>& b, const Vec3<T>& mean, const auto& mask) {
        b.*To = only(mask, b.*From - mean);
      });
  if (moves_centre<Team>(program)) {
    team.at(0, [&](Body<T>& b, const auto& mask) { b.*To = where(mask, centre, b.*To); });
  }
}

/// The summed pulls in Jacobi coordinates, less the part `kepler(body)` that the drift accounts
/// for. The second body has no such part when the first pair has been left out.
template <auto To, class Team, class Kepler, class T = typename Team::Number>
KD_FN void to_jacobi(Team& team, const Program& program, Kepler kepler) {
  less_inner_mean<&Body<T>::pull, To>(team, program);
  team.each_beyond(program.skip_first_pair ? 1 : 0, [&](Body<T>& b, const auto& mask) {
    b.*To = where(mask, kepler(b, b.*To), b.*To);
  });
}

/// `Judged` if it notes the signs that a step is too long.
template <bool Judged>
struct JacobiFlow {
  static constexpr bool is_gravity = true;
  static constexpr bool has_kepler_drifts = true;

  template <class Team, class V, class T = typename Team::Number>
  KD_PASS static void drift(Team& team, const Program& program, const V& dt) {
    if (moves_centre<Team>(program)) {  // A team of lanes would wipe its low parts.
      team.at(0, [&](Body<T>& b, const auto& /*mask*/) { b.centre_low = b.low; });
    }
    team.each_beyond(0, [&](Body<T>& b, const auto& mask) KD_INLINE_LAMBDA {
      const Gauss<T> gauss = gauss_functions(b.q, b.v, b.kepler_mu, dt);
      KD_REREAD();
      if constexpr (Judged) {
        b.unresolved.pericentre =
            b.unresolved.pericentre || both(mask, LeadOf<T>(most_swing) < lead(gauss.f));
      }
      // Uncompensated, the low parts stay zero.
      const Phase<T> change = {gauss.q_change(b.q, b.v, promote_all<T>(b.low.q)),
                               gauss.v_change(b.q, b.v, promote_all<T>(b.low.v))};
      if (program.compensated) {
        add_keeping_low(b.q, b.low.q, only(mask, change.q));
        add_keeping_low(b.v, b.low.v, only(mask, change.v));
      } else {
        b.q = b.q + only(mask, change.q);
        b.v = b.v + only(mask, change.v);
      }
    });
    if (moves_centre<Team>(program)) {
      team.at(0, [&](Body<T>& b, const auto& mask) {
        Vec3<T> q = b.q;
        accumulate(program.compensated, q, b.centre_low.q, dt, b.v);
        b.q = where(mask, q, b.q);
        b.low = {where(mask, b.centre_low.q, b.low.q), where(mask, b.centre_low.v, b.low.v)};
      });
    }
  }

  /// Moves into the drifts what the forces add to the first body's attraction, `elapsed` after the
  /// clock. The kicks take it out again, so any amount gives a valid split.
  template <class Team, class T = typename Team::Number>
  KD_COLD static void rebase(Team& team, const ForceProgram& forces, const T elapsed) {
    if (forces.needs_time) {
      set_force_time(team, forces, elapsed);
    }
    sum_stateless<central_part>(team, forces);
    team.each([](Body<T>& b) { b.kepler_mu = b.facts->kepler_mu + value(b.listed.x); });
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_force(Team& team, const Program& program) {
    using B = Body<T>;
    const Vec3<T> centre = from_jacobi<&B::q, &B::x>(team);
    const Attraction<T, &B::x, &B::pull> attraction{{}, law_of<T>(team, program)};
    if constexpr (Judged) {
      team.interact(TidalAttraction<T, &B::x, &B::pull, false>{attraction},
                    program.skip_first_pair);
      note_tides(team);
    } else {
      team.interact(attraction, program.skip_first_pair);
    }
    if (Team::has_rare && program.forces.has_offsets) {
      const Vec3<T> first = team.from(0, [](const B& b) { return b.q; }) - centre;
      team.each([&](B& b) { b.seen_offset = first; });
    }
    if (has_listed_forces<Team>(program)) {
      find_listed_pull<&B::x>(team, program.forces, T(0.0));
      if (program.forces.has_pull) {
        team.each([](B& b) { b.pull = b.pull + b.listed; });
      }
    }
    to_jacobi<&B::a>(team, program, [](const B& b, const Vec3<T>& a) {
      return fused(b.kepler_mu * powers_from_square(dot(b.q, b.q)).third, b.q, a);
    });
  }

  /// The change of the interaction's acceleration along itself.
  template <class Team, class T = typename Team::Number>
  KD_PASS static void find_gradient(Team& team, const Program& program) {
    using B = Body<T>;
    from_jacobi<&B::a, &B::dx>(team, program);
    team.interact(AttractionGradient<T, &B::x, &B::dx, &B::pull>{{}, law_of<T>(team, program)},
                  program.skip_first_pair);
    if (Team::has_rare && program.forces.has_pull) {
      sum_listed<gradient_part, &B::x>(team, program.forces);
      team.each([](B& b) { b.pull = b.pull + b.listed; });
    }
    to_jacobi<&B::g>(team, program, [](const B& b, const Vec3<T>& g) {
      const Powers<T> inverse = powers_from_square(dot(b.q, b.q));
      const T radial = ValueOf<T>(3.0) * inverse.second * dot(b.q, b.a);
      return fused(b.kepler_mu * inverse.third, subtract_product(radial, b.q, b.a), g);
    });
  }

  /// Adds to `a` the drag of a kick of length 2 `half`.
  template <class Team, class T = typename Team::Number>
  KD_COLD static void add_drag(Team& team, const Program& program, const T half) {
    using B = Body<T>;
    if (!program.forces.sees_jacobi) {
      from_jacobi<&B::coasting_v, &B::coasting_v>(team, program);
    }
    find_listed_drag<&B::x>(team, program.forces, half);
    if (!program.forces.sees_jacobi) {
      less_inner_mean<&B::listed, &B::listed>(team, program);
    }
    each_moving(team, program, [](B& b) { b.a = b.a + b.listed; });
  }

  /// In a team of lanes the first body is always visited, but rests unless it is the centre.
  template <class Team, class Visit>
  KD_FN static void each_moving(Team& team, const Program& program, Visit visit) {
    team.each_beyond(0, [&](auto& b, const auto& /*mask*/) { visit(b); });
    if constexpr (Team::has_rare && Team::skips_bodies) {
      if (program.forces.moves_centre) {
        team.at(0, [&](auto& b, Always /*mask*/) { visit(b); });
      }
    }
  }

  template <class Team, class V>
  KD_FN static void kick(Team& team, const Program& program, const V& step) {
    const V dt = step;
    each_moving(team, program, [&](auto& b) { kick_body(program.compensated, b, dt); });
  }

  template <class Team, class V>
  KD_PASS static void gradient_kick(Team& team, const Program& program, const V& dt,
                                    const V& weight) {
    each_moving(team, program,
                [&](auto& b) { gradient_kick_body(program.compensated, b, dt, weight); });
  }

  /// Puts into `Out` the state that `get` stands for, relative to the first body. Returns that of
  /// the centre of mass.
  template <auto Out, class Team, class Get>
  KD_FN static auto about_first(Team& team, Get get) {
    using L = LeadOf<typename Team::Number>;
    team.each([&](auto& b) { b.*Out = get(b); });
    if constexpr (Team::has_rare && Team::skips_bodies) {
      team.at(0, [](auto& b, Always /*mask*/) { b.*Out = {Vec3<L>::zero(), Vec3<L>::zero()}; });
    }
    return each_about_first(
        team, [](const auto& b) { return b.*Out; },
        [](auto& b, const Phase<L>& state, const auto& mask) {
          b.*Out = {only(mask, state.q), only(mask, state.v)};
        });
  }

  /// Hands it to `visit` instead, and calls `get` twice for a body.
  template <class Team, class Get, class Visit>
  KD_FN static auto each_about_first(Team& team, Get get, Visit visit) {
    using L = LeadOf<typename Team::Number>;
    using Entry = Weighted<Phase<L>, L>;
    return team.scan(
        [&](const auto& b) {
          return Entry{get(b), lead(b.jacobi_weight)};
        },
        [](const Phase<L>& c, const Entry& e) {
          return Phase<L>{fused(e.weight, e.x.q, c.q), fused(e.weight, e.x.v, c.v)};
        },
        [&](auto& b, const Phase<L>& c, const auto& mask) {
          visit(b, Phase<L>{get(b).q + c.q, get(b).v + c.v}, mask);
        });
  }

  /// As `about_first`, relative to the centre of mass. It is not drifted to the step's end, which
  /// would cost as much as the step.
  template <auto Out, class Team, class Get>
  KD_FN static void sample(Team& team, const DeferredDrift& /*deferred*/, Get get) {
    const auto centre = about_first<Out>(team, get);
    team.each([&](auto& b) { b.*Out = {(b.*Out).q - centre.q, (b.*Out).v - centre.v}; });
  }

  template <class Team, class T = typename Team::Number>
  KD_PASS static void close_sample(Team& team, const DeferredDrift& deferred) {
    using L = LeadOf<T>;
    const L dt = L(deferred.length) * lead(team.member.h);
    sample<&Body<T>::sample>(team, deferred, [&](const Body<T>& b) {
      const Vec3<L> q = leads(b.q);
      const Vec3<L> v = leads(b.v);
      const Gauss<L> gauss = gauss_functions(q, v, lead(b.kepler_mu), dt);
      const auto orbits = L(0.0) < b.index;
      return Phase<L>{only(orbits, gauss.q_change(q, v, q)), only(orbits, gauss.v_change(q, v, v))};
    });
  }

  template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
  KD_FN static void restore_centre(Team& team, const Program& program) {
    const L dt = L(program.after.length) * lead(team.member.h);
    const Phase<L> centre = team.from(0, [&](const Body<T>& b) {
      return Phase<L>{fused(dt, leads(b.v), leads(b.q)), leads(b.v)};
    });
    team.each([&](Body<T>& b) { b.sample = {b.sample.q + centre.q, b.sample.v + centre.v}; });
  }

  template <class Team>
  KD_FN static auto centre(Team& /*team*/) {
    using L = LeadOf<typename Team::Number>;
    return Phase<L>{Vec3<L>::zero(), Vec3<L>::zero()};
  }
};

using KeplerFlow = JacobiFlow<true>;

}  // namespace kickdrift::kernels
