#pragma once

// Dual numbers carry a derivative beside a value. The value goes through exactly the operations
// that it would go through alone, so following a tangent never changes an orbit.

#include "kernels/number/double_double.hpp"

namespace kickdrift::kernels {

template <class V>
struct Dual {
  V primal;
  V tangent;

  Dual() = default;
  KD_FN explicit Dual(double x) : primal(x), tangent(0.0) {}
  KD_FN Dual(const V& x, const V& dx) : primal(x), tangent(dx) {}
  KD_FN static Dual from(Wide x) { return {constant<V>(x), V(0.0)}; }
};

template <class V>
struct Traits<Dual<V>> {
  using Value = V;
  using Lead = LeadOf<V>;
  using Word = typename Traits<V>::Word;
  static constexpr int digits = Traits<V>::digits;
};

/// The number type that `A` names, built on the given lanes of floats or of doubles.
template <Arithmetic A, class Floats, class Doubles>
using NumberFor =
    std::conditional_t<A == Arithmetic::single, Floats,
                       std::conditional_t<A == Arithmetic::double_, Doubles,
                                          std::conditional_t<A == Arithmetic::dual, Dual<Doubles>,
                                                             DoubleDouble<Doubles>>>>;

template <class V>
KD_FN Dual<V> operator-(const Dual<V>& a) {
  return {-a.primal, -a.tangent};
}

template <class V>
KD_FN Dual<V> operator+(const Dual<V>& a, const Dual<V>& b) {
  return {a.primal + b.primal, a.tangent + b.tangent};
}

template <class V>
KD_FN Dual<V> operator+(const Dual<V>& a, const V& b) {
  return {a.primal + b, a.tangent};
}

template <class V>
KD_FN Dual<V> operator-(const Dual<V>& a, const Dual<V>& b) {
  return {a.primal - b.primal, a.tangent - b.tangent};
}

template <class V>
KD_FN Dual<V> operator*(const Dual<V>& a, const Dual<V>& b) {
  return {a.primal * b.primal, fused(a.primal, b.tangent, a.tangent * b.primal)};
}

template <class V>
KD_FN Dual<V> operator*(const V& a, const Dual<V>& b) {
  return {a * b.primal, a * b.tangent};
}

// A product with the reciprocal would round the value differently from a plain quotient.
template <class V>
KD_FN Dual<V> operator/(const Dual<V>& a, const Dual<V>& b) {
  const V quotient = a.primal / b.primal;
  return {quotient, subtract_product(quotient, b.tangent, a.tangent) / b.primal};
}

template <class V>
KD_FN Dual<V> root(const Dual<V>& a) {
  const V r = root(a.primal);
  return {r, a.tangent / (r + r)};
}

template <class V>
KD_FN Dual<V> fused(const Dual<V>& a, const Dual<V>& b, const Dual<V>& c) {
  return {fused(a.primal, b.primal, c.primal),
          fused(a.primal, b.tangent, fused(a.tangent, b.primal, c.tangent))};
}

template <class V>
KD_FN Dual<V> fused(const V& a, const Dual<V>& b, const Dual<V>& c) {
  return {fused(a, b.primal, c.primal), fused(a, b.tangent, c.tangent)};
}

template <class V>
KD_FN Dual<V> subtract_product(const Dual<V>& a, const Dual<V>& b, const Dual<V>& c) {
  return {subtract_product(a.primal, b.primal, c.primal),
          subtract_product(a.primal, b.tangent, subtract_product(a.tangent, b.primal, c.tangent))};
}

template <class V>
KD_FN Dual<V> subtract_product(const V& a, const Dual<V>& b, const Dual<V>& c) {
  return {subtract_product(a, b.primal, c.primal), subtract_product(a, b.tangent, c.tangent)};
}

template <class V>
KD_FN Dual<V> product_minus(const V& a, const Dual<V>& b, const Dual<V>& c) {
  return {product_minus(a, b.primal, c.primal), product_minus(a, b.tangent, c.tangent)};
}

template <class V>
KD_FN Dual<V> select(const MaskOf<V>& mask, const Dual<V>& yes, const Dual<V>& no) {
  return {select(mask, yes.primal, no.primal), select(mask, yes.tangent, no.tangent)};
}

template <class V>
KD_FN const V& value(const Dual<V>& x) {
  return x.primal;
}

template <class V>
KD_FN const LeadOf<V>& lead(const Dual<V>& x) {
  return lead(x.primal);
}

/// x, a `Lead` or a `Value`, as a T with no tangent.
template <class T, class From>
KD_FN T promote(const From& x) {
  if constexpr (std::is_same_v<T, From>) {
    return x;
  } else if constexpr (has_tangent<T>) {
    return {promote<ValueOf<T>>(x), ValueOf<T>(0.0)};
  } else {
    return {x, From(0.0)};
  }
}

template <class T>
KD_FN T inverse(const T& x) {
  if constexpr (has_tangent<T>) {
    const auto y = inverse(x.primal);
    return {y, -(y * y * x.tangent)};
  } else {
    return T(1.0) / x;
  }
}

/// In any part. A NaN differs from nothing.
template <class T>
KD_FN MaskOf<T> differ(const T& a, const T& b) {
  if constexpr (has_tangent<T>) {
    return differ(a.primal, b.primal) || differ(a.tangent, b.tangent);
  } else if constexpr (Plain<T>) {
    return T(0.0) < magnitude(a - b);
  } else {
    return differ(a.hi, b.hi) || differ(a.lo, b.lo);
  }
}

/// Powers of a distance s.
template <class T>
struct Powers {
  T root;    ///< s
  T first;   ///< 1 / s
  T second;  ///< 1 / s^2
  T third;   ///< 1 / s^3
};

/// The one square root and one division that a pair costs. Neither waits for the other, and the
/// tangent needs no more of either.
template <class T>
KD_FN Powers<T> powers_from_square(const T& s2) {
  if constexpr (has_tangent<T>) {
    using V = ValueOf<T>;
    const Powers<V> p = powers_from_square(s2.primal);
    const V rate = p.second * s2.tangent;  // 2 ds / s
    return {{p.root, V(0.5) * rate * p.root},
            {p.first, V(-0.5) * rate * p.first},
            {p.second, -(rate * p.second)},
            {p.third, V(-1.5) * rate * p.third}};
  } else {
    const T second = inverse(s2);
    const T s = root_beside_division(s2);
    const T first = s * second;
    return {s, first, second, first * second};
  }
}

}  // namespace kickdrift::kernels
