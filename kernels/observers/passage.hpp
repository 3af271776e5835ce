#pragma once

// How near and how far one point gets from another between two samples. Each estimate comes with
// a bound, which closes in on it as the samples get nearer.

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// Relative motion between two samples, `span` apart in time.
template <class L>
struct Passage {
  Phase<L> before;
  Phase<L> after;
  L span;
  L mu;  ///< Of the attraction between the two; zero where they follow no conic.

  /// r r' at each end, per span, and so positive outwards whichever way time runs.
  KD_FN L first_rate() const { return span * dot(before.q, before.v); }
  KD_FN L last_rate() const { return span * dot(after.q, after.v); }

  KD_FN auto turns_outward() const { return first_rate() <= L(0.0) && L(0.0) < last_rate(); }
  KD_FN auto turns_inward() const { return L(0.0) <= first_rate() && last_rate() < L(0.0); }

  /// Whether the span exceeds sqrt(r^3 / mu), in which a circular orbit turns by a radian.
  KD_FN auto is_long(const L& r2) const {
    const L pull = mu * (span * span);
    return r2 * r2 * r2 < pull * pull;
  }
};

/// The least or the greatest distance of a passage.
template <class L>
struct Extreme {
  L distance2;
  L bound;     ///< A distance that the true extreme is not expected to pass.
  L fraction;  ///< Of the span, at which it is best looked for.
};

/// The cubic through two samples, over fractions 0 to 1 of the time between them.
template <class L>
struct Cubic {
  Vec3<L> c0;
  Vec3<L> c1;
  Vec3<L> c2;
  Vec3<L> c3;

  KD_FN static Cubic through(const Passage<L>& p) {
    const Vec3<L> chord = p.after.q - p.before.q;
    const Vec3<L> c1 = p.span * p.before.v;
    const Vec3<L> c3 = subtract_product(L(2.0), chord, fused(p.span, p.after.v, c1));
    return {p.before.q, c1, chord - c1 - c3, c3};
  }

  KD_FN Vec3<L> at(const L& s) const { return fused(s, fused(s, fused(s, c3, c2), c1), c0); }
  KD_FN Vec3<L> rate(const L& s) const { return fused(s, fused(L(3.0) * s, c3, c2 + c2), c1); }

  /// A term c4 s^2 (1 - s)^2 would reach c4 / 16, and c4 is seldom as large as c3.
  KD_FN L error() const { return L(0.125) * root(dot(c3, c3)); }

  /// Where r r' passes zero, by false position: it is linear in time for a straight flyby.
  KD_FN L turning_point(L at_low, L at_high) const {
    L low(0.0);
    L high(1.0);
    L s = at_low / (at_low - at_high);
    KD_ROLLED
    for (int i = 0; i < 2; ++i) {
      const L slope = dot(at(s), rate(s));
      const auto is_before = L(0.0) < select(at_low < at_high, -slope, slope);
      low = select(is_before, s, low);
      at_low = select(is_before, slope, at_low);
      high = select(is_before, high, s);
      at_high = select(is_before, at_high, slope);
      s = fused(high - low, at_low / (at_low - at_high), low);
    }
    return s;
  }
};

/// The conic of the first sample, for passages that curve too much for a cubic.
template <class L>
struct Osculating {
  L pericentre;
  L axis;    ///< Semi-major; not positive if unbound.
  L change;  ///< Relative, of angular momentum and eccentricity vector, up to the second sample.

  KD_FN static Osculating of(const Passage<L>& p) {
    const L inverse_mu = inverse(p.mu);
    const auto [h, e] = integrals(p.before, inverse_mu);
    const L h2 = dot(h, h);
    const L width = L(1.0) + root(dot(e, e));
    const L axis = axis_of(p.before, inverse_mu);
    const auto [h_after, e_after] = integrals(p.after, inverse_mu);
    const L dh2 = dot(h_after - h, h_after - h);
    const L change =
        select(dh2 < h2, root(dh2 / h2), L(1.0)) + root(dot(e_after - e, e_after - e)) / width;
    return {h2 * inverse_mu / width, axis, lesser(change, L(1.0))};
  }

