#pragma once

#include "reference/numbers.hpp"

namespace kickdrift::reference {

/// Two-body motion from a given state, in the universal variable s with ds = dt / r.
template <class Real>
class Conic {
 public:
  Conic(Real mu, const Vec<Real>& q, const Vec<Real>& v)
      : mu_(mu), r0_(norm(q)), eta_(dot(q, v)), beta_(2 * mu / r0_ - dot(v, v)) {}

  struct Point {
    Real g1, g2;  ///< G_n = s^n c_n(beta s^2)
    Real time;
    Real time_rounding;
    Real r;
  };

  Point at(Real s) const {
    const Stumpff<Real> c = stumpff(beta_ * s * s);
    const Real g1 = s * c.c1;
    const Real g2 = s * s * c.c2;
    const Real g3 = s * s * s * c.c3;
    const Real size = magnitude(r0_ * g1) + magnitude(eta_ * g2) + magnitude(mu_ * g3);
    return {g1, g2, r0_ * g1 + eta_ * g2 + mu_ * g3, 2 * epsilon<Real> * size,
            r0_ * c.c0 + eta_ * g1 + mu_ * g2};
  }

  /// Time rises with s, so Newton's method inside a bracket cannot fail.
  Point after(Real time) const {
    if (beta_ > 0) {
      time = wrapped(time, two_pi<Real>() * mu_ / (beta_ * square_root(beta_)));
    }
    const Real sign = time < 0 ? -1 : 1;
    Real near = 0;
    Real s = time / r0_;
    Point point = at(s);
    while (sign * point.time < sign * time && s != 0) {
      near = s;
      s *= 2;
      point = at(s);
    }
    Real far = s;
    Real last_move = 2 * far;
    for (int i = 0; i < 500 && magnitude(last_move) > epsilon<Real> * magnitude(s); ++i) {
      const Real excess = point.time - time;
      if (magnitude(excess) < point.time_rounding) {
        break;
      }
      (sign * excess < 0 ? near : far) = s;  // An overflow counts as too far.
      Real next = s - excess / point.r;
      const bool inside = (next - near) * (far - next) >= 0;
      if (!inside || 2 * magnitude(next - s) > magnitude(last_move)) {
        next = (near + far) / 2;
      }
      last_move = next - s;
      s = next;
      point = at(s);
    }
    return point;
  }

  /// Gauss's f and g functions.
  void move(Vec<Real>& q, Vec<Real>& v, Real time) const {
    const Point p = after(time);
    const Vec<Real> q0 = q;
    q += (-mu_ * p.g2 / r0_) * q0 + (r0_ * p.g1 + eta_ * p.g2) * v;
    v += (-mu_ * p.g1 / (p.r * r0_)) * q0 + (-mu_ * p.g2 / p.r) * v;
  }

 private:
  Real mu_;
  Real r0_;
  Real eta_;
  Real beta_;
};

}  // namespace kickdrift::reference
