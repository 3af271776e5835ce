#pragma once

#include "reference/numbers.hpp"

namespace kickdrift::reference {

/// Where `f` is within `close` of zero, between a and b, by the Illinois method.
template <class Real, class Function>
Real find_root(Function f, Real a, Real b, Real close) {
  Real at_a = f(a);
  Real at_b = f(b);
  for (int i = 0; i < 100 && magnitude(at_b) > close && at_a != at_b && a != b; ++i) {
    const Real next = b - at_b * (b - a) / (at_b - at_a);
    const Real at_next = f(next);
    if (at_next * at_b < 0) {
      a = b;
      at_a = at_b;
    } else {
      at_a /= 2;
    }
    b = next;
    at_b = at_next;
  }
  return b;
}

}  // namespace kickdrift::reference
