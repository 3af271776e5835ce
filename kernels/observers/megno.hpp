#pragma once

// MEGNO (Cincotta & Simo 2000). With L = ln of the tangent vector's growth,
// Y(t) = 2 (L - (1/t) int L dt), and the mean MEGNO is (1/t) int Y dt. Y tends to 2 on a
// quasi-periodic orbit, and to the Lyapunov exponent times t on a chaotic one.

#include "kernels/number/functions.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

template <class V>
KD_FN Vec3<V> tangents(const Vec3<Dual<V>>& a) {
  return {a.x.tangent, a.y.tangent, a.z.tangent};
}

template <class V>
KD_FN void scale_tangents(Vec3<Dual<V>>& a, const V& factor) {
  a.x.tangent = factor * a.x.tangent;
  a.y.tangent = factor * a.y.tangent;
  a.z.tangent = factor * a.z.tangent;
}

/// Extends the integrals over a step of length dt, by the trapezium rule for L.
template <class Team, class L, class T = typename Team::Number>
KD_PASS void update_megno(Team& team, const L& dt, const MaskOf<L>& moved) {
  Megno<L>& m = team.member.megno;
  const L norm2 = team.fold(
      team.bodies(), L(0.0),
      [&](const Body<T>& b) {
        const Vec3<L> dv = tangents(b.v);
        const L size2 = norm2_plus(tangents(b.q), team.member.time_scale2 * dot(dv, dv));
        return select(L(0.0) < b.alive, size2, L(0.0));
      },
      [](const L& sum, const L& term) { return sum + term; });
  const L elapsed = m.elapsed + dt;
  const L growth = fused(L(0.5), logarithm(norm2), m.log_rescaled);
  const L integral = fused(L(0.5) * dt, growth + m.log_growth, m.log_integral);
  const L y_dt = (dt + dt) * (growth - integral / elapsed);
  const L moment = fused(fused(L(0.5), dt, m.elapsed), y_dt, m.megno_moment);
  const auto counts = moved && is_finite(norm2) && L(0.0) < norm2;
  m.elapsed = select(counts, elapsed, m.elapsed);
  m.log_growth = select(counts, growth, m.log_growth);
  m.log_integral = select(counts, integral, m.log_integral);
  m.megno_integral = select(counts, m.megno_integral + y_dt, m.megno_integral);
  m.megno_moment = select(counts, moment, m.megno_moment);

  // A power of two rescales exactly, so a force kept from the last step stays valid.
  const auto is_large = counts && L(0x1p64) < norm2;
  if (any(is_large)) {
    const L factor = select(is_large, L(0x1p-32), L(1.0));
    team.each([&](Body<T>& b) {
      scale_tangents(b.q, factor);
      scale_tangents(b.v, factor);
      scale_tangents(b.a, factor);
      scale_tangents(b.g, factor);
    });
    team.member.binding.tangent = factor * team.member.binding.tangent;
    m.log_rescaled = select(is_large, m.log_rescaled + L(32 * 0.6931471805599453), m.log_rescaled);
  }
}

}  // namespace kickdrift::kernels
