#pragma once

// One member on the host, in arithmetic wider than the kernels': long double, or Quad for
// double-double. Bodies are in the order of their arrangement.

#include <algorithm>
#include <cmath>
#include <vector>

#include "backends/arrangement.hpp"
#include "core/quad.hpp"

namespace kickdrift::backends {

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

/// In single precision every input is first rounded to a float.
inline Wide as_input(Wide x, Precision precision) {
  return precision == Precision::single ? Wide(static_cast<float>(x.hi)) : x;
}

/// Fills `system`, whose memory a thread reuses from member to member.
template <class Real>
void read_system(const Problem& problem, const Members& members, std::size_t member,
                 const Arrangement& arrangement, System<Real>& system) {
  const auto input = [&](Wide x) { return widen<Real>(as_input(x, problem.precision)); };
  const Real g = widen<Real>(problem.gravitational_constant);
  system.bodies.resize(arrangement.order.size());
  system.massive = arrangement.massive;
  system.first = -1;
  for (int i = 0; i < arrangement.bodies(); ++i) {
    const std::size_t at = member * problem.bodies + arrangement.order[i];
    Point<Real>& b = system.bodies[i];
    b.mu = members.mass.empty() ? 0 : g * input(members.mass[at]);
    system.first = arrangement.order[i] == 0 ? i : system.first;
    for (int k = 0; k < 3; ++k) {
      b.q[k] = input(members.position[3 * at + k]);
      b.v[k] = input(members.velocity[3 * at + k]);
    }
  }
  const Real softening = members.softening.empty() ? 0 : input(members.softening[member]);
  const Real c = widen<Real>(problem.light_speed);
  system.softening2 = softening * softening;
  system.relativity = c != 0 ? 6 / (c * c) : 0;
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

}  // namespace kickdrift::backends
