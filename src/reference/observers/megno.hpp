#pragma once

#include "reference/setup.hpp"

namespace kickdrift::reference {

/// MEGNO (Cincotta & Simo 2000) from a second orbit that is pulled back beside the first after
/// every step. The spare digits of `Real` make their difference a tangent vector.
template <class Real>
struct Shadow {
  Phase<Real> phase;
  Real length = 1;  ///< With `speed`, makes the distance between the orbits a pure number.
  Real speed = 1;
  Real elapsed = 0;
  Real log_growth = 0;
  Real weighted_growth = 0;  ///< The integral of t d(log growth).
  Real megno_integral = 0;
  Real megno_moment = 0;  ///< The integral of t Y dt.

  /// Balances the rounding of the difference against its second-order terms.
  static Real gap() { return std::sqrt(epsilon<Real>); }

  /// Starts from the physical state, displaced in a direction with no special meaning. That and the
  /// scales follow from the states about their mean, and so not from units, frame or order.
  void start(const Setup<Real>& setup, Real h) {
    phase = setup.start;
    const Field<Real> q = about_mean(phase.q);
    const Field<Real> v = about_mean(phase.v);
    Real mu = 0;
    for (const Real mass : setup.bodies.mass) {
      mu += setup.bodies.g * mass;
    }
    length = largest(q);
    speed = q.size() > 1 && mu > 0 ? square_root(mu / length) : largest(v);
    const auto arbitrary = [&](std::size_t i, double turn) {
      const Vec<double> u = to_double((1 / length) * q[i] + (turn / speed) * v[i]);
      return Vec<Real>{std::sin(turn + u.x + 2 * u.y - 3 * u.z),
                       std::cos(7 * turn - 2 * u.x + u.y + u.z),
                       std::sin(11 * turn + 3 * u.x - u.y + 2 * u.z)};
    };
    for (std::size_t i = 0; i < q.size(); ++i) {
      phase.q[i] += gap() * length * arbitrary(i, 1);
      phase.v[i] += gap() * speed * arbitrary(i, 2);
    }
    setup.dynamics->prepare(phase);
    phase = setup.stepper.preprocess(phase, h);
  }

  /// Returns the logarithm of the factor by which the distance from `orbit` had grown.
  Real pull_back(const Phase<Real>& orbit) {
    Field<Real> dq;
    Field<Real> dv;
    for (std::size_t i = 0; i < orbit.q.size(); ++i) {
      if (orbit.live[i]) {
        dq.push_back((1 / length) * (phase.q[i] - orbit.q[i]));
        dv.push_back((1 / speed) * (phase.v[i] - orbit.v[i]));
      }
    }
    Real square = 0;
    for (const Field<Real>& field : {about_mean(dq), about_mean(dv)}) {
      for (const Vec<Real>& d : field) {
        square += dot(d, d);
      }
    }
    const Real growth = square_root(square) / gap();
    Phase<Real> nearer = orbit;
    add_change(nearer, 1 / growth, orbit, phase);
    phase = std::move(nearer);
    return std::log(static_cast<long double>(growth));
  }

  /// Takes the step of size `h` that brought the first orbit to `orbit`.
  void follow(const Setup<Real>& setup, const Phase<Real>& orbit, Real h) {
    phase = setup.stepper.step(phase, h);
    phase.t = orbit.t;
    const Real growth = pull_back(orbit);
    const Real now = magnitude(orbit.t - setup.start.t);
    log_growth += growth;
    weighted_growth += growth * (elapsed + now) / 2;
    const Real y_dt = 2 * weighted_growth / now * (now - elapsed);
    megno_integral += y_dt;
    megno_moment += y_dt * (elapsed + now) / 2;
    elapsed = now;
  }

  double megno() const { return per_time(megno_integral); }

  /// The slope of the least-squares line through Y(t).
  double lyapunov() const {
    return per_time((12 * megno_moment / elapsed - 6 * megno_integral) / elapsed);
  }

  /// For saved state that lacks it: Y(t) is taken for the line from 2 that has the right mean.
  void guess_moment() { megno_moment = elapsed * (2 * megno_integral - elapsed) / 3; }

 private:
  double per_time(Real x) const { return elapsed > 0 ? static_cast<double>(x / elapsed) : 0; }

  /// A lone body keeps its own vector.
  static Field<Real> about_mean(Field<Real> field) {
    Vec<Real> sum;
    Real count = 0;
    for (const Vec<Real>& vector : field) {
      sum += is_finite(vector) ? vector : Vec<Real>{};
      count += is_finite(vector) ? 1 : 0;
    }
    for (Vec<Real>& vector : field) {
      vector -= (count > 1 ? 1 / count : 0) * sum;
    }
    return field;
  }

  static Real largest(const Field<Real>& field) {
    Real size = 0;
    for (const Vec<Real>& vector : field) {
      size = norm(vector) > size ? norm(vector) : size;
    }
    return size > 0 ? size : 1;
  }
};

}  // namespace kickdrift::reference
