#include "sweep/orbit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

#include "input/units.hpp"

namespace kickdrift {
namespace {

template <class Real>
struct Stumpff {
  Real c0, c1, c2, c3;
};

/// The Stumpff functions, by series and doubling (Danby 1992, section 6.9).
template <class Real>
Stumpff<Real> stumpff(Real z) {
  constexpr int terms = std::is_same_v<Real, double> ? 9 : 16;  // Enough for |z| <= 1.
  static constexpr auto inverse_factorial = [] {
    std::array<Real, 2 * terms + 2> values{1};
    Real factorial = 1;
    for (std::size_t n = 1; n < values.size(); ++n) {
      factorial *= static_cast<Real>(n);
      values[n] = 1 / factorial;
    }
    return values;
  }();
  int halvings = 0;
  for (; (z > 1 || z < -1) && halvings < 20; ++halvings) {
    z /= 4;
  }
  Stumpff<Real> c{};
  for (int k = terms - 1; k >= 0; --k) {
    c.c2 = inverse_factorial[2 * k + 2] - z * c.c2;
    c.c3 = inverse_factorial[2 * k + 3] - z * c.c3;
  }
  c.c0 = 1 - z * c.c2;
  c.c1 = 1 - z * c.c3;
  for (; halvings > 0; --halvings, z *= 4) {
    c = {1 - 2 * z * c.c1 * c.c1, c.c0 * c.c1, c.c1 * c.c1 / 2, (c.c2 + c.c0 * c.c3) / 4};
  }
  return c;
}

/// The same angle within half a turn of zero, exactly.
template <class Real>
Real wrap_degrees(Real angle) {
  if (angle >= -180 && angle <= 180) {
    return angle;
  }
  const auto high = static_cast<double>(angle);
  return std::remainder(high, 360.0) + (angle - high);
}

template <class Real>
struct Turn {
  Real cos, sin;
};

/// Exact at multiples of 90 degrees, so that planar and polar orbits stay in their planes.
template <class Real>
Turn<Real> turn_by(Real degrees) {
  if (degrees == 0) {
    return {1, 0};
  }
  degrees = wrap_degrees(degrees);
  const double quarters = std::nearbyint(static_cast<double>(degrees) / 90);
  const Real x = (degrees - 90 * quarters) * (widen<Real>(wide_pi) / 180);
  const Stumpff<Real> c = stumpff(x * x);
  const Real sin = x * c.c1;
  if (quarters == 1 || quarters == -1) {
    return {-quarters * sin, quarters * c.c0};
  }
  return quarters == 0 ? Turn<Real>{c.c0, sin} : Turn<Real>{-c.c0, -sin};
}

/// An upper bound on the root of `universal_anomaly`.
double anomaly_bound(double time, double e, double beta) {
  using std::numbers::pi;
  const double root = std::sqrt(std::abs(beta));
  const double mean = time * root * root * root;
  double bound = time;
  if (e > 0.5) {
    bound = std::min(bound, std::cbrt(time * (beta > 0 ? pi * pi : 6) / e));
  }
  if (beta > 0) {
    return std::min(bound, std::min(pi, mean + e) / root);
  }
  return beta < 0 ? std::min(bound, std::asinh((mean + bound * root) / e) / root) : bound;
}

/// Kepler's equation for every conic, with q = mu = 1: time = s + e s^3 c3((1 - e) s^2). It is
/// convex up to apocentre, so Newton's method falls straight to the root from an upper bound.
template <class Real>
Real universal_anomaly(Real time, Real e) {
  if (time < 0) {
    return -universal_anomaly(-time, e);
  }
  // A step of this size leaves an error of its square.
  constexpr double small = std::is_same_v<Real, double> ? 1e-10 : 1e-19;
  const Real beta = 1 - e;
  Real s =
      anomaly_bound(static_cast<double>(time), static_cast<double>(e), static_cast<double>(beta));
  for (int iteration = 0; iteration < 50; ++iteration) {
    const Stumpff<Real> c = stumpff(beta * s * s);
    const Real step = (s + e * s * s * s * c.c3 - time) / (1 + e * s * s * c.c2);
    s -= step;
    if (!(step > small * s || step < -small * s)) {
      break;
    }
  }
  return s;
}

/// In the orbit's plane, with pericentre along x and q = mu = 1.
template <class Real>
Phase<Real> planar_state(const Conic<Real>& conic, Real mu) {
  const Real e = conic.e;
  const Real momentum = square_root(1 + e);
  const bool both_anomalies = e == 0 || (e < 1 && conic.anomaly == 180);
  if (conic.kind == Anomaly::true_ || (conic.kind == Anomaly::mean && both_anomalies)) {
    const Turn<Real> f = turn_by(conic.anomaly);
    const Real inverse = (1 + e * f.cos) / (1 + e);
    const Real r = inverse > 0 ? 1 / inverse : std::numeric_limits<double>::quiet_NaN();
    return {{r * f.cos, r * f.sin, 0}, {-f.sin / momentum, (e + f.cos) / momentum, 0}};
  }
  const Real gap = e < 1 ? 1 - e : e - 1;
  const Real rate = gap * square_root(gap) * (180 / widen<Real>(wide_pi));  // Degrees per time.
  Real time = conic.anomaly;
  if (conic.kind == Anomaly::time) {
    time *= square_root(mu / conic.q) / conic.q;
    time = e < 1 ? wrap_degrees(time * rate) / rate : time;
  } else if (time != 0) {
    time = (e < 1 ? wrap_degrees(time) : time) / rate;
  }
  const Real s = universal_anomaly(time, e);
  const Stumpff<Real> c = stumpff((1 - e) * s * s);
  const Real r = 1 + e * s * s * c.c2;
  return {{1 - s * s * c.c2, momentum * s * c.c1, 0}, {-s * c.c1 / r, momentum * c.c0 / r, 0}};
}

template <class Real>
struct Orientation {
  Turn<Real> peri, inc, node;
};

template <class Real>
std::array<Real, 3> orient(const std::array<Real, 3>& v, Real scale,
                           const Orientation<Real>& frame) {
  const auto& [peri, inc, node] = frame;
  const Real along = scale * (peri.cos * v[0] - peri.sin * v[1]);
  const Real across = scale * (peri.sin * v[0] + peri.cos * v[1]);
  return {node.cos * along - node.sin * inc.cos * across,
          node.sin * along + node.cos * inc.cos * across, inc.sin * across};
}

}  // namespace

template <class Real>
Phase<Real> state_on(const Conic<Real>& conic, Real mu) {
  const Orientation<Real> frame = {turn_by(conic.peri), turn_by(conic.inc), turn_by(conic.node)};
  const Phase<Real> planar = planar_state(conic, mu);
  return {orient(planar.position, conic.q, frame),
          orient(planar.velocity, square_root(mu / conic.q), frame)};
}

/// Without the pericentre distance, which is zero for a head-on approach.
template <class Real>
Phase<Real> state_on(const Flyby<Real>& flyby, const Conic<Real>& conic, Real mu) {
  const Orientation<Real> frame = {turn_by(conic.peri), turn_by(conic.inc), turn_by(conic.node)};
  const Real r = flyby.distance;
  const Real across = flyby.impact * flyby.speed / r;
  const Real radial = -square_root(flyby.speed * flyby.speed + 2 * mu / r - across * across);
  const Real e_cos = r * across * across / mu - 1;
  const Real e_sin = r * across * radial / mu;
  const Real e = square_root(e_cos * e_cos + e_sin * e_sin);
  const Turn<Real> f = {e_cos / e, e_sin / e};
  return {orient<Real>({f.cos, f.sin, 0}, r, frame),
          orient<Real>({radial * f.cos - across * f.sin, radial * f.sin + across * f.cos, 0}, 1,
                       frame)};
}

template <class Real>
Real axis_of_period(Real period, Real mu) {
  const Real per_radian = period / (2 * widen<Real>(wide_pi));
  const Real cube = mu * per_radian * per_radian;
  Real a = std::cbrt(static_cast<double>(cube));
  for (int iteration = 0; iteration < 2; ++iteration) {  // Newton, from 53 bits to past 113.
    a -= (a - cube / (a * a)) / 3;
  }
  return a;
}

template Phase<double> state_on(const Conic<double>&, double);
template Phase<Quad> state_on(const Conic<Quad>&, Quad);
template Phase<double> state_on(const Flyby<double>&, const Conic<double>&, double);
template Phase<Quad> state_on(const Flyby<Quad>&, const Conic<Quad>&, Quad);
template double axis_of_period(double, double);
template Quad axis_of_period(Quad, Quad);

}  // namespace kickdrift
