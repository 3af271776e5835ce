#pragma once

// `gr`: the potential -k / (2 s^2) of Nobili & Roxburgh (1986), added to the law of each pair that
// holds the first body. With k = 6 G (m1 + m2) / c^2 it gives the precession of a binary of any
// masses (Robertson 1938).

#include "kernels/state.hpp"

namespace kickdrift::kernels {

template <class T>
struct Relativity {
  using V = ValueOf<T>;

  T w;  ///< k / s^4, by which it multiplies the separation.

  /// `strength` is 6 / c^2, or 0 for a pair without the first body.
  KD_FN static Relativity of(const V& strength, const V& mu, const Powers<T>& s) {
    return {strength * mu * s.second * s.second};
  }

  KD_FN T plus_depth(const T& depth, const Powers<T>& s) const {
    return fused(V(0.5) * w, s.root * s.root, depth);
  }

  /// Adds -s dw/ds.
  KD_FN T plus_steepness(const T& steepness) const { return fused(V(4.0), w, steepness); }
};

}  // namespace kickdrift::kernels
