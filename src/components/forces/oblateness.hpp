#pragma once

// The zonal harmonics J2 and J4 of a body with equatorial radius R and a fixed unit axis k (Murray
// & Dermott 1999, ch. 6). With u = k . r / |r|, the potential beyond a point mass's is
// (GM / r) [J2 (R/r)^2 P2(u) + J4 (R/r)^4 P4(u)].

#include "components/component.hpp"

namespace kickdrift::components {

/// The axis never moves, so the torque on it is lost to the orbits' angular momentum.
inline std::vector<Term> oblateness_terms(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector tilted = given.vector("axis", {0, 0, 1});
  const Vector axis = (1 / norm(tilted)) * tilted;
  const Formula radius = given.value("radius", formulas::variable(Input::partner_radius));
  const Formula w = 1 / dot(r, r);
  const Formula height = dot(axis, r);
  const Formula u2 = height * height * w;
  const Formula second = 0.5 * given.value("j2") * (radius * radius);
  const Formula fourth = 0.125 * given.value("j4") * (radius * radius) * (radius * radius) * w;
  // GM / r^3. The algebra takes zero times anything as zero, so an axis of no length needs a NaN.
  const Formula scale = formulas::choose(-dot(tilted, tilted), 1, NAN) *
                        formulas::variable(Input::partner_mu) * norm(r) * (w * w);

  // The gradient is written out, since it then takes a third fewer operations.
  const Formula radial = 15 * second * u2 - 3 * second + fourth * ((315 * u2 - 210) * u2 + 15);
  const Formula axial = height * (6 * second + fourth * (140 * u2 - 60));
  return {{.reacts = true,
           .pull = (scale * w * radial) * r - (scale * w * axial) * axis,
           .keeps_energy = ((second + fourth + height)->uses & bits_of(Input::t)) == 0,
           .energy = scale * (3 * second * u2 - second + fourth * ((35 * u2 - 30) * u2 + 3))}};
}

inline Component oblateness() {
  return {.name = "oblateness",
          .keys = {{"force", "j2"},
                   {"force", "j4"},
                   {"force", "radius", Dimension::length, Range::positive},
                   {"force", "axis", Dimension::none, Range::any, {ForceKey::Form::vector}}},
          .force = ForceTraits{.terms = oblateness_terms, .flaw = lacks_radius}};
}

}  // namespace kickdrift::components
