#pragma once

// The least separation, and the pairs that may have come within their stop distance. Samples are
// whole steps apart, so sub-steps cause no false events.

#include "kernels/observers/passage.hpp"

namespace kickdrift::kernels {

/// (a^3 + b^3)^(1/3) by Newton's method, from a start within 12% of it.
template <class L>
KD_FN L cubic_sum(const L& a, const L& b) {
  const L larger = greater(a, b);
  const L ratio = lesser(a, b) / larger;
  const L cube = fused(ratio * ratio, ratio, L(1.0));
  L y(1.125);
  KD_ROLLED
  for (int i = 0; i < 4; ++i) {
    y = L(1.0 / 3) * fused(L(2.0), y, cube / (y * y));
  }
  return larger * y;
}

/// Of a body from a massive one before it.
template <class L>
KD_COLD L stop_distance(const Extent<L>& body, const Extent<L>& partner, const L encounter) {
  L hill(0.0);
  const auto has_hill = L(0.0) < partner.hill_mass;
  if (any(has_hill)) {
    const L mutual = cubic_sum(body.hill_mass, partner.hill_mass);
    hill = select(has_hill, mutual * (body.hill_axis + partner.hill_axis), hill);
  }
  return greater(greater(hill, encounter), body.radius + partner.radius);
}

/// Only the least of the bodies' least separations is reported, so none need follow a wider pair.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN void share_least_separation(Team& team) {
  team.member.least2 = team.fold(
      team.bodies(), team.member.least2, [](const Body<T>& b) { return b.least2; },
      [](const L& a, const L& b) { return lesser(a, b); });
}

template <class L>
struct Partner {
  Phase<L> before;
  Phase<L> after;
  L mu;
  Extent<L> extent;
};

/// Updates the bodies' least separations. Returns where a body became a candidate.
template <class Team, class T = typename Team::Number>
KD_PASS MaskOf<T> watch_pairs(Team& team, const Program& program, const MaskOf<T>& moved) {
  using L = LeadOf<T>;
  const Member<T>& member = team.member;
  const L span = member.span;
  const L twice_span2 = L(2.0) * span * span;
  const int before = 1 - member.latest;
  const auto get = [&](const Body<T>& b) {
    return Partner<L>{b.event->samples[before], b.event->samples[1 - before], lead(b.mu),
                      b.event->extent};
  };
  KD_REREAD();
  auto found = L(0.0) < L(0.0);
  team.look_back(get, [&](Body<T>& b, const Partner<L>& partner, const auto& mask) {
    const auto pass_by = [&]() KD_INLINE_LAMBDA {
      const auto point_masses = lead(member.softening2) == L(0.0);
      return Passage<L>{partner.before - b.event->samples[before],
                        partner.after - b.event->samples[1 - before], span,
                        select(point_masses, lead(b.mu) + partner.mu, L(0.0))};
    };
    const Passage<L> p = pass_by();
    const auto counts = both(mask, moved && L(0.0) < b.alive);
    const L ends2 = lesser(dot(p.after.q, p.after.q), dot(p.before.q, p.before.q));
    // No estimate may go below this floor, so skipping those above `interest` changes nothing.
    const auto is_long = p.is_long(ends2);
    const L speed2 = greater(dot(p.before.v, p.before.v), dot(p.after.v, p.after.v));
    const L floor2 = select(is_long, L(0.0), subtract_product(twice_span2, speed2, ends2));
    const L interest2 = greater(lesser(b.least2, member.least2), b.reach2);
    if (!any(counts && !(interest2 <= floor2))) {
      return;
    }
    const auto matters = counts && (p.turns_outward() || is_long) && floor2 < interest2;
    L least2 = ends2;
    L bound2 = ends2;
    if (any(matters)) {
      const Extreme<L> closest = closest_approach(pass_by());
      const L bound = greater(closest.bound, L(0.0));
      least2 = select(matters, greater(floor2, closest.distance2), ends2);
      bound2 = select(matters, greater(floor2, bound * bound), ends2);
    }
    b.least2 = select(counts && least2 < b.least2, least2, b.least2);
    if (any(counts && bound2 < b.reach2)) {
      KD_REREAD();
      const L limit = stop_distance<L>(b.event->extent, Extent<L>(partner.extent),
                                       program.watch.encounter ? member.encounter : L(0.0));
      const auto near = counts && bound2 < limit * limit;
      b.candidate = select(near, L(1.0), b.candidate);
      found = found || near;
    }
    KD_REREAD();
  });
  return found;
}

}  // namespace kickdrift::kernels
