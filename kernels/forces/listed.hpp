#pragma once

// The forces that a run lists, summed over a team's bodies into `listed`. `Position` is the field
// in which a split keeps where the bodies are; their velocities are in `seen_v`.

#include "kernels/forces/interpreter.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

template <class Team>
KD_FN bool has_listed_forces(const Program& program) {
  return Team::has_rare && program.forces.count > 0;
}

template <class Team>
KD_FN bool has_drag(const Program& program) {
  return Team::has_rare && program.forces.drag_evaluations > 0;
}

template <class Team>
KD_FN bool moves_centre(const Program& program) {
  return Team::has_rare && program.forces.moves_centre;
}

template <class T>
KD_FN T present_mu(const Body<T>& b, const ForceProgram& forces) {
  return forces.changes_bodies ? b.gain + b.mu : promote<T>(b.mu);
}

template <class T>
KD_FN T present_radius(const Body<T>& b, const ForceProgram& forces) {
  const T radius = promote<T>(b.facts->radius);
  return forces.changes_bodies ? b.growth + radius : radius;
}

template <class T>
KD_FN void put_own_inputs(const Column<T>& to, const Body<T>& b, const ForceProgram& forces,
                          const Segment& segment) {
  if (segment.reads(Input::mu)) {
    to[Input::mu] = present_mu(b, forces);
  }
  if (segment.reads(Input::radius)) {
    to[Input::radius] = present_radius(b, forces);
  }
  KD_UNROLL_IF_KNOWN
  for (int i = 0; i < forces.body_numbers; ++i) {
    to[static_cast<int>(Input::own) + i] = promote<T>(b.facts->numbers[i]);
  }
}

/// Runs the segment for each body where `is_due(body)`, after `fill(column, body)`. The results go
/// into `action`, and are added to `listed`.
template <class Team, class Code, class IsDue, class Fill, class T = typename Team::Number>
KD_FN void act(Team& team, const ForceProgram& forces, const Code& segment, IsDue is_due,
               Fill fill) {
  T* const registers = team.member.registers;
  const auto take = [&](Body<T>& b, int column) KD_INLINE_LAMBDA {
    b.action = only(is_due(b), Column<T>{registers + column}.results(segment));
    b.listed = b.listed + b.action;
  };
  Body<T>* waiting = nullptr;
  team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
    if (!any(is_due(b))) {
      b.action = Vec3<T>::zero();
      return;
    }
    const Column<T> column = {registers + (waiting != nullptr ? 1 : 0)};
    fill(column, b);
    put_own_inputs(column, b, forces, segment);
    if constexpr (columns_of<T> == 1) {
      run_segment<1>(forces, segment, registers);
      take(b, 0);
    } else if (waiting == nullptr) {
      waiting = &b;
    } else {
      run_segment<2>(forces, segment, registers);
      take(*waiting, 0);
      take(b, 1);
      waiting = nullptr;
    }
  });
  if constexpr (columns_of<T> == 2) {
    if (waiting != nullptr) {
      run_segment<1>(forces, segment, registers);
      take(*waiting, 0);
    }
  }
}

/// Calls `visit(body, get(partner), its mu, its number)` for each body and each massive one. The
/// number of a follower is NaN, since it has no mass and may be lost.
template <class Team, class Get, class Visit, class T = typename Team::Number>
KD_FN void with_each_massive(Team& team, const ForceProgram& forces, Get get, Visit visit) {
  using L = LeadOf<T>;
  KD_UNROLL_IF_KNOWN
  for (int j = 0; j < team.massive(); ++j) {
    const L number = team.from(j, [](const Body<T>& b) {
      return select(L(0.0) < lead(b.mu), b.facts->number, L(not_a_number));
    });
    const T mu = team.from(j, [&](const Body<T>& b) { return present_mu(b, forces); });
    const auto shown = team.from(j, get);
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA { visit(b, shown, mu, number); });
  }
}

