#pragma once

// Double-double arithmetic (Dekker 1971) over a scalar or a pack. The usual libraries serve
// neither packs nor the device with one source, which identical bits need.

#include "kernels/number/scalar.hpp"

namespace kickdrift::kernels {

template <class L>
struct DoubleDouble {
  L hi;
  L lo;

  DoubleDouble() = default;
  KD_FN explicit DoubleDouble(double x) : hi(x), lo(0.0) {}
  KD_FN DoubleDouble(const L& high, const L& low) : hi(high), lo(low) {}
  KD_FN static DoubleDouble from(Wide x) { return {L(x.hi), L(x.lo)}; }
};

template <class L>
struct Traits<DoubleDouble<L>> {
  using Value = DoubleDouble<L>;
  using Lead = L;
  using Word = double;
  static constexpr int digits = 105;
};

/// a + b exactly, as a rounded sum and its error (Knuth).
template <class L>
KD_FN DoubleDouble<L> two_sum(const L& a, const L& b) {
  const L sum = a + b;
  const L b_part = sum - a;
  return {sum, (a - (sum - b_part)) + (b - b_part)};
}

/// The same in half the operations; exact if |a| >= |b|.
template <class L>
KD_FN DoubleDouble<L> ordered_sum(const L& a, const L& b) {
  const L sum = a + b;
  return {sum, b - (sum - a)};
}

template <class L>
KD_FN DoubleDouble<L> operator-(const DoubleDouble<L>& a) {
  return {-a.hi, -a.lo};
}

template <class L>
KD_PASS DoubleDouble<L> operator+(const DoubleDouble<L>& a, const DoubleDouble<L>& b) {
  const auto high = two_sum(a.hi, b.hi);
  const auto low = two_sum(a.lo, b.lo);
  const auto middle = ordered_sum(high.hi, high.lo + low.hi);
  return ordered_sum(middle.hi, middle.lo + low.lo);
}

template <class L>
KD_PASS DoubleDouble<L> operator-(const DoubleDouble<L>& a, const DoubleDouble<L>& b) {
  return a + -b;
}

template <class L>
KD_PASS DoubleDouble<L> operator*(const DoubleDouble<L>& a, const DoubleDouble<L>& b) {
  const L product = a.hi * b.hi;
  const L error = fused(a.hi, b.hi, -product);
  return ordered_sum(product, fused(a.hi, b.lo, fused(a.lo, b.hi, error)));
}

template <class L>
KD_PASS DoubleDouble<L> operator/(const DoubleDouble<L>& a, const DoubleDouble<L>& b) {
  const L first = a.hi / b.hi;
  const L rest = subtract_product(first, b.lo, subtract_product(first, b.hi, a.hi) + a.lo);
  return ordered_sum(first, rest / b.hi);
}

template <class L>
KD_PASS DoubleDouble<L> root(const DoubleDouble<L>& a) {
  const L first = root(a.hi);
  const L rest = (subtract_product(first, first, a.hi) + a.lo) / (first + first);
  return ordered_sum(first, select(first == L(0.0), first, rest));
}

template <class L>
KD_PASS DoubleDouble<L> fused(const DoubleDouble<L>& a, const DoubleDouble<L>& b,
                              const DoubleDouble<L>& c) {
  return a * b + c;
}

template <class L>
KD_PASS DoubleDouble<L> subtract_product(const DoubleDouble<L>& a, const DoubleDouble<L>& b,
                                         const DoubleDouble<L>& c) {
  return c - a * b;
}

template <class L>
KD_FN DoubleDouble<L> product_minus(const DoubleDouble<L>& a, const DoubleDouble<L>& b,
                                    const DoubleDouble<L>& c) {
  return fused(a, b, -c);
}

template <class L>
KD_FN DoubleDouble<L> select(const MaskOf<L>& mask, const DoubleDouble<L>& yes,
                             const DoubleDouble<L>& no) {
  return {select(mask, yes.hi, no.hi), select(mask, yes.lo, no.lo)};
}

template <class L>
KD_FN const DoubleDouble<L>& value(const DoubleDouble<L>& x) {
  return x;
}

template <class L>
KD_FN const L& lead(const DoubleDouble<L>& x) {
  return x.hi;
}

}  // namespace kickdrift::kernels
