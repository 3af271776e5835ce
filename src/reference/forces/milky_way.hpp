#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct MilkyWay {
  template <class X>
  static void act(const Action<X>& f) {
    for (std::size_t i = 0; f.part == Part::pull && i < f.sum.size(); ++i) {
      const X length = f.value("length", i, 1);
      const X speed = f.value("speed", i, 1);
      f.sum[i] += f.is_on(i) ? speed * speed / length * pull(1 / length * f.now.q[i]) : Vec<X>{};
    }
  }

 private:
  /// From the mass within r, and the disc's gradient, in the model's own units.
  template <class X>
  static Vec<X> pull(const Vec<X>& q) {
    const X r = norm(q);
    const X x = r * r / (X(0.2375) * X(0.2375));
    X series = 0;
    X term = 1;
    for (int n = 1; x < X(80) && 1e-34 * series < term; ++n) {
      series = series + term;
      term = term * x / (X(3) / 5 + n);
    }
    const X bulge =
        x < X(80) ? series * exponential(3 * logarithm(x) / 5 - x) / std::tgamma(1.6L) : X(1);
    const X within =
        0.05000000020793908 * bulge + 4.852230533527998 * (logarithm(1 + r / 2) - r / (2 + r));
    const X thickness = square_root(q.z * q.z + X(0.035) * X(0.035));
    const Vec<X> lifted = {q.x, q.y, 0.375 + thickness};
    const X s = norm(lifted);
    return -within / (r * r * r) * q -
           0.7574802019371595 / (s * s * s) * Vec<X>{q.x, q.y, q.z * lifted.z / thickness};
  }
};

inline const bool has_milky_way = add_force<MilkyWay>("milky-way");

}  // namespace kickdrift::reference
