#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct Nongravitational {
  template <class X>
  static void act(const Action<X>& f) {
    f.from_source([&](std::size_t i, std::size_t j) {
      const X r = norm(f.now.q[i] - f.now.q[j]);
      const Vec<X> n = 1 / r * (f.now.q[i] - f.now.q[j]);
      const Vec<X> v = f.now.v[i] - f.now.v[j];
      const Vec<X> across = v - dot(v, n) * n;
      if (f.part == Part::pull) {
        f.sum[i] += f.value("a1", i) / (r * r) * n;
      } else if (f.part == Part::drag && (f.has("a2") || f.has("a3"))) {
        f.sum[i] += 1 / (r * r * norm(across)) *
                    (f.value("a2", i) * across + f.value("a3", i) * cross(n, across));
      }
    });
  }
};

inline const bool has_nongravitational = add_force<Nongravitational>("nongravitational");

}  // namespace kickdrift::reference