  KD_FN static L axis_of(const Phase<L>& s, const L& inverse_mu) {
    return inverse(subtract_product(dot(s.v, s.v), inverse_mu, L(2.0) / root(dot(s.q, s.q))));
  }

  struct Integrals {
    Vec3<L> angular_momentum;
    Vec3<L> eccentricity;
  };

  KD_FN static Integrals integrals(const Phase<L>& s, const L& inverse_mu) {
    const Vec3<L> h = cross(s.q, s.v);
    return {h, subtract_product(inverse(root(dot(s.q, s.q))), s.q, inverse_mu * cross(s.v, h))};
  }

  /// Whether it went past both apsides: it took a whole period, or it ends short of where it began.
  KD_FN auto goes_round(const Passage<L>& p) const {
    const L gain = dot(p.after.q, p.after.q) - dot(p.before.q, p.before.q);
    const auto falls_short = gain * p.first_rate() < L(0.0) && gain * p.last_rate() < L(0.0);
    const L four_pi2(39.47841760435743);
    return L(0.0) < axis && (falls_short || four_pi2 * axis * axis * axis < p.mu * p.span * p.span);
  }
};

template <class L>
KD_COLD Extreme<L> closest_approach(const Passage<L>& p) {
  const L ends2 = lesser(dot(p.before.q, p.before.q), dot(p.after.q, p.after.q));
  const auto turns = p.turns_outward();
  const Cubic<L> cubic = Cubic<L>::through(p);
  L fraction = cubic.turning_point(p.first_rate(), p.last_rate());
  const Vec3<L> nearest = cubic.at(fraction);
  L distance2 = select(turns, lesser(dot(nearest, nearest), ends2), ends2);
  L bound = root(distance2) - select(turns, cubic.error(), L(0.0));

  // No cubic follows a pair that its own attraction turns by more than half a radian.
  const auto curves = p.is_long(select(turns, L(0.4), L(1.0)) * distance2);
  if (any(curves)) {
    const Osculating<L> conic = Osculating<L>::of(p);
    const auto passes = turns || conic.goes_round(p);
    const L q = conic.pericentre;
    distance2 = select(curves && passes, lesser(q * q, ends2), distance2);
    // Where the second sample is off the conic, its direction of motion proves nothing.
    const auto may_pass = passes || L(0.0625) < conic.change;
    const L lowest = lesser(subtract_product(L(4.0) * conic.change, q, q), root(ends2));
    bound = select(curves && may_pass, lowest, bound);
    fraction = select(curves, L(0.5), fraction);
  }
  return {distance2, bound, fraction};
}

template <class L>
KD_COLD Extreme<L> farthest_reach(const Passage<L>& p) {
  const L first2 = dot(p.before.q, p.before.q);
  const L last2 = dot(p.after.q, p.after.q);
  const L ends2 = greater(first2, last2);
  const auto turns = p.turns_inward();
  const Cubic<L> cubic = Cubic<L>::through(p);
  L fraction = cubic.turning_point(p.first_rate(), p.last_rate());
  const Vec3<L> farthest = cubic.at(fraction);
  L distance2 = select(turns, greater(dot(farthest, farthest), ends2), ends2);
  L bound = root(distance2) + select(turns, cubic.error(), L(0.0));

  const auto curves = p.is_long(lesser(first2, last2));
  if (any(curves)) {
    const Osculating<L> conic = Osculating<L>::of(p);
    const auto passes = curves && L(0.0) < conic.axis && (turns || conic.goes_round(p));
    const L apocentre = product_minus(L(2.0), conic.axis, conic.pericentre);
    distance2 = select(passes, greater(apocentre * apocentre, ends2), distance2);
    const L axis_change = magnitude(conic.axis / conic.axis_of(p.after, inverse(p.mu)) - L(1.0));
    bound = select(passes, root(distance2) * (L(1.0) + axis_change + conic.change), bound);
    fraction = select(curves, L(0.5), fraction);
  }
  return {distance2, bound, fraction};
}

}  // namespace kickdrift::kernels
