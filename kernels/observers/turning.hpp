#pragma once

// The minima of a distance or a coordinate between two samples.

#include "kernels/observers/passage.hpp"
#include "kernels/splits/two_body.hpp"

namespace kickdrift::kernels {

/// plane (x^2 + y^2) + height z^2 + linear z
struct Quantity {
  double plane = 0;
  double height = 0;
  double linear = 0;

  KD_FN static Quantity sky_distance() { return {1, 0, 0}; }
  KD_FN static Quantity distance(double sign = 1) { return {sign, sign, 0}; }
  KD_FN static Quantity of(int extremal, double sign) {
    return extremal == of_r ? distance(sign) : Quantity{0, 0, sign};
  }

  template <class L>
  KD_FN L at(const Phase<L>& s) const {
    return fused(L(plane), fused(s.q.x, s.q.x, s.q.y * s.q.y),
                 s.q.z * fused(L(height), s.q.z, L(linear)));
  }

  /// Per `span`, and so in the direction of the run.
  template <class L>
  KD_FN L rate(const Phase<L>& s, const L& span) const {
    return span * fused(L(2 * plane), fused(s.q.x, s.v.x, s.q.y * s.v.y),
                        s.v.z * fused(L(2 * height), s.q.z, L(linear)));
  }
};

/// Whether the direction may turn by a radian or so, which leaves room for two turning points.
template <class L>
KD_FN MaskOf<L> sweeps_far(const Passage<L>& p) {
  const L r2 = lesser(dot(p.before.q, p.before.q), dot(p.after.q, p.after.q));
  const L v2 = greater(dot(p.before.v, p.before.v), dot(p.after.v, p.after.v));
  return L(0.8) * r2 < p.span * p.span * v2 || p.is_long(r2);
}

template <class L>
KD_FN MaskOf<L> turns_up(const Quantity& f, const Passage<L>& p) {
  return f.rate(p.before, p.span) < L(0.0) && L(0.0) <= f.rate(p.after, p.span);
}

/// Whether the quantity may have a minimum below `record` on the way.
template <class L>
KD_FN MaskOf<L> may_undercut(const Quantity& f, const Passage<L>& p, const MaskOf<L>& is_far,
                             const L& record) {
  const auto turns = turns_up(f, p);
  if (!any(turns || is_far)) {
    return turns;
  }
  // Near a minimum it lies above both tangents.
  const L first = f.at(p.before);
  const L last = f.at(p.after);
  const L falling = f.rate(p.before, p.span);
  const L rising = f.rate(p.after, p.span);
  const L s = lesser(greater((last - rising - first) / (falling - rising), L(0.0)), L(1.0));
  const L tangents = lesser(fused(falling, s, first), fused(rising, s - L(1.0), last));

  const L first2 = dot(p.before.q, p.before.q);
  const L last2 = dot(p.after.q, p.after.q);
  const L travel = L(2.0) * magnitude(p.span) *
                   root(greater(dot(p.before.v, p.before.v), dot(p.after.v, p.after.v)));
  const L reach =
      f.plane == 0 ? travel : travel * fused(L(2.0), root(greater(first2, last2)), travel);
  return (is_far && (p.is_long(lesser(first2, last2)) || lesser(first, last) - reach < record)) ||
         (!is_far && turns && tangents < record);
}

template <class L>
struct TurningPoint {
  Phase<L> state;
  L share;    ///< Of the span.
  L is_sure;  ///< 1 where the perturbation is under a hundredth of the attraction.
};

/// On the conic of the first sample, plus the cubic that takes that to the second. It errs by the
/// perturbation times the fourth power of the step.
template <class L>
KD_CALLED TurningPoint<L> turning_point_on_arc(const Quantity f, const Passage<L>& p) {
  const Phase<L>& from = p.before;
  Vec3<L> c2 = Vec3<L>::zero();
  Vec3<L> c3 = c2;
  TurningPoint<L> found = {p.after, L(1.0), L(0.0)};
  L earlier(0.0);
  L earlier_rate = f.rate(from, p.span);
  // The first pass finds the cubic, and the others are secant steps.
  KD_ROLLED
  for (int pass = 0; pass < 5; ++pass) {
    const L s = found.share;
    const Gauss<L> gauss = gauss_functions(from.q, from.v, p.mu, s * p.span);
    const Phase<L> conic = {gauss.q_change(from.q, from.v, from.q),
                            gauss.v_change(from.q, from.v, from.v)};
    if (pass == 0) {
      const Phase<L> rest = p.after - conic;
      const Vec3<L> turn = conic.v - from.v;
      c3 = subtract_product(L(2.0), rest.q, p.span * rest.v);
      c2 = rest.q - c3;
      found.is_sure = select(dot(rest.v, rest.v) < L(1e-4) * dot(turn, turn), L(1.0), L(0.0));
    }
    found.state = {fused(s * s, fused(s, c3, c2), conic.q),
                   fused(s / p.span, fused(L(3.0) * s, c3, c2 + c2), conic.v)};
    const L rate = f.rate(found.state, p.span);
    const L next = s - rate * (s - earlier) / (rate - earlier_rate);
    found.share = select(is_finite(next), lesser(greater(next, L(-0.25)), L(1.25)), s);
    earlier = s;
    earlier_rate = rate;
  }
  found.state.q = fused((found.share - earlier) * p.span, found.state.v, found.state.q);
  return found;
}

/// What the observers of one body know of the last step.
template <class L>
struct Sighting {
  const NoteLayout& layout;
  Notebook<L>& book;
  MaskOf<L> counts;
  L span;
  L time;  ///< Of the later sample.
  L time_low;
  bool is_physical;  ///< So are the samples, which can then set a record themselves.
  bool can_defer;    ///< The host cannot look into the Kepler steps of the hybrid split.

  KD_FN L time_at(const L& share) const { return time + fused(share - L(1.0), span, time_low); }

  /// Calls `take(mask, point)` where `wanted` and the kernel can find it. The host gets the rest.
  template <bool HasArcs, class Take>
  KD_FN void locate(const Quantity& f, const Passage<L>& p, const MaskOf<L>& is_far,
                    MaskOf<L> wanted, Take take) const {
    if (!KD_SELDOM(any(wanted))) {
      return;
    }
    if constexpr (HasArcs) {
      if (layout.interpolates) {
        const TurningPoint<L> point = turning_point_on_arc(f, p);
        const auto taken = can_defer ? wanted && !is_far && L(0.0) < point.is_sure : wanted;
        take(taken, point);
        wanted = wanted && !taken;
      }
    }
    book.for_host = select(wanted, L(1.0), book.for_host);
  }
};

}  // namespace kickdrift::kernels