/// Each body's `jacobi` state and `inner_mu`, in the user's order whatever the team's.
template <auto Position, class Team, class T = typename Team::Number>
KD_FN void find_inner_centres(Team& team, const ForceProgram& forces) {
  const auto state = [&](const Body<T>& b) {
    return Phase<T>{forces.has_offsets ? b.*Position + b.seen_offset : b.*Position, b.seen_v};
  };
  team.each([](Body<T>& b) {
    b.jacobi = {Vec3<T>::zero(), Vec3<T>::zero()};
    b.inner_mu = T(0.0);
  });
  with_each_massive(team, forces, state,
                    [&](Body<T>& b, const Phase<T>& other, const T& mu, const LeadOf<T>& number) {
                      const auto is_inner = number < b.facts->number;
                      const Phase<T> apart = state(b) - other;
                      b.jacobi = {select(is_inner, fused(mu, apart.q, b.jacobi.q), b.jacobi.q),
                                  select(is_inner, fused(mu, apart.v, b.jacobi.v), b.jacobi.v)};
                      b.inner_mu = select(is_inner, b.inner_mu + mu, b.inner_mu);
                    });
  team.each([](Body<T>& b) {
    const T share = inverse(b.inner_mu);
    b.jacobi = {share * b.jacobi.q, share * b.jacobi.v};
  });
}

/// A body and those before it share the reaction, so that only its own Jacobi velocity changes.
template <class Team, class T = typename Team::Number>
KD_FN void react_on_inner(Team& team, const ForceProgram& forces) {
  with_each_massive(
      team, forces,
      [&](const Body<T>& b) { return inverse(b.inner_mu + present_mu(b, forces)) * b.action; },
      [](Body<T>& b, const Vec3<T>& action, const T& mu, const LeadOf<T>& number) {
        b.listed =
            select(b.facts->number <= number, subtract_product(mu, action, b.listed), b.listed);
      });
}

/// Each body's Newtonian acceleration and potential, and its velocity about the centre of mass.
template <auto Position, class Team, class T = typename Team::Number>
KD_FN void find_newtonian_fields(Team& team, const ForceProgram& forces) {
  team.each([](Body<T>& b) {
    b.newtonian = {Vec3<T>::zero(), T(0.0)};
    b.jacobi.v = Vec3<T>::zero();
    b.inner_mu = T(0.0);
  });
  with_each_massive(
      team, forces, [](const Body<T>& b) { return b.seen_v; },
      [&](Body<T>& b, const Vec3<T>& v, const T& mu, const LeadOf<T>& number) {
        const auto counts = is_finite(number);
        b.jacobi.v = select(counts, fused(mu, b.seen_v - v, b.jacobi.v), b.jacobi.v);
        b.inner_mu = select(counts, b.inner_mu + mu, b.inner_mu);
      });
  with_each_massive(
      team, forces,
      [&](const Body<T>& b) {
        return Phase<T>{b.*Position, forces.has_offsets ? b.seen_offset : Vec3<T>::zero()};
      },
      [&](Body<T>& b, const Phase<T>& other, const T& mu, const LeadOf<T>& number) {
        Vec3<T> r = other.q - b.*Position;
        r = forces.has_offsets ? r + (other.v - b.seen_offset) : r;
        const Powers<T> p = powers_from_square(dot(r, r));
        const Field<T> sum = {fused(mu * p.third, r, b.newtonian.a),
                              fused(mu, p.first, b.newtonian.depth)};
        b.newtonian =
            select(number < b.facts->number || b.facts->number < number, sum, b.newtonian);
      });
}

