#pragma once

// The observers that take notes. Each notes what it can find from a step's two samples, and leaves
// the rest to the host, which looks into the step by partial steps. So does a step that may hold a
// stop, since nothing after that counts.

#include "kernels/forces/listed.hpp"
#include "kernels/observers/element_stop.hpp"
#include "kernels/observers/extremes.hpp"
#include "kernels/observers/scattering.hpp"
#include "kernels/observers/transits.hpp"

namespace kickdrift::kernels {

/// What another body needs to know of a massive one.
template <class L>
struct Seen {
  Phase<L> sample;
  L mu;
  L number;
};

template <class Team, class T, class L = LeadOf<T>>
KD_FN L mu_now(const Body<T>& b, const Program& program) {
  return Team::has_rare ? lead(present_mu(b, program.forces)) : lead(b.mu);
}

/// In the Kepler split a sample follows a kick, of which `share` of a step belongs to the time
/// after it. `kick(body)` is that one's acceleration.
template <class Team, class Kick, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN void undo_open_kick(Team& team, const Program& program, double share, Kick kick) {
  if (share == 0 && program.stepper != Stepper::hybrid) {
    return;
  }
  const L h = lead(team.member.h);
  const L shift = L(program.watch.notes.corrector) * h * h;
  team.each_beyond(0, [&](Body<T>& b, const auto& mask) KD_INLINE_LAMBDA {
    const Vec3<L> a = only(mask, kick(b));
    b.sample = {fused(shift, a, b.sample.q), subtract_product(L(share) * h, a, b.sample.v)};
  });
}

/// Each body's `orbit` and `mu`.
template <bool IsJacobi, class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN void find_orbits(Team& team, const Program& program) {
  const NoteLayout& layout = program.watch.notes;
  if (!layout.has_orbits()) {
    return;
  }
  const Member<T>& m = team.member;
  const Phase<L> nothing = {Vec3<L>::zero(), Vec3<L>::zero()};
  Phase<L> origin = nothing;
  if (layout.has_origin()) {
    origin = nothing - Phase<L>{fused(m.seen, m.frame.v, m.frame.q), m.frame.v};
    if (IsJacobi && moves_centre<Team>(program)) {
      origin = origin - team.from(0, [](const Body<T>& b) {
        return Phase<L>{leads(b.q), leads(b.v)};
      });
    }
  }
  const auto show = [&](const Body<T>& b) {
    return Seen<L>{b.sample, mu_now<Team>(b, program), b.book->number};
  };
  const auto put = [&](Body<T>& b, const Phase<L>& orbit, const L& mu) KD_INLINE_LAMBDA {
    const auto has_none = b.book->notes[0] == L(about_origin);
    b.book->mu = select(has_none, L(0.0), mu + mu_now<Team>(b, program));
    b.book->orbit = layout.has_origin() ? select(has_none, b.sample - origin, orbit) : orbit;
  };
  if (layout.about_first) {
    const Seen<L> first = team.from(0, show);
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA { put(b, b.sample - first.sample, first.mu); });
    return;
  }
  team.each([&](Body<T>& b) {
    b.book->orbit = nothing;
    b.book->mu = L(0.0);
  });
  KD_UNROLL_IF_KNOWN
  for (int j = 0; j < team.massive(); ++j) {
    const Seen<L> other = team.from(j, show);
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
      Notebook<L>& book = *b.book;
      const auto is_primary =
          L(0.0) < other.mu && (book.notes[0] == other.number ||
                                (book.notes[0] == L(about_inner) && other.number < book.number));
      const Phase<L> apart = b.sample - other.sample;
      book.orbit = select(
          is_primary,
          Phase<L>{fused(other.mu, apart.q, book.orbit.q), fused(other.mu, apart.v, book.orbit.v)},
          book.orbit);
      book.mu = select(is_primary, book.mu + other.mu, book.mu);
    });
  }
  team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
    const L mu = b.book->mu;
    put(b, {inverse(mu) * b.book->orbit.q, inverse(mu) * b.book->orbit.v}, mu);
  });
}

template <class Team, class T = typename Team::Number>
KD_FN void keep_orbits(Team& team, const NoteLayout& layout) {
  team.each([&](Body<T>& b) {
    if (layout.has_origin()) {
      b.book->last_orbit = b.book->orbit;
    }
    b.book->last_sample = b.sample;
  });
}

