#pragma once

// Elementary functions from + - * / alone, since no two maths libraries round alike.

#include "kernels/number/dual.hpp"

namespace kickdrift::kernels {

template <int N>
KD_FN constexpr Wide inverse_factorial() {
  constexpr Wide table[] = {
      {1.0, 0.0},
      {1.0, 0.0},
      {0.5, 0.0},
      {0.16666666666666666, 9.25185853854297e-18},
      {0.041666666666666664, 2.3129646346357427e-18},
      {0.008333333333333333, 1.1564823173178714e-19},
      {0.001388888888888889, -5.300543954373577e-20},
      {0.0001984126984126984, 1.7209558293420705e-22},
      {2.48015873015873e-05, 2.1511947866775882e-23},
      {2.7557319223985893e-06, -1.858393274046472e-22},
      {2.755731922398589e-07, 2.3767714622250297e-23},
      {2.505210838544172e-08, -1.448814070935912e-24},
      {2.08767569878681e-09, -1.20734505911326e-25},
      {1.6059043836821613e-10, 1.2585294588752098e-26},
      {1.1470745597729725e-11, 2.0655512752830745e-28},
      {7.647163731819816e-13, 7.03872877733453e-30},
      {4.779477332387385e-14, 4.399205485834081e-31},
      {2.8114572543455206e-15, 1.6508842730861433e-31},
      {1.5619206968586225e-16, 1.1910679660273754e-32},
      {8.22063524662433e-18, 2.2141894119604265e-34},
      {4.110317623312165e-19, 1.4412973378659527e-36},
      {1.9572941063391263e-20, -1.3643503830087908e-36},
      {8.896791392450574e-22, -7.911402614872376e-38},
      {3.868170170630684e-23, -8.843177655482344e-40},
      {1.6117375710961184e-24, -3.6846573564509766e-41},
      {6.446950284384474e-26, -1.9330404233703465e-42},
      {2.4795962632247976e-27, -1.2953730964765229e-43},
      {9.183689863795546e-29, 1.4303150396787322e-45},
  };
  constexpr Wide entry = table[N];
  return entry;
}

/// Where a number is too large to have a fraction, the result may be off by one.
template <Plain L>
KD_FN L nearest_whole(const L& x) {
  const L shift(1.5 / epsilon<L>);
  return (x + shift) - shift;
}

/// Terms of a Stumpff series that reach the precision of T for |z| <= 1/4.
template <class T>
inline constexpr int stumpff_terms = Traits<T>::digits == 24   ? 4
                                     : Traits<T>::digits == 53 ? 7
                                                               : 12;

/// Stumpff's c_N(z) = sum_k (-z)^k / (N + 2k)!
template <int N, int Terms, class T>
KD_FN T stumpff_series(const T& z) {
  const T first = constant<T>(inverse_factorial<N>());
  if constexpr (Terms == 1) {
    return first;
  } else if constexpr (Plain<T> && Terms > 2 && (N == 3 || N == 4)) {
    // Rounding 1/6 and 1/24 always errs the same way, and would make an orbit's size drift.
    constexpr Wide exact = inverse_factorial<N>();
    constexpr double low = (exact.hi - static_cast<typename Traits<T>::Word>(exact.hi)) + exact.lo;
    return first + subtract_product(z, stumpff_series<N + 2, Terms - 1>(z), T(low));
  } else {
    return subtract_product(z, stumpff_series<N + 2, Terms - 1>(z), first);
  }
}

template <class T>
struct Stumpff {
  T c2;
  T c3;
};

/// z is quartered into the series' range, then doubled back. Each lane counts its own.
template <class T>
KD_FN Stumpff<T> stumpff_by_doubling(T z) {
  using L = LeadOf<T>;
  const auto is_large = [](const T& x) {
    return L(0.25) < magnitude(lead(x)) && is_finite(lead(x));
  };
  L doublings(0.0);
  for (auto large = is_large(z); any(large); large = is_large(z)) {
    z = select(large, T(0.25) * z, z);
    doublings = select(large, doublings + L(1.0), doublings);
  }
  T c2 = stumpff_series<2, stumpff_terms<T>>(z);
  T c3 = stumpff_series<3, stumpff_terms<T>>(z);
  for (auto due = L(0.0) < doublings; any(due); due = L(0.0) < doublings) {
    const T c0 = subtract_product(z, c2, T(1.0));
    const T c1 = subtract_product(z, c3, T(1.0));
    c3 = select(due, T(0.25) * fused(c0, c3, c2), c3);
    c2 = select(due, T(0.5) * c1 * c1, c2);
    z = select(due, T(4.0) * z, z);
    doublings = doublings - L(1.0);
  }
  return {c2, c3};
}

template <class T>
KD_FN Stumpff<T> stumpff(const T& z) {
  if (KD_SELDOM(any(LeadOf<T>(0.25) < magnitude(lead(z))))) {
    return stumpff_by_doubling(z);
  }
  return {stumpff_series<2, stumpff_terms<T>>(z), stumpff_series<3, stumpff_terms<T>>(z)};
}

/// ln x for a positive normal x, to 1e-12: enough for MEGNO and for step control.
template <Plain L>
KD_FN L logarithm(const L& x) {
  const auto [mantissa, exponent] = split_binary(x);
  const L centre(1.4142135623730951);
  const L u = (mantissa - centre) / (mantissa + centre);
  const L u2 = u * u;
  const L tail = fused(u2, fused(u2, fused(u2, L(2.0 / 13), L(2.0 / 11)), L(2.0 / 9)), L(2.0 / 7));
  const L series = fused(u2, fused(u2, fused(u2, tail, L(2.0 / 5)), L(2.0 / 3)), L(2.0));
  return fused(exponent + L(0.5), L(0.6931471805599453), u * series);
}

}  // namespace kickdrift::kernels
