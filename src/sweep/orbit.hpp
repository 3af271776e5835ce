#pragma once

#include <array>

#include "core/quad.hpp"

namespace kickdrift {

template <class Real>
struct Phase {
  std::array<Real, 3> position{};
  std::array<Real, 3> velocity{};
};

enum class Anomaly { mean, true_, time };

/// Any conic. Angles are in degrees.
template <class Real>
struct Conic {
  Real q = 0;  ///< Pericentre distance.
  Real e = 0;
  Real inc = 0;
  Real node = 0;
  Real peri = 0;
  Anomaly kind = Anomaly::mean;
  Real anomaly = 0;  ///< An angle, or the time since pericentre.
};

/// The state relative to the primary; NaN beyond a hyperbola's asymptotes. For double and Quad.
template <class Real>
Phase<Real> state_on(const Conic<Real>& conic, Real mu);

/// A hyperbola, by its speed and impact parameter at infinity, and a distance on the way in.
template <class Real>
struct Flyby {
  Real speed;
  Real impact;
  Real distance;
};

/// In the plane and with the pericentre of `conic`; NaN if it never comes that close.
template <class Real>
Phase<Real> state_on(const Flyby<Real>& flyby, const Conic<Real>& conic, Real mu);

/// Kepler's third law. For double and Quad.
template <class Real>
Real axis_of_period(Real period, Real mu);

}  // namespace kickdrift
