#include "sweep/two_body.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace kickdrift {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;
constexpr double never = std::numeric_limits<double>::infinity();

double semi_latus_rectum(const Orbit& orbit) {
  const double most = orbit.distance * orbit.speed;
  return std::max(0.0, (most - orbit.radial) * (most + orbit.radial)) / orbit.mu;
}

/// Negative before it. Kepler's equation, or Barker's where that would lose its digits.
double time_since_pericentre(const Orbit& orbit) {
  const double a = orbit.a();
  if (std::abs(a) > 1e6 * orbit.distance) {
    return orbit.radial * (orbit.distance + 2 * orbit.pericentre()) / (3 * orbit.mu);
  }
  const double sine = orbit.radial / std::sqrt(orbit.mu * std::abs(a));  // e sin E, or e sinh H
  const double mean_anomaly =
      a > 0 ? std::atan2(sine, 1 - orbit.distance / a) - sine : sine - std::asinh(sine / orbit.e());
  return mean_anomaly * std::abs(a) * std::sqrt(std::abs(a) / orbit.mu);
}

}  // namespace

double distance_between(const Group& a, const Group& b) {
  double square = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double gap = a.center.position[axis] - b.center.position[axis];
    square += gap * gap;
  }
  return std::sqrt(square);
}

Orbit orbit_between(const Group& body, const Group& host, double mu, double softening) {
  double square = 0;
  double radial = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double velocity = body.center.velocity[axis] - host.center.velocity[axis];
    square += velocity * velocity;
    radial += velocity * (body.center.position[axis] - host.center.position[axis]);
  }
  const double widened =
      std::sqrt(softening * softening + body.spread * body.spread + host.spread * host.spread);
  return {body, host, mu, distance_between(body, host), std::sqrt(square), radial, widened};
}

double Orbit::softened(double r) const {
  return std::sqrt(r * r + softening * softening);
}

double Orbit::tightness() const {
  const double r = softened(distance);
  return mu / (r * r * r);
}

double Orbit::escape_ratio() const {
  return speed * std::sqrt(softened(distance) / (2 * mu));
}

double Orbit::a() const {
  return 1 / (2 / distance - speed * speed / mu);
}

double Orbit::e() const {
  return distance > 0 ? std::sqrt(std::max(0.0, 1 - semi_latus_rectum(*this) / a())) : 1;
}

double Orbit::pericentre() const {
  return semi_latus_rectum(*this) / (1 + e());
}

double Orbit::period() const {
  const double axis = a();
  return axis > 0 ? whole_turn * axis * std::sqrt(axis / mu) : never;
}

double Orbit::time_to_pericentre(double sign) const {
  if (distance == 0) {
    return 0;
  }
  const double since = sign * time_since_pericentre(*this);
  return since <= 0 ? -since : period() - since;
}

double Orbit::turn_time(double r) const {
  const double there = softened(r);
  if (there == 0) {
    return 0;
  }
  const double square = speed * speed + 2 * mu * (1 / there - 1 / softened(distance));
  // A body that is slower than a circular orbit falls in about the time of one.
  return whole_turn * there / std::sqrt(std::max(square, mu / there));
}

}  // namespace kickdrift
