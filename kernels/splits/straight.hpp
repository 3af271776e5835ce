#pragma once

// The drift and the kicks of one body, for any structure with the fields of `Body` that they name.
// Equation numbers are those of Scuro & Chin (2005).

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// Eq. 2.9: q += dt v.
template <class B, class V>
KD_FN void drift_body(bool compensated, B& b, const V& dt) {
  accumulate(compensated, b.q, b.low.q, dt, b.v);
}

/// Eq. 2.9: v += dt a.
template <class B, class V>
KD_FN void kick_body(bool compensated, B& b, const V& dt) {
  accumulate(compensated, b.v, b.low.v, dt, b.a);
}

/// Eq. 6.5: v += dt a + u h^3 grad |a|^2. With g = (a . grad) a, the weight of g is 2 u h^3.
template <class B, class V>
KD_FN void gradient_kick_body(bool compensated, B& b, const V& dt, const V& weight) {
  accumulate(compensated, b.v, b.low.v, V(1.0), fused(dt, b.a, weight * b.g));
}

template <class V>
KD_FN V gradient_weight(const Operation& op, const V& h) {
  return constant<V>(op.second()) * h * (h * h);
}

/// The same drift and kick on the increments of a term, which leave the state as it is.
template <class T>
KD_FN void drift_increment(Body<T>& b, const T& dt) {
  b.term.q = fused(dt, b.v + b.term.v, b.term.q);
}

template <class T>
KD_FN void kick_increment(Body<T>& b, const T& dt) {
  b.term.v = fused(dt, b.a, b.term.v);
}

}  // namespace kickdrift::kernels
