#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct Migration {
  template <class X>
  static void act(const Action<X>& f) {
    const Instant<X>& now = f.now;
    for (std::size_t i = 0; f.part == Part::drag && i < f.sum.size(); ++i) {
      X inner = 0;
      Vec<X> q;
      Vec<X> p;
      for (std::size_t j = 0; j < f.sum.size(); ++j) {
        if (now.number(j) < now.number(i) && now.has_mass(j)) {
          inner = inner + now.mu[j];
          q += now.mu[j] * now.q[j];
          p += now.mu[j] * now.v[j];
        }
      }
      if (!f.is_on(i) || !(X(0) < inner)) {
        continue;
      }
      const Vec<X> r = now.q[i] - 1 / inner * q;
      const Vec<X> v = now.v[i] - 1 / inner * p;
      const auto rate = [&](const char* key) {
        return f.has(key) ? 1 / f.value(key, i, 0, r, v, inner + now.mu[i]) : X(0);
      };
      const Vec<X> drag = rate("tau_a") / 2 * v + 2 * rate("tau_e") * dot(v, r) / dot(r, r) * r +
                          Vec<X>{0, 0, 2 * rate("tau_inc") * v.z};
      f.sum[i] += drag;
      for (std::size_t j = 0; now.has_mass(i) && j < f.sum.size(); ++j) {
        f.sum[j] -=
            now.number(j) <= now.number(i) ? now.mu[i] / (inner + now.mu[i]) * drag : Vec<X>{};
      }
    }
  }
};

inline const bool has_migration = add_force<Migration>("migration");

}  // namespace kickdrift::reference