template <class L>
KD_FN void note_kick(const NoteLayout& layout, Notebook<L>& book, const Vec3<L>& a) {
  book.notes[layout.kick] = a.x;
  book.notes[layout.kick + 1] = a.y;
  book.notes[layout.kick + 2] = a.z;
}

template <class L>
KD_FN Vec3<L> noted_kick(const NoteLayout& layout, const Notebook<L>& book) {
  return {book.notes[layout.kick], book.notes[layout.kick + 1], book.notes[layout.kick + 2]};
}

/// Before the first step of a call, with a sample taken.
template <bool IsJacobi, class Team, class T = typename Team::Number>
KD_COLD void begin_notes(Team& team, const Program& program, double open_kick) {
  const NoteLayout& layout = program.watch.notes;
  if (IsJacobi && layout.kick > 0) {
    undo_open_kick(team, program, open_kick,
                   [&](const Body<T>& b) { return noted_kick(layout, *b.book); });
  }
  find_orbits<IsJacobi>(team, program);
  keep_orbits(team, layout);
}

/// Extremes of r and z, closest approaches and transits.
template <bool IsJacobi, class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_COLD void note_passages(Team& team, const Program& program, const MaskOf<T>& moved) {
  const NoteLayout& layout = program.watch.notes;
  const Member<T>& m = team.member;
  const auto sighting = [&](Body<T>& b, const MaskOf<T>& mask) KD_INLINE_LAMBDA {
    const auto counts =
        mask && L(0.0) < b.alive && L(0.0) < b.book->is_open && b.book->for_host < L(1.0);
    return Sighting<L>{layout, *b.book,    counts,          m.span,
                       m.seen, m.seen_low, program.clocked, program.stepper != Stepper::hybrid};
  };
  struct Path {
    Seen<L> now;
    Phase<L> before;
  };
  const auto show = [&](const Body<T>& b) {
    return Path{{b.sample, mu_now<Team>(b, program), b.book->number}, b.book->last_sample};
  };
  const auto past = [&](const Body<T>& b, const Path& other) KD_INLINE_LAMBDA {
    return Passage<L>{b.book->last_sample - other.before, b.sample - other.now.sample, m.span,
                      other.now.mu + mu_now<Team>(b, program)};
  };
  if (layout.has_origin()) {
    team.each([&](Body<T>& b) { note_turning_points<IsJacobi>(sighting(b, moved)); });
  }
  KD_ROLLED
  for (int k = 0; k < layout.target_count; ++k) {
    Path target = team.from(0, show);
    KD_UNROLL_IF_KNOWN
    for (int j = 1; j < team.massive(); ++j) {
      const Path other = team.from(j, show);
      const auto is_it = other.now.number == L(layout.targets[k]);
      target = {{select(is_it, other.now.sample, target.now.sample),
                 select(is_it, other.now.mu, target.now.mu),
                 select(is_it, other.now.number, target.now.number)},
                select(is_it, other.before, target.before)};
    }
    const auto is_there =
        moved && target.now.number == L(layout.targets[k]) && L(0.0) < target.now.mu;
    team.each([&](Body<T>& b) {
      note_minimum<IsJacobi>(sighting(b, is_there && !(b.book->number == target.now.number)),
                             Quantity::distance(), past(b, target), layout.closest + 2 * k, true);
    });
  }
  if (layout.transits > 0) {
    const Path star = team.from(0, show);
    const auto is_over = program.whole || !program.clocked ? moved : L(0.0) < m.arrived;
    team.each_beyond(0, [&](Body<T>& b, const auto& mask) {
      note_transits<IsJacobi>(sighting(b, both(mask, moved)), past(b, star), is_over);
    });
  }
  keep_orbits(team, layout);
}

/// All that a step needs if extremes of elements about the first body are its only observer. They
/// are the commonest, and `take_notes` would cost half as much as the step.
template <class Flow, class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_COLD void note_elements_alone(Team& team, const Program& program, const MaskOf<T> moved) {
  const NoteLayout& layout = program.watch.notes;
  const L h = lead(team.member.h);
  const L shift = L(layout.corrector) * h * h;
  const L open = L(program.after.lag) * h;
  const L first = team.from(0, [&](const Body<T>& b) { return mu_now<Team>(b, program); });
  Flow::each_about_first(
      team,
      [&](const Body<T>& b) KD_INLINE_LAMBDA {
        return Phase<L>{layout.corrector == 0 ? leads(b.q) : fused(shift, leads(b.a), leads(b.q)),
                        subtract_product(open, leads(b.a), leads(b.v))};
      },
      [&](Body<T>& b, const Phase<L>& orbit, const auto& mask) KD_INLINE_LAMBDA {
        note_elements(layout, b.book->notes, orbit, first + mu_now<Team>(b, program),
                      both(mask, moved && L(0.0) < b.alive && b.book->notes[0] == L(0.0)));
      });
}

