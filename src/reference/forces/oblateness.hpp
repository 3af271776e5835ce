#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

/// The numbers are J2, J4, the radius and the axis.
struct Oblateness {
  /// -sum J_n R^n P_n(u) / r^(n+1), with Legendre's polynomials from Bonnet's recursion.
  template <class Real, class X>
  static X depth(std::span<const Real> numbers, const Vec<X>& r) {
    const Vec<X> axis = {numbers[3], numbers[4], numbers[5]};
    const X u = dot(axis, r) / (norm(axis) * norm(r));
    X legendre[5] = {1, u, 0, 0, 0};
    for (int n = 1; n < 4; ++n) {
      legendre[n + 1] = (X(2 * n + 1) * u * legendre[n] - X(n) * legendre[n - 1]) / X(n + 1);
    }
    const X ratio2 = X(numbers[2] * numbers[2]) / dot(r, r);
    return (X(-numbers[0]) * legendre[2] - X(numbers[1]) * ratio2 * legendre[4]) * ratio2 / norm(r);
  }
};

inline const bool has_oblateness = add_potential<Oblateness>("oblateness");

}  // namespace kickdrift::reference
