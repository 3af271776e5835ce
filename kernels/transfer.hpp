#pragma once

// Between the records and one lane of a team's state.

#include "kernels/forces/interpreter.hpp"
#include "kernels/observers/resolution.hpp"

namespace kickdrift::kernels {

template <class T>
KD_FN void load(T& x, int lane, Wide from) {
  if constexpr (has_tangent<T>) {
    load(x.primal, lane, from);
    set_lane(x.tangent, lane, 0);
  } else if constexpr (Plain<T>) {
    set_lane(x, lane, from.hi);
  } else {
    set_lane(x.hi, lane, from.hi);
    set_lane(x.lo, lane, from.lo);
  }
}

template <class V>
KD_FN Wide read(const V& x, int lane) {
  if constexpr (Plain<V>) {
    return get_lane(x, lane);
  } else {
    return {get_lane(x.hi, lane), get_lane(x.lo, lane)};
  }
}

template <class T>
KD_FN void load(T& x, LeadOf<T>& low, int lane, const Coordinate& from) {
  load(x, lane, {from.hi, from.lo});
  set_lane(low, lane, keeps_low<T> ? from.lo : 0);
  if constexpr (has_tangent<T>) {
    set_lane(x.tangent, lane, from.tangent);
  }
}

template <class T>
KD_FN void store(const T& x, const LeadOf<T>& low, int lane, Coordinate& to) {
  const Wide number = read(value(x), lane);
  to.hi = number.hi;
  to.lo = keeps_low<T> ? get_lane(low, lane) : number.lo;
  if constexpr (has_tangent<T>) {
    to.tangent = get_lane(x.tangent, lane);
  }
}

template <class T>
KD_FN void load(Vec3<T>& x, Vec3<LeadOf<T>>& low, int lane, const Coordinate (&from)[3]) {
  load(x.x, low.x, lane, from[0]);
  load(x.y, low.y, lane, from[1]);
  load(x.z, low.z, lane, from[2]);
}

template <class T>
KD_FN void store(const Vec3<T>& x, const Vec3<LeadOf<T>>& low, int lane, Coordinate (&to)[3]) {
  store(x.x, low.x, lane, to[0]);
  store(x.y, low.y, lane, to[1]);
  store(x.z, low.z, lane, to[2]);
}

/// The state must have been zeroed once: the Kepler split never writes the first body's fields.
template <class T>
KD_FN void load_body(Body<T>& b, int lane, const BodyRecord& from, int index) {
  const BodyRecord& own = (&from)[from.shift];
  load(b.q, b.low.q, lane, from.q);
  load(b.v, b.low.v, lane, from.v);
  load(b.mu, lane, own.mu);
  load(b.jacobi_weight, lane, from.jacobi_weight);
  load(b.nominal_mu, lane, own.nominal_mu);
  load(b.kepler_mu, lane, from.kepler_mu);
  load(b.relativity, lane, own.relativity);
  KD_ASSERT(from.inner <= index || from.mu.hi == 0);
  b.inner = from.inner;
  set_lane(b.candidate, lane, 0);
  set_lane(b.index, lane, index);
  set_lane(b.alive, lane, from.status == Status::pending ? 1 : 0);
  set_lane(b.least2, lane, from.least2);
  set_lane(b.escape2, lane, own.escape2);
  set_lane(b.reach2, lane, own.reach2);
  set_lane(b.reach, lane, own.reach);
  set_lane(b.event->last_tide, lane, from.tide);
  set_lane(b.planet_mu, lane, index == 0 ? 0 : own.mu.hi);
  clear_lane(b.unresolved, lane);
  set_lane(b.event->extent.radius, lane, own.radius);
  set_lane(b.event->extent.hill_mass, lane, own.hill_mass);
  set_lane(b.event->extent.hill_axis, lane, own.hill_axis);
}

template <class T>
KD_FN void load_member(Member<T>& m, int lane, const MemberRecord& from) {
  KD_ASSERT(from.status == Status::pending && !from.has_candidates);
  load(m.h, lane, from.h);
  load(m.partial, lane, from.partial);
  load(m.softening2, lane, from.softening2);
  load(m.clock, m.clock_low, lane, {from.clock.hi, from.clock.lo, 0});
  const double goal = static_cast<typename Traits<T>::Word>(from.goal.hi);
  load(m.goal, m.goal_low, lane, {goal, (from.goal.hi - goal) + from.goal.lo, 0});
  load(m.binding, m.binding_low, lane, {from.binding.hi, from.binding.lo, from.binding_tangent});
  KD_UNROLL
  for (int i = 0; i < max_model_parameters; ++i) {
    load(m.model_parameters[i], lane, from.model_parameters[i]);
  }
  load(m.epoch, lane, from.epoch);
  m.model_variant = from.model_variant;
  if constexpr (has_tangent<T>) {
    set_lane(m.time_scale2, lane, from.time_scale2);
    set_lane(m.most_megno, lane, from.most_megno);
    set_lane(m.megno.elapsed, lane, from.megno.elapsed);
    set_lane(m.megno.log_growth, lane, from.megno.log_growth);
    set_lane(m.megno.log_rescaled, lane, from.megno.log_rescaled);
    set_lane(m.megno.log_integral, lane, from.megno.log_integral);
    set_lane(m.megno.megno_integral, lane, from.megno.megno_integral);
    set_lane(m.megno.megno_moment, lane, from.megno.megno_moment);
  }
  set_lane(m.status, lane, static_cast<int>(Status::pending));
  set_lane(m.mode, lane, static_cast<int>(from.mode));
  set_lane(m.longest_step, lane, from.longest_step);
  set_lane(m.allowed_step, lane, from.allowed_step);
  set_lane(m.live, lane, 1);
  set_lane(m.accepted, lane, 0);
  set_lane(m.arrived, lane, 0);
  set_lane(m.unscaled, lane, from.unscaled ? 1 : 0);
  set_lane(m.inverse_mu, lane, from.inverse_mu);
  set_lane(m.least2, lane, from.least2);
  set_lane(m.most_tide, lane, from.most_tide);
  set_lane(m.most_tide_rise, lane, from.most_tide_rise);
  set_lane(m.energy, lane, from.energy);
  set_lane(m.energy_limit, lane, from.energy_limit);
  set_lane(m.encounter, lane, from.encounter);
}

template <class T>
KD_FN void load_force_numbers(Member<T>& m, int lane, const Wide* from, const Program& program) {
  KD_UNROLL_IF_KNOWN
  for (int i = 0; i < program.forces.numbers; ++i) {
    KD_UNROLL
    for (int column = 0; column < columns_of<T>; ++column) {
      load(Column<T>{m.registers + column}[input_count + i], lane, from[i]);
    }
  }
}

template <class T>
KD_FN void load_force_facts(Body<T>& b, int lane, const BodyRecord& from, const Program& program) {
  if (program.forces.count == 0) {
    return;
  }
  const BodyRecord& own = (&from)[from.shift];
  auto& facts = *b.facts;
  set_lane(facts.number, lane, own.number);
  set_lane(facts.radius, lane, own.radius);
  set_lane(facts.reach, lane, own.reach);
  load(facts.kepler_mu, lane, from.kepler_mu);
  KD_UNROLL_IF_KNOWN
  for (int i = 0; i < program.forces.count; ++i) {
    const std::uint32_t bits = own.roles >> (2 * i) & 3;
    set_lane(facts.roles[i], lane, bits == 3 ? 2 : bits == 2 ? -2 : bits == 1 ? 1 : 0);
  }
  KD_UNROLL_IF_KNOWN
  for (int i = 0; i < program.forces.body_numbers; ++i) {
    set_lane(facts.numbers[i], lane, own.force_numbers[i]);
  }
}

template <class T>
KD_FN void load_frame(Member<T>& m, int lane, const MemberRecord& from, int notes) {
  if (notes > 0) {
    set_lane(m.seen, lane, from.seen.hi);
    set_lane(m.seen_low, lane, from.seen.lo);
    const auto put = [&](Vec3<LeadOf<T>>& to, const double* words) KD_INLINE_LAMBDA {
      set_lane(to.x, lane, words[0]);
      set_lane(to.y, lane, words[1]);
      set_lane(to.z, lane, words[2]);
    };
    put(m.frame.q, from.frame);
    put(m.frame.v, from.frame + 3);
  }
}

template <class T>
KD_FN void load_notes(Body<T>& b, int lane, const BodyRecord& from, int notes) {
  if (notes > 0) {
    const BodyRecord& own = (&from)[from.shift];
    set_lane(b.book->number, lane, own.number);
    set_lane(b.book->is_open, lane, own.takes_notes ? 1 : 0);
    set_lane(b.book->transits, lane, own.transits != nullptr ? 1 : 0);
    set_lane(b.book->for_host, lane, from.unnoted ? 1 : 0);
    KD_UNROLL_IF_KNOWN
    for (int i = 0; i < notes; ++i) {
      set_lane(b.book->notes[i], lane, own.notes[i]);
    }
  }
}

/// What a kernel is compiled to keep besides the bodies' states.
struct Keeps {
  bool paths;
  bool clock;
  bool rejects;
  bool depth;
  bool mode;
  bool resolution;
  int notes;

