#pragma once

// The equilibrium tide with a constant time lag (Hut 1981, A&A 99, 126). A body of mass m, radius R
// and spin W that a mass M deforms gains
// -3 G (M^2 / m) k2 (R^5 / r^8) [r + lag (2 (r . v) r / r^2 + v - W x r)].

#include "components/component.hpp"

namespace kickdrift::components {

inline std::vector<Term> tide_terms(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const Formula own = formulas::variable(Input::mu);
  const Formula other = formulas::variable(Input::partner_mu);
  const Formula radius = given.value("radius", formulas::variable(Input::radius));
  const Formula w = 1 / dot(r, r);
  const Formula size = given.value("k2") * radius * (radius * radius) * (radius * radius);
  const Formula depth = size * formulas::choose(-own, other * other / own, 0) * (w * w * w);
  const Formula pull = -3 * depth * w;
  const Formula lag = given.value("lag");
  // The first body cannot raise a tide on itself, so by default all the others do.
  const bool is_on_first = !given.force.source && given.force.on == std::vector<BodyRange>{{0, 1}};
  return {{.roles = is_on_first ? Term::Roles::everyone : Term::Roles::as_given,
           .reacts = true,
           .pull = pull * r,
           .drag = (lag * pull) * ((2 * w * dot(r, v)) * r + v - cross(given.vector("spin"), r)),
           .keeps_energy = lag->is(0.0) && !size->reads(Input::t),
           .keeps_spin = lag->is(0.0),
           .energy = -0.5 * depth}};
}

inline Component tide() {
  const auto doubt = [](double lag) {
    return lag < 0 ? "a negative lag feeds energy into the orbit; a positive one damps" : nullptr;
  };
  return {
      .name = "tide",
      .keys = {{"force",
                "k2",
                Dimension::none,
                Range::not_negative,
                {.is_required = true, .is_of_body = true}},
               {"force", "lag", Dimension::time, Range::any, {.is_of_body = true, .doubt = doubt}},
               {"force",
                "spin",
                Dimension::rate,
                Range::any,
                {.form = ForceKey::Form::vector_or_z, .is_of_body = true}},
               {"force", "radius", Dimension::length, Range::positive, {.is_of_body = true}}},
      .force = ForceTraits{.terms = tide_terms, .flaw = lacks_radius}};
}

}  // namespace kickdrift::components
