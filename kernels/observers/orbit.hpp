#pragma once

// The osculating elements that observers follow, in forms that need no inverse function.

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// All are NaN where mu is zero.
template <class L>
struct Orbit {
  const Phase<L>& state;
  L inverse_mu;
  L inverse_r;

  KD_FN static Orbit of(const Phase<L>& state, const L& mu) {
    const L r = root(dot(state.q, state.q));
    const L both = select(L(0.0) < mu, inverse(r * mu), L(not_a_number));
    return {state, r * both, mu * both};
  }

  KD_FN L inverse_a() const {
    return subtract_product(dot(state.v, state.v), inverse_mu, inverse_r + inverse_r);
  }

  KD_FN L e2() const {
    const L along = product_minus(dot(state.v, state.v), inverse_mu, inverse_r);
    const Vec3<L> e =
        subtract_product(dot(state.q, state.v) * inverse_mu, state.v, along * state.q);
    return dot(e, e);
  }

  KD_FN L pericentre() const {
    const Vec3<L> h = cross(state.q, state.v);
    return dot(h, h) * inverse_mu / (L(1.0) + root(e2()));
  }

  /// tan^2(inc / 2)
  KD_FN L tilt() const {
    const Vec3<L> h = cross(state.q, state.v);
    const L across2 = fused(h.x, h.x, h.y * h.y);
    const L sum = root(fused(h.z, h.z, across2)) + magnitude(h.z);
    const L ratio = fused(L(0.0), inverse_mu, across2 / (sum * sum));
    return select(h.z < L(0.0), inverse(ratio), ratio);
  }
};

}  // namespace kickdrift::kernels