  template <class Stepper, class Team>
  KD_FN static Keeps of(const Program& program) {
    return {Team::has_paths && program.watch.follows_paths(),
            Stepper::keeps_clock || (Team::has_rare && program.forces.needs_time),
            Stepper::rejects,
            Team::has_rare && program.measures,
            Team::has_paths && program.switching.is_on,
            !Stepper::keeps_clock && program.watch.resolution,
            Team::has_paths && Stepper::takes_notes ? program.watch.notes.count : 0};
  }
};

template <class T>
KD_FN int steps_taken(const Member<T>& m, int lane, Keeps keeps, int attempts) {
  return keeps.rejects ? static_cast<int>(get_lane(m.accepted, lane)) : attempts;
}

template <class T>
KD_FN Mode mode_of(const Member<T>& m, int lane) {
  return static_cast<Mode>(static_cast<int>(get_lane(m.mode, lane)));
}

/// Whether the lane's member needs no more of this launch, now that it has taken `steps`.
template <class T>
KD_FN bool is_done(const Member<T>& m, int lane, Keeps keeps, std::int64_t steps,
                   std::int64_t target) {
  return steps >= target || get_lane(m.status, lane) >= 0 || get_lane(m.arrived, lane) > 0 ||
         get_lane(m.has_candidates, lane) > 0 || (keeps.mode && is_leaving(mode_of(m, lane)));
}

template <class T>
KD_FN Wide read(const T& x, const LeadOf<T>& low, int lane) {
  Coordinate number;
  store(x, low, lane, number);
  return {number.hi, number.lo};
}

template <class T>
KD_FN void store(const Vec3<T>& x, const Vec3<LeadOf<T>>& low, int lane, Wide (&to)[3]) {
  to[0] = read(x.x, low.x, lane);
  to[1] = read(x.y, low.y, lane);
  to[2] = read(x.z, low.z, lane);
}

/// Does nothing to a body that has stopped.
template <class T>
KD_FN void store_body(const Body<T>& b, int lane, const Member<T>& m, Keeps keeps, BodyRecord& to) {
  if (to.status != Status::pending) {
    return;
  }
  store(b.q, b.low.q, lane, to.q);
  store(b.v, b.low.v, lane, to.v);
  to.candidate = to.candidate || get_lane(b.candidate, lane) > 0;
  if (keeps.notes > 0) {
    to.unnoted = get_lane(b.book->for_host, lane) == 1;
    KD_UNROLL_IF_KNOWN
    for (int i = 0; i < keeps.notes; ++i) {
      (&to)[to.shift].notes[i] = get_lane(b.book->notes[i], lane);
    }
  }
  if (keeps.depth) {
    to.depth = read(value(b.depth), lane);
  }
  if (keeps.paths) {
    to.least2 = get_lane(b.least2, lane);
  }
  if (keeps.paths && get_lane(m.has_candidates, lane) > 0) {
    store(b.event->previous.q, b.event->previous_low.q, lane, to.previous.q);
    store(b.event->previous.v, b.event->previous_low.v, lane, to.previous.v);
    to.previous.least2 = get_lane(b.event->previous_least2, lane);
  }
  if (keeps.resolution) {
    if (keeps.paths && get_lane(m.has_candidates, lane) > 0) {
      to.previous.suspect = with_reasons(to.suspect, b.event->previous_unresolved, lane);
    }
    to.suspect = with_reasons(to.suspect, b.unresolved, lane);
    to.tide = get_lane(b.index, lane) > 0 ? get_lane(b.event->last_tide, lane) : to.tide;
  }
}

template <class T>
KD_FN void store_member(const Member<T>& m, int lane, Keeps keeps, std::int64_t steps,
                        MemberRecord& to) {
  to.steps = steps;
  to.status = static_cast<Status>(static_cast<int>(get_lane(m.status, lane)));
  to.has_candidates = get_lane(m.has_candidates, lane) > 0;
  if (keeps.clock) {
    to.clock = read(m.clock, m.clock_low, lane);
    to.h = read(m.h, lane);
    to.binding = read(m.binding, m.binding_low, lane);
    to.arrived = get_lane(m.arrived, lane) > 0;
    to.unscaled = get_lane(m.unscaled, lane) > 0;
  }
  if (keeps.notes > 0) {
    to.seen = {get_lane(m.seen, lane), get_lane(m.seen_low, lane)};
  }
  if (keeps.mode) {
    to.mode = mode_of(m, lane);
  }
  if (keeps.clock && keeps.paths) {
    to.last_span = get_lane(m.span, lane);
  }
  if constexpr (has_tangent<T>) {
    to.binding_tangent = get_lane(m.binding.tangent, lane);
    to.megno = {get_lane(m.megno.elapsed, lane),        get_lane(m.megno.log_growth, lane),
                get_lane(m.megno.log_rescaled, lane),   get_lane(m.megno.log_integral, lane),
                get_lane(m.megno.megno_integral, lane), get_lane(m.megno.megno_moment, lane)};
  }
}

}  // namespace kickdrift::kernels
