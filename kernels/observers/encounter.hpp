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
KD_COLD L stop_distance(const Extent<L>& body, const Extent<L>& partner, double encounter) {
  L hill(0.0);
  const auto has_hill = L(0.0) < partner.hill_mass;
  if (any(has_hill)) {
    const L mutual = cubic_sum(body.hill_mass, partner.hill_mass);
    hill = select(has_hill, mutual * (body.hill_axis + partner.hill_axis), hill);
  }
  return greater(greater(hill, L(encounter)), body.radius + partner.radius);
}

/// Only the least of the bodies' least separations is reported, so none need follow a wider pair.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN void share_least_separation(Team& team) {
  team.member.least2 = team.fold(
      team.bodies(), team.member.least2, [](const Body<T>& b) { return b.least2; },
      [](const L& a, const L& b) { return lesser(a, b); });
}

template <class L>
struct Sampled {
  Phase<L> after;
  L mu;
};

template <class L>
struct Partner : Sampled<L> {
  Phase<L> before;
  Extent<L> extent;
};

/// Softened bodies follow no conic.
template <class T, class L>
KD_FN L conic_mu(const Member<T>& member, const Body<T>& b, const Sampled<L>& partner) {
  return select(lead(member.softening2) == L(0.0), lead(b.mu) + partner.mu, L(0.0));
}

/// A squared distance that a pair does not pass within `span` of this relative state: in a straight
/// flyby r^2 falls by at most (v span)^2, and twice that is allowed. No estimate may go below the
/// lower floor of its two samples, so skipping the pairs above `interest2` changes nothing.
template <class L>
KD_FN L floor2_of(const Phase<L>& relative, const L& span, const L& mu) {
  const L r2 = dot(relative.q, relative.q);
  const L straight = subtract_product(L(2.0) * span * span, dot(relative.v, relative.v), r2);
  return select(is_long_span(span, mu, r2), L(0.0), straight);
}

template <class T, class L = LeadOf<T>>
KD_FN L interest2_of(const Member<T>& member, const Body<T>& b) {
  return greater(lesser(b.least2, member.least2), b.reach2);
}

/// The test of every step, which needs no earlier state. Returns whether `watch_pairs` has work.
template <class Team, class T = typename Team::Number>
KD_PASS bool find_near_bodies(Team& team) {
  using L = LeadOf<T>;
  const Member<T>& member = team.member;
  team.each([](Body<T>& b) {
    b.was_near = b.is_near;
    b.is_near = L(0.0);
  });
  auto found = L(0.0) < L(0.0);
  team.look_back(
      [](const Body<T>& b) {
        return Sampled<L>{b.sample, lead(b.mu)};
      },
      [&](Body<T>& b, const Sampled<L>& partner, const auto& mask) KD_INLINE_LAMBDA {
        const L floor2 =
            floor2_of(partner.after - b.sample, member.span, conic_mu(member, b, partner));
        const auto counts = both(mask, L(0.0) < b.alive);
        const auto near = counts && !(interest2_of(member, b) <= floor2);
        b.is_near = select(near, L(1.0), b.is_near);
        found = found || near || (counts && L(0.0) < b.was_near);
      });
  return team.any(found);
}

/// Updates the bodies' least separations. Returns where a body became a candidate.
template <class Team, class T = typename Team::Number>
KD_PASS MaskOf<T> watch_pairs(Team& team, const Program& program, const MaskOf<T>& moved) {
  using L = LeadOf<T>;
  const Member<T>& member = team.member;
  const int after = member.latest;
  const auto get = [&](const Body<T>& b) {
    return Partner<L>{
        {b.event->samples[after], lead(b.mu)}, b.event->samples[1 - after], b.event->extent};
  };
  KD_REREAD();
  auto found = L(0.0) < L(0.0);
  team.look_back(get, [&](Body<T>& b, const Partner<L>& partner, const auto& mask) {
    const auto counts = both(mask, moved && L(0.0) < b.alive);
    if (!any(counts && (L(0.0) < b.is_near || L(0.0) < b.was_near))) {
      return;
    }
    const auto pass_by = [&]() KD_INLINE_LAMBDA {
      return Passage<L>{partner.before - b.event->samples[1 - after],
                        partner.after - b.event->samples[after], member.span,
                        conic_mu(member, b, partner)};
    };
    const Passage<L> p = pass_by();
    const L floor2 = lesser(floor2_of(p.before, p.span, p.mu), floor2_of(p.after, p.span, p.mu));
    const L interest2 = interest2_of(member, b);
    if (!any(counts && !(interest2 <= floor2))) {
      return;
    }
    const L ends2 = lesser(dot(p.after.q, p.after.q), dot(p.before.q, p.before.q));
    const auto is_long = p.is_long(ends2);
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
      const L limit =
          stop_distance<L>(b.event->extent, Extent<L>(partner.extent), program.watch.encounter);
      const auto near = counts && bound2 < limit * limit;
      b.candidate = select(near, L(1.0), b.candidate);
      found = found || near;
    }
    KD_REREAD();
  });
  return found;
}

}  // namespace kickdrift::kernels
