#pragma once

// One member on the host, in arithmetic wider than the kernels': long double, or Quad for
// double-double. Massive bodies come first.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/quad.hpp"
#include "kickdrift/problem.hpp"

namespace kickdrift {

template <class Real>
struct Triple {
  Real c[3] = {};

  Real& operator[](int k) { return c[k]; }
  const Real& operator[](int k) const { return c[k]; }

  friend Triple operator+(const Triple& a, const Triple& b) {
    return {{a[0] + b[0], a[1] + b[1], a[2] + b[2]}};
  }
  friend Triple operator-(const Triple& a, const Triple& b) {
    return {{a[0] - b[0], a[1] - b[1], a[2] - b[2]}};
  }
  friend Triple operator*(Real s, const Triple& a) { return {{s * a[0], s * a[1], s * a[2]}}; }
  friend Real dot(const Triple& a, const Triple& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }
  friend Triple cross(const Triple& a, const Triple& b) {
    return {{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
  }
  friend Real norm(const Triple& a) { return square_root(dot(a, a)); }
};

template <class Real>
struct Point {
  Real mu = 0;  ///< G m
  Triple<Real> q;
  Triple<Real> v;
};

template <class Real>
struct System {
  std::vector<Point<Real>> bodies;
  int massive = 0;
  Real softening2 = 0;
  Real relativity = 0;  ///< 6 / c^2
  int first = -1;       ///< The place of the user's first body.

  /// The centre of mass, with the total mu.
  Point<Real> centre() const {
    Point<Real> sum;
    for (int i = 0; i < massive; ++i) {
      const Point<Real>& b = bodies[i];
      sum = {sum.mu + b.mu, sum.q + b.mu * b.q, sum.v + b.mu * b.v};
    }
    const Real share = massive > 0 ? 1 / sum.mu : 0;
    return {sum.mu, share * sum.q, share * sum.v};
  }
};

template <class Real>
bool is_finite(const Point<Real>& b) {
  bool finite = true;
  for (int k = 0; k < 3; ++k) {
    finite = finite && std::isfinite(static_cast<double>(b.q[k])) &&
             std::isfinite(static_cast<double>(b.v[k]));
  }
  return finite;
}

template <class Real>
bool massive_are_finite(const System<Real>& system) {
  return std::all_of(system.bodies.begin(), system.bodies.begin() + system.massive,
                     [](const Point<Real>& b) { return is_finite(b); });
}

/// Calls `work(Real{})` with the host arithmetic for that precision.
template <class Work>
void with_host_arithmetic(Precision precision, Work work) {
  if (precision == Precision::double_double) {
    work(Quad{});
  } else {
    work(0.0L);
  }
}

}  // namespace kickdrift
