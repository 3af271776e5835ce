#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct Oblateness {
  /// The potential is GM sum J_n R^n P_n(u) / r^(n+1), with Legendre's polynomials from Bonnet's
  /// recursion.
  template <class X>
  static void act(const Action<X>& f) {
    using Y = Jet<X>;
    f.from_source([&](std::size_t i, std::size_t j) {
      const auto potential = [&](const Vec<Y>& r) {
        const auto [x, y, z] = f.vector("axis", i, {0, 0, 1});
        const Vec<Y> axis = {x, y, z};
        const Y u = dot(axis, r) / (norm(axis) * norm(r));
        Y legendre[5] = {1, u, 0, 0, 0};
        for (int n = 1; n < 4; ++n) {
          legendre[n + 1] = (Y(2 * n + 1) * u * legendre[n] - Y(n) * legendre[n - 1]) / Y(n + 1);
        }
        const Y radius = f.value("radius", i, f.now.radius[j]);
        const Y ratio2 = radius * radius / dot(r, r);
        return Y(f.now.mu[j]) / norm(r) * ratio2 *
               (Y(f.value("j2", i)) * legendre[2] + Y(f.value("j4", i)) * ratio2 * legendre[4]);
      };
      if (f.part == Part::pull) {
        f.exchange(i, j, downhill(f.now.q[i] - f.now.q[j], potential));
      }
    });
  }
};

inline const bool has_oblateness = add_force<Oblateness>("oblateness");

}  // namespace kickdrift::reference
