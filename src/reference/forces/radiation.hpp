#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct Radiation {
  template <class X>
  static void act(const Action<X>& f) {
    f.from_source([&](std::size_t i, std::size_t j) {
      const X strength = f.value("beta", i) * f.now.mu[j];
      const X r = norm(f.now.q[i] - f.now.q[j]);
      const Vec<X> n = 1 / r * (f.now.q[i] - f.now.q[j]);
      const Vec<X> v = 1 / f.value("c", i) * (f.now.v[i] - f.now.v[j]);
      if (f.part == Part::pull || f.part == Part::drag) {
        f.sum[i] += strength / (r * r) * (f.part == Part::pull ? n : -dot(n, v) * n - v);
      } else if (f.part == Part::central && j == 0) {
        f.sum[i].x = f.sum[i].x - strength;
      }
    });
  }
};

inline const bool has_radiation = add_force<Radiation>("radiation");

}  // namespace kickdrift::reference
