#pragma once

// The bodies that may have been beyond the escape distance while moving outward.

#include "kernels/observers/passage.hpp"

namespace kickdrift::kernels {

/// Far from the rest, a body orbits the centre of mass of all as if that held this mu.
template <class L>
KD_FN L barycentric_mu(const L& mu, const L& inverse_total) {
  const L others = subtract_product(mu, inverse_total, L(1.0));
  return select(L(0.0) < inverse_total, others * others * others / inverse_total, L(0.0));
}

/// Returns where a body became a candidate.
template <class Flow, class Team, class T = typename Team::Number>
KD_PASS MaskOf<T> watch_escapes(Team& team, const MaskOf<T>& moved) {
  using L = LeadOf<T>;
  const Member<T>& m = team.member;
  const Phase<L> centre = Flow::centre(team);
  const L nine_span2 = L(9.0) * m.span * m.span;
  const auto is_far = [&](const Body<T>& b, const Phase<L>& after) KD_INLINE_LAMBDA {
    // It was slower when farther out, so never beyond r + v span; this bounds the square of that.
    const L ceiling2 = fused(nine_span2, dot(after.v, after.v), L(1.125) * dot(after.q, after.q));
    return moved && L(0.0) < b.alive && b.escape2 < ceiling2;
  };
  auto found = L(0.0) < L(0.0);
  auto any_far = found;
  team.each([&](const Body<T>& b)
                KD_INLINE_LAMBDA { any_far = is_far(b, b.sample - centre) || any_far; });
  if (!KD_SELDOM(any(any_far))) {
    return found;
  }
  team.each([&](Body<T>& b) KD_INLINE_LAMBDA {
    KD_REREAD();
    const Phase<L> after = b.event->samples[m.latest] - centre;
    const auto matters = is_far(b, after);
    if (any(matters)) {
      const Phase<L> before = b.event->samples[1 - m.latest] -
                              Phase<L>{subtract_product(m.span, centre.v, centre.q), centre.v};
      const L last2 = dot(after.q, after.q);
      const Passage<L> p = {before, after, m.span, barycentric_mu(lead(b.mu), m.inverse_mu)};
      const L first2 = dot(before.q, before.q);
      auto leaves = b.escape2 < last2 && L(0.0) < p.last_rate();
      const auto may_turn = matters && (p.turns_inward() || p.is_long(lesser(first2, last2)));
      if (any(may_turn)) {
        const L bound = farthest_reach(p).bound;
        leaves = leaves || (may_turn && b.escape2 < bound * bound);
      }
      b.candidate = select(matters && leaves, L(1.0), b.candidate);
      found = found || (matters && leaves);
    }
  });
  return found;
}

}  // namespace kickdrift::kernels
