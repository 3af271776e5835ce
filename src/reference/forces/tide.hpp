#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct Tide {
  /// Hut (1981), eq. 8, with its radial and its tangential part.
  template <class X>
  static void act(const Action<X>& f) {
    const auto raise = [&](std::size_t i, std::size_t j) {
      if (!f.now.has_mass(i) || (f.part != Part::pull && f.part != Part::drag)) {
        return;
      }
      const X r = norm(f.now.q[i] - f.now.q[j]);
      const Vec<X> n = 1 / r * (f.now.q[i] - f.now.q[j]);
      const Vec<X> v = f.now.v[i] - f.now.v[j];
      const X ratio = f.value("radius", i, f.now.radius[i]) / r;
      const X size = 3 * f.value("k2", i) * ratio * ratio * ratio * ratio * ratio * f.now.mu[j] *
                     f.now.mu[j] / (f.now.mu[i] * r * r);
      const Vec<X> slip = cross(1 / r * cross(n, v) - f.vector("spin", i), n);
      f.exchange(
          i, j,
          -size * (f.part == Part::pull ? n : f.value("lag", i) * (3 * dot(n, v) / r * n + slip)));
    };
    f.from_source(raise);
    const Force& force = f.listed.force;
    const bool is_on_first = !force.source && force.on == std::vector<BodyRange>{{0, 1}};
    for (std::size_t j = 1; is_on_first && f.now.number(0) == 0 && j < f.sum.size(); ++j) {
      if (f.now.has_mass(j)) {
        raise(0, j);
      }
    }
  }
};

inline const bool has_tide = add_force<Tide>("tide");

}  // namespace kickdrift::reference
