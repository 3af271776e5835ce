#pragma once

#include <cstddef>

#include "kickdrift/elements.hpp"

namespace kickdrift {

/// One body, or several taken together.
struct Group {
  double mass = 0;
  Cartesian center;
  double spread = 0;  ///< The mean distance of its mass from the centre.
  std::size_t first = 0;
  std::size_t heaviest = 0;
  double heaviest_mass = 0;
  std::size_t count = 1;
};

double distance_between(const Group& a, const Group& b);

/// The two-body orbit of one group about another.
struct Orbit {
  Group body;
  Group host;
  double mu = 0;
  double distance = 0;
  double speed = 0;
  double radial = 0;     ///< Position times velocity: negative on the way in.
  double softening = 0;  ///< The run's, widened by the spread of both groups.

  const Group& lighter() const { return body.mass <= host.mass ? body : host; }
  const Group& heavier() const { return body.mass <= host.mass ? host : body; }

  double softened(double r) const;
  /// The square of the angular speed of a circular orbit here. The greatest one rules a body.
  double tightness() const;
  /// The speed over the escape speed.
  double escape_ratio() const;
  bool bound() const { return escape_ratio() < 1; }

  double a() const;  ///< Negative for a hyperbola.
  double e() const;
  double pericentre() const;
  double period() const;  ///< Infinite for an open orbit.
  /// Until the next pericentre, in the direction of `sign`; infinite if there is none.
  double time_to_pericentre(double sign) const;
  /// The time of a whole turn at the pace that the orbit has at distance `r`.
  double turn_time(double r) const;
};

Orbit orbit_between(const Group& body, const Group& host, double mu, double softening);

}  // namespace kickdrift
