#pragma once

// The extremes of a body's orbit, and its closest approach to a target.

#include "kernels/observers/orbit.hpp"
#include "kernels/observers/turning.hpp"

namespace kickdrift::kernels {

template <class L>
KD_FN void note_elements(const NoteLayout& layout, L* notes, const Phase<L>& state, const L& mu,
                         const MaskOf<L>& counts) {
  const Orbit<L> orbit = Orbit<L>::of(state, mu);
  const auto note = [&](Extremal which, auto get) KD_INLINE_LAMBDA {
    if (const int at = layout.extremes[which]; at > 0) {
      const L value = select(counts, get(), L(not_a_number));
      notes[at] = lesser(value, notes[at]);
      notes[at + 1] = lesser(-value, notes[at + 1]);
    }
  };
  note(of_a, [&]() KD_INLINE_LAMBDA { return inverse(orbit.inverse_a()); });
  note(of_e, [&]() KD_INLINE_LAMBDA { return orbit.e2(); });
  note(of_inc, [&]() KD_INLINE_LAMBDA { return orbit.tilt(); });
  note(of_q, [&]() KD_INLINE_LAMBDA { return orbit.pericentre(); });
}

/// Lowers the note `at` to the quantity's least value. If `is_timed`, the next note says when.
template <bool HasArcs, class L>
KD_CALLED void note_minimum(const Sighting<L>& seen, const Quantity f, const Passage<L>& p, int at,
                            bool is_timed) {
  L* record = seen.book.notes + at;
  const auto lower = [&](const MaskOf<L>& mask, const TurningPoint<L>& point) KD_INLINE_LAMBDA {
    const L value = f.at(point.state);
    const auto is_lower = mask && value < record[0];
    record[0] = select(is_lower, value, record[0]);
    if (is_timed) {
      record[1] = select(is_lower, seen.time_at(point.share), record[1]);
    }
  };
  const auto is_far = sweeps_far(p);
  const auto wanted = seen.counts && may_undercut(f, p, is_far, record[0]);
  seen.template locate<HasArcs>(f, p, is_far, seen.can_defer ? wanted : wanted && turns_up(f, p),
                                lower);
  if (seen.is_physical) {
    lower(seen.counts, {p.after, L(1.0), L(1.0)});
  }
}

template <bool HasArcs, class L>
KD_FN void note_turning_points(const Sighting<L>& seen) {
  const Passage<L> p = {seen.book.last_orbit, seen.book.orbit, seen.span, seen.book.mu};
  KD_ROLLED
  for (int k = 0; k < 4; ++k) {
    const int which = of_r + k / 2;
    if (const int at = which == of_r ? seen.layout.extremes[of_r] : seen.layout.extremes[of_z];
        at > 0) {
      note_minimum<HasArcs>(seen, Quantity::of(which, k % 2 == 0 ? 1 : -1), p, at + k % 2, false);
    }
  }
}

}  // namespace kickdrift::kernels