/// What a term does between each body and the massive one at `place`, or the origin if that is
/// negative.
template <Part P, auto Position, class Team, class Code, class T = typename Team::Number>
KD_FN void act_from(Team& team, const ForceProgram& forces, int number, const ForceTerm& term,
                    const Code& segment, int place) {
  using L = LeadOf<T>;
  using B = Body<T>;
  constexpr bool is_moving = P == drag_part || P == energy_part;
  [[maybe_unused]] constexpr Vec3<T> B::*motion = is_moving ? &B::seen_v : &B::dx;
  T* const registers = team.member.registers;
  const bool has_offsets = forces.has_offsets;
  Vec3<T> q = Vec3<T>::zero();
  Vec3<T> offset = q;
  Vec3<T> rate = q;
  T mu(1.0);
  auto acts = L(0.0) < L(1.0);
  if (place >= 0) {
    const auto of_partner = [&](auto get) KD_INLINE_LAMBDA { return team.from(place, get); };
    acts = is_source(of_partner([&](const B& b) { return b.facts->roles[number]; }));
    if (term.partners != Partners::first && !team.any(acts)) {
      return;
    }
    q = of_partner([](const B& b) { return b.*Position; });
    if (has_offsets) {
      offset = of_partner([](const B& b) { return b.seen_offset; });
    }
    if constexpr (is_moving || P == gradient_part) {
      rate = of_partner([](const B& b) { return b.*motion; });
    }
    mu = of_partner([&](const B& b) { return present_mu(b, forces); });
    put_everywhere(registers, Input::partner_mu, mu);
    if (segment.reads(Input::partner_gain)) {
      put_everywhere(registers, Input::partner_gain, of_partner([](const B& b) { return b.gain; }));
    }
    if (segment.reads(Input::partner_radius)) {
      put_everywhere(registers, Input::partner_radius,
                     of_partner([&](const B& b) { return present_radius(b, forces); }));
    }
    if (is_moving && segment.reads(Input::depth)) {
      const Field<T> field = of_partner([](const B& b) { return b.newtonian; });
      put_everywhere(registers, Input::partner_depth, field.depth);
      put_everywhere(registers, Input::gx, field.a.x);
      put_everywhere(registers, Input::gy, field.a.y);
      put_everywhere(registers, Input::gz, field.a.z);
    }
  }
  const bool is_inner = P == drag_part && term.partners == Partners::inner;
  const bool is_earlier = term.partners == Partners::earlier;
  const L after(is_earlier ? place : is_inner && forces.sees_jacobi ? 0 : -1);
  const auto is_due = [&](const B& b) KD_INLINE_LAMBDA {
    // The hybrid split may sort a massless body before its partner.
    const auto is_later = after < b.index || lead(b.mu) == L(is_earlier ? 0.0 : -1.0);
    const auto due = acts && is_target(b.facts->roles[number]) && L(0.0) < b.alive && is_later &&
                     !(b.index == L(place));
    return is_inner && !forces.sees_jacobi ? due && L(0.0) < lead(b.inner_mu) : due;
  };
  act(team, forces, segment, is_due, [&](const Column<T>& to, const B& b) KD_INLINE_LAMBDA {
    if (is_inner && forces.sees_jacobi) {
      to.put(Input::x, b.q);
      to.put(Input::vx, b.seen_v);
      to[Input::partner_mu] = promote<T>(b.kepler_mu - b.mu);
    } else if (is_inner) {
      to.put(Input::x, b.jacobi.q);
      to.put(Input::vx, b.jacobi.v);
      to[Input::partner_mu] = b.inner_mu;
    } else {
      const Vec3<T> r = b.*Position - q;
      to.put(Input::x, has_offsets ? r + (b.seen_offset - offset) : r);
      if constexpr (is_moving || P == gradient_part) {
        to.put(is_moving ? Input::vx : Input::dx, b.*motion - rate);
      }
      if (is_moving && segment.reads(Input::depth)) {
        to[Input::depth] = b.newtonian.depth;
        to.put(Input::ux, inverse(b.inner_mu) * b.jacobi.v);
      }
    }
  });
  if (P != energy_part && place >= 0 && term.reacts) {
    const Vec3<T> force = team.fold(
        team.massive(), Vec3<T>::zero(),
        [&](const B& b) { return present_mu(b, forces) * b.action; },
        [](const Vec3<T>& sum, const Vec3<T>& part) { return sum + part; });
    const T share = inverse(mu);
    team.at(place, [&](B& b, const auto& mask) {
      b.listed = select(both(mask, acts), subtract_product(share, force, b.listed), b.listed);
    });
  }
}

template <Part P, auto Position, class Team, class T = typename Team::Number>
KD_COLD void sum_listed(Team& team, const ForceProgram& forces) {
  team.each([](Body<T>& b) { b.listed = Vec3<T>::zero(); });
  each_term<P>(forces, [&](int number, const ForceTerm& term,
                           const auto& segment) KD_INLINE_LAMBDA {
    const bool is_inner = P == drag_part && term.partners == Partners::inner && !forces.sees_jacobi;
    if (is_inner) {
      find_inner_centres<Position>(team, forces);
    }
    if ((P == drag_part || P == energy_part) && segment.reads(Input::depth)) {
      find_newtonian_fields<Position>(team, forces);
    }
    const bool has_sources = term.partners != Partners::origin && term.partners != Partners::inner;
    const int most = term.partners == Partners::first && team.massive() > 0 ? 1 : team.massive();
    KD_UNROLL_IF_KNOWN
    for (int place = has_sources ? 0 : -1; place < (has_sources ? most : 0); ++place) {
      act_from<P, Position>(team, forces, number, term, segment, place);
    }
    if (is_inner) {
      react_on_inner(team, forces);
    }
  });
}