template <class T>
struct Noted {
  MaskOf<T> needs_host;
  MaskOf<T> meets_element_stop;  ///< Only in the Kepler steps of the hybrid split.
  MaskOf<T> is_resolved;
};

/// After a step, with a sample taken and the other stops watched. It changes the sample.
template <bool IsJacobi, class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_COLD Noted<T> take_notes(Team& team, const Program& program, double open_kick,
                            const MaskOf<T> moved) {
  const NoteLayout& layout = program.watch.notes;
  Member<T>& m = team.member;
  const auto nowhere = L(0.0) < L(0.0);
  Noted<T> noted = {nowhere, nowhere, nowhere};
  const auto counts = [&](const Body<T>& b) KD_INLINE_LAMBDA {
    return moved && L(0.0) < b.alive && L(0.0) < b.book->is_open && b.book->for_host < L(1.0);
  };
  if constexpr (IsJacobi) {
    undo_open_kick(team, program, open_kick, [](const Body<T>& b) { return leads(b.a); });
    if (layout.kick > 0) {
      team.each([&](Body<T>& b) { note_kick(layout, *b.book, leads(b.a)); });
    }
  }
  if (layout.resolved > 0 && program.whole) {
    noted.is_resolved = is_resolved(team, layout, moved);
  }
  if (!layout.has_element_extremes() && !layout.has_turning_points() && layout.element_stop == 0) {
    return noted;
  }
  if (layout.has_turning_points()) {
    const L seen = m.seen;
    const L seen_low = m.seen_low;
    add_keeping_low(m.seen, m.seen_low, m.span + m.seen_low);
    m.seen = select(moved, m.seen, seen);
    m.seen_low = select(moved, m.seen_low, seen_low);
  }
  find_orbits<IsJacobi>(team, program);

  const bool can_defer = program.stepper != Stepper::hybrid;
  if (program.watch.escape || program.watch.pairs || layout.element_stop > 0) {
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
      Notebook<L>& book = *b.book;
      const auto is_past =
          layout.element_stop > 0
              ? counts(b) && L(0.0) < element_excess(layout, book.notes, book.orbit, book.mu)
              : nowhere;
      noted.meets_element_stop = noted.meets_element_stop || is_past;
      if (can_defer) {
        book.for_host = select(is_past || (moved && L(0.0) < b.candidate), L(1.0), book.for_host);
      }
    });
    const auto most = [](const L& a, const L& b) { return greater(a, b); };
    auto may_end = team.fold(
                       team.massive(), L(0.0), [](const Body<T>& b) { return b.book->for_host; },
                       most) == L(1.0);
    if (team.bodies() > team.massive()) {  // A member also ends with its last massless body.
      const auto goes_on = [](const Body<T>& b) {
        return select(lead(b.mu) == L(0.0) && b.book->for_host < L(1.0), b.alive, L(0.0));
      };
      const L any_goes_on = team.fold(team.bodies(), L(0.0), goes_on, most);
      may_end = may_end || any_goes_on == L(0.0);
    }
    team.each([&](Body<T>& b) {
      b.book->for_host = select(counts(b) && may_end, L(1.0), b.book->for_host);
    });
  }
  if (layout.has_element_extremes()) {
    team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
      if (any(L(0.0) < b.book->mu)) {
        note_elements(layout, b.book->notes, b.book->orbit, b.book->mu, counts(b));
      }
    });
  }
  if (layout.has_turning_points()) {
    note_passages<IsJacobi>(team, program, moved);
  }
  team.each(
      [&](const Body<T>& b) { noted.needs_host = noted.needs_host || L(0.0) < b.book->for_host; });
  return noted;
}

/// 1 if the host must see to any of the member's notes.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN L has_notes_for_host(Team& team) {
  return team.fold(
      team.bodies(), L(0.0), [](const Body<T>& b) { return b.book->for_host; },
      [](const L& a, const L& b) { return select(L(0.0) < b, L(1.0), a); });
}

}  // namespace kickdrift::kernels
