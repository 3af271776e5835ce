#pragma once

#include <algorithm>
#include <optional>

#include "core/conservation.hpp"
#include "core/system.hpp"

namespace kickdrift {

template <class Real>
Real absolute(Real x) {
  return x < 0 ? -x : x;
}

/// G times the energy and the angular momentum of the massive bodies, with the scales that stand
/// in for them where they are zero.
template <class Real>
struct Invariants {
  Real energy = 0;
  Real energy_scale = 0;
  Triple<Real> spin;
  Real spin_scale = 0;
  Real bulk_energy = 0;  ///< The part of both energies that is the motion of the centre of mass.
  bool keeps_energy = true;  ///< Under the forces that act, as is the next.
  bool keeps_spin = true;

  Real energy_reference(Precision precision) const {
    return error_reference(absolute(energy), energy_scale, precision);
  }
};

/// Minus the potential of a pair, per unit of the product of their mu.
template <class Real>
Real pair_depth(const System<Real>& system, const Point<Real>& a, const Point<Real>& b,
                bool holds_first) {
  const Real s2 = dot(a.q - b.q, a.q - b.q) + system.softening2;
  const bool is_relativistic = holds_first && system.relativity != 0;
  return 1 / square_root(s2) + (is_relativistic ? system.relativity * (a.mu + b.mu) / (2 * s2) : 0);
}

template <class Real>
Real potential_depth(const System<Real>& system) {
  Real depth = 0;
  for (int i = 1; i < system.massive; ++i) {
    Real sum = 0;
    for (int j = 0; j < i; ++j) {
      sum += system.bodies[j].mu *
             pair_depth(system, system.bodies[i], system.bodies[j], j == system.first);
    }
    depth += system.bodies[i].mu * sum;
  }
  return depth;
}

template <class Real>
Invariants<Real> gravity_invariants(const System<Real>& system, Real depth) {
  Invariants<Real> result;
  Real kinetic = 0;
  const Point<Real> centre = system.centre();
  Real moment = 0;
  for (int i = 0; i < system.massive; ++i) {
    const Point<Real>& b = system.bodies[i];
    kinetic += b.mu * dot(b.v, b.v) / 2;
    result.spin = result.spin + b.mu * cross(b.q, b.v);
    moment += b.mu * norm(b.q);
  }
  result.energy = kinetic - depth;
  result.energy_scale = kinetic + depth;
  result.spin_scale = centre.mu > 0 ? moment * square_root(2 * result.energy_scale / centre.mu) : 0;
  result.bulk_energy = centre.mu * dot(centre.v, centre.v) / 2;
  return result;
}

/// Of massless body `i`, per unit mass, about the only massive one at `centre`, or about none.
template <class Real>
Invariants<Real> orbit_invariants(const System<Real>& system, const Point<Real>& centre, int i) {
  const Point<Real>& b = system.bodies[i];
  const Real kinetic = dot(b.v - centre.v, b.v - centre.v) / 2;
  const bool holds_first = system.first == 0 || system.first == i;
  const Real depth = centre.mu > 0 ? centre.mu * pair_depth(system, b, centre, holds_first) : 0;
  return {kinetic - depth, kinetic + depth, cross(b.q, b.v), norm(b.q) * norm(b.v)};
}

template <class Real>
bool is_energy_suspect(const Invariants<Real>& start, const Invariants<Real>& end) {
  return start.keeps_energy &&
         is_energy_suspect(start.energy - start.bulk_energy, end.energy - end.bulk_energy,
                           start.energy_scale - start.bulk_energy);
}

/// Sets the outcome's two errors.
template <class Real>
void compare_invariants(const Invariants<Real>& start, const Invariants<Real>& end,
                        Precision precision, Outcome& outcome) {
  const auto relative = [](Real change, Real reference) {
    return static_cast<double>(change == 0 ? change : change / reference);
  };
  const double energy =
      relative(absolute(end.energy - start.energy), start.energy_reference(precision));
  const double spin = relative(norm(end.spin - start.spin),
                               error_reference(norm(start.spin), start.spin_scale, precision));
  outcome.energy_error = start.keeps_energy ? energy : NAN;
  outcome.angular_momentum_error = start.keeps_spin ? spin : NAN;
}

/// Where no body has mass, the member's errors are the largest of its bodies'.
template <class Real>
void add_orbit_errors(const Invariants<Real>& start, const Invariants<Real>& end,
                      Precision precision, Outcome& outcome) {
  Outcome own;
  compare_invariants(start, end, precision, own);
  for (const auto error : {&Outcome::energy_error, &Outcome::angular_momentum_error}) {
    outcome.*error =
        own.*error < outcome.*error || std::isnan(outcome.*error) ? outcome.*error : own.*error;
  }
}

}  // namespace kickdrift