/// The same for a part that needs no state. The partner is the first body.
template <Part P, class Team, class T = typename Team::Number>
KD_FN void sum_stateless(Team& team, const ForceProgram& forces) {
  using L = LeadOf<T>;
  team.each([](Body<T>& b) { b.listed = Vec3<T>::zero(); });
  each_term<P>(
      forces, [&](int number, const ForceTerm& /*term*/, const auto& segment) KD_INLINE_LAMBDA {
        auto acts = L(0.0) < L(1.0);
        if constexpr (P == central_part) {
          acts = is_source(team.from(0, [&](const Body<T>& b) { return b.facts->roles[number]; }));
          put_everywhere(team.member.registers, Input::partner_mu,
                         team.from(0, [&](const Body<T>& b) { return present_mu(b, forces); }));
          put_everywhere(team.member.registers, Input::partner_gain,
                         team.from(0, [](const Body<T>& b) { return b.gain; }));
        }
        const L after(P == central_part ? 0.0 : -1.0);
        act(
            team, forces, segment,
            [&](const Body<T>& b) {
              return acts && is_target(b.facts->roles[number]) && after < b.index;
            },
            [](const Column<T>& /*to*/, const Body<T>& /*body*/) {});
      });
}

/// Brings what depends on the time alone to `elapsed` after the member's clock.
template <class Team, class T = typename Team::Number>
KD_COLD void set_force_time(Team& team, const ForceProgram& forces, const T elapsed) {
  T* const registers = team.member.registers;
  put_everywhere(registers, Input::t, elapsed + promote<T>(time_of(team.member, ValueOf<T>(0.0))));
  run_segment<columns_of<T>>(forces, clock_of(forces), registers);
  if (forces.changes_bodies) {
    sum_stateless<change_part>(team, forces);
    team.each([](Body<T>& b) {
      b.gain = b.listed.x;
      b.growth = b.listed.y;
    });
  }
}

template <auto Position, class Team, class T = typename Team::Number>
KD_FN void find_listed_pull(Team& team, const ForceProgram& forces, const T& elapsed) {
  if (forces.needs_time) {
    set_force_time(team, forces, elapsed);
  }
  if (forces.has_pull) {
    sum_listed<pull_part, Position>(team, forces);
  }
}

/// The drag halfway through a kick of length 2 `half`, which without it would bring each body to
/// `coasting_v` by then: the implicit midpoint rule, which is symmetric (Tamayo et al. 2020). Each
/// evaluation gains an order. Once nothing changes the rest would give the same bits.
template <auto Position, class Team, class T = typename Team::Number>
KD_FN void find_listed_drag(Team& team, const ForceProgram& forces, const T& half) {
  using L = LeadOf<T>;
  team.each([](Body<T>& b) { b.seen_v = {b.coasting_v.x, b.coasting_v.y, b.coasting_v.z}; });
  KD_ROLLED
  for (int left = forces.drag_evaluations; left > 0; --left) {
    sum_listed<drag_part, Position>(team, forces);
    if (left == 1) {
      break;
    }
    auto changes = L(0.0) < L(0.0);
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
      const Vec3<T> next = fused(half, b.listed, b.coasting_v);
      if (left > 2) {
        changes = changes ||
                  (L(0.0) < b.alive && (differ(next.x, b.seen_v.x) || differ(next.y, b.seen_v.y) ||
                                        differ(next.z, b.seen_v.z)));
      }
      b.seen_v = next;
    });
    if (left > 2 && !team.any(changes)) {
      break;
    }
  }
}

/// Gives the stops the radii at the member's clock.
template <class Team, class T = typename Team::Number>
KD_FN void follow_radii(Team& team, const ForceProgram& forces) {
  using L = LeadOf<T>;
  set_force_time(team, forces, T(0.0));
  team.each([](Body<T>& b) {
    b.event->extent.radius = b.facts->radius + lead(b.growth);
    b.reach = fused(L(reach_margin), greater(lead(b.growth), L(0.0)), b.facts->reach);
  });
}

}  // namespace kickdrift::kernels
