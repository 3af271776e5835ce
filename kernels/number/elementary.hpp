#pragma once

// Sine, cosine, arctangent, exponential and logarithm to the precision of the number type, from + -
// * / alone, so that every processor gives the same bits.

#include "kernels/number/functions.hpp"

namespace kickdrift::kernels {

/// x - count (unit + tail). The leading product is exact, so the result keeps its digits.
template <class V>
KD_FN V reduced(const V& x, const LeadOf<V>& count, double unit, Wide tail) {
  const double head = static_cast<typename Traits<V>::Word>(unit);
  const V n = promote<V>(count);
  return subtract_product(n, constant<V>(Wide((unit - head) + tail.hi, tail.lo)),
                          subtract_product(n, V(head), x));
}

/// Stumpff's c2 and c3 for |z| up to (pi / 4)^2.
template <class V>
KD_APART Stumpff<V> octant_series(const V z) {
  constexpr int terms = stumpff_terms<V> + 1;
  return {stumpff_series<2, terms>(z), stumpff_series<3, terms>(z)};
}

template <class T>
struct Turn {
  T sine;
  T cosine;
};

template <class T>
KD_FN Turn<T> turn_of(const T& angle) {
  if constexpr (has_tangent<T>) {
    const auto t = turn_of(angle.primal);
    return {{t.sine, t.cosine * angle.tangent}, {t.cosine, -(t.sine * angle.tangent)}};
  } else {
    using L = LeadOf<T>;
    const L quarters = nearest_whole(L(0.6366197723675814) * lead(angle));
    const T x = reduced(angle, quarters, 1.5707963267948966,
                        {6.123233995736766e-17, -1.4973849048591698e-33});
    const T z = x * x;
    const Stumpff<T> series = octant_series(z);
    const T sine = subtract_product(x * z, series.c3, x);
    const T cosine = subtract_product(z, series.c2, T(1.0));
    const L quadrant = subtract_product(L(4.0), nearest_whole(L(0.25) * quarters), quarters);
    const auto is_odd = magnitude(quadrant) == L(1.0);
    const T s = select(is_odd, cosine, sine);
    const T c = select(is_odd, sine, cosine);
    return {select(quadrant < L(0.0) || L(1.0) < quadrant, -s, s),
            select(quadrant < L(-1.0) || L(0.0) < quadrant, -c, c)};
  }
}

/// Zero or infinite where the result would be within a few powers of two of the type's range.
template <class T>
KD_FN T exponential(const T& x) {
  if constexpr (has_tangent<T>) {
    const auto y = exponential(x.primal);
    return {y, y * x.tangent};
  } else {
    using L = LeadOf<T>;
    constexpr bool is_single = Traits<T>::digits == 24;
    const L doublings = nearest_whole(L(1.4426950408889634) * lead(x));
    const T r =
        reduced(x, doublings, 0.6931471805599453, {2.3190468138462996e-17, 5.707708438416212e-34});
    const Stumpff<T> series = octant_series(-(r * r));
    const T near_one = fused(r * r, fused(r, series.c3, series.c2), r) + T(1.0);
    L scale(1.0);
    L factor = select(doublings < L(0.0), L(0.5), L(2.0));
    L left = magnitude(doublings);
    KD_ROLLED
    for (int bit = 0; bit < (is_single ? 7 : 10); ++bit) {
      const L half = nearest_whole(fused(L(0.5), left, L(-0.25)));
      scale = select(half + half < left, scale * factor, scale);
      factor = factor * factor;
      left = half;
    }
    const L limit(is_single ? 87.0 : 708.0);
    return select(limit < lead(x), T(infinity),
                  select(lead(x) < -limit, T(0.0), promote<T>(scale) * near_one));
  }
}

/// sum_k 2 z^k / (N + 2k)
template <int N, int Terms, class L>
KD_FN L artanh_series(const L& z) {
  if constexpr (Terms == 1) {
    return L(2.0 / N);
  } else {
    return fused(z, artanh_series<N + 2, Terms - 1>(z), L(2.0 / N));
  }
}

/// NaN for anything but a positive finite number.
template <class T>
KD_FN T natural_log(const T& x) {
  if constexpr (has_tangent<T>) {
    return {natural_log(x.primal), x.tangent / x.primal};
  } else if constexpr (!Plain<T>) {
    const T guess = promote<T>(natural_log(x.hi));
    return guess + fused(x, exponential(-guess), T(-1.0));  // One step of Newton's method.
  } else {
    const Binary<T> parts = split_binary(x);
    const auto is_high = T(1.4142135623730951) < parts.mantissa;
    const T mantissa = select(is_high, T(0.5) * parts.mantissa, parts.mantissa);
    const T exponent = select(is_high, parts.exponent + T(1.0), parts.exponent);
    const T u = (mantissa - T(1.0)) / (mantissa + T(1.0));
    constexpr int terms = Traits<T>::digits == 24 ? 5 : 11;
    const T series = artanh_series<1, terms>(u * u);
    return select(T(0.0) < x && is_finite(x), fused(exponent, T(0.6931471805599453), u * series),
                  T(not_a_number));
  }
}

template <class T>
KD_FN T arctangent(const T& x) {
  if constexpr (has_tangent<T>) {
    return {arctangent(x.primal), x.tangent / fused(x.primal, x.primal, ValueOf<T>(1.0))};
  } else {
    using L = LeadOf<T>;
    const auto is_steep = L(1.0) < magnitude(lead(x));
    const T slope = select(is_steep, select(is_finite(lead(x)), inverse(x), T(0.0)), x);
    // A start within 0.005, whose error each step cubes.
    T angle = promote<T>(lead(slope) / fused(L(0.28) * lead(slope), lead(slope), L(1.0)));
    KD_ROLLED
    for (int step = 0; step < (Plain<T> ? 2 : 3); ++step) {
      const Turn<T> t = turn_of(angle);
      angle = angle + product_minus(slope, t.cosine, t.sine) / fused(slope, t.sine, t.cosine);
    }
    const T quarter = constant<T>(Wide{1.5707963267948966, 6.123233995736766e-17});
    return select(is_steep, select(lead(x) < L(0.0), -quarter, quarter) - angle, angle);
  }
}

}  // namespace kickdrift::kernels
