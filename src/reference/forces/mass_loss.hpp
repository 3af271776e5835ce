#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct MassLoss {
  template <class X>
  static void act(const Action<X>& f) {
    const X softening = widen(f.now.facts.softening);
    for (std::size_t j = 0; j < f.sum.size(); ++j) {
      if (f.is_on(j) && f.part == Part::change) {
        f.sum[j] += {f.now.g * f.value("m", j), f.value("radius", j), 0};
      }
      for (std::size_t i = 0; f.is_on(j) && f.now.has_mass(j) && i < f.sum.size(); ++i) {
        if (i != j && f.part == Part::pull) {
          const Vec<X> r = f.now.q[j] - f.now.q[i];
          const X s = square_root(dot(r, r) + softening * softening);
          f.sum[i] += f.now.gain[j] / (s * s * s) * r;
        } else if (i != j && f.part == Part::central && j == 0) {
          f.sum[i].x = f.sum[i].x + f.now.gain[j];
        }
      }
    }
  }
};

inline const bool has_mass_loss = add_force<MassLoss>("mass-loss");

}  // namespace kickdrift::reference
