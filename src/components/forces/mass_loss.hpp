#pragma once

// An isotropic wind, which changes a body's attraction and gives it no recoil (Hadjidemetriou
// 1963). Gravity keeps the masses of the start, and the change since then acts as a force.

#include "components/component.hpp"

namespace kickdrift::components {

inline std::vector<Term> mass_loss_terms(const Given& given) {
  const auto law = [&](const char* key) {
    return given.has(key) ? std::optional(given.value(key)) : std::nullopt;
  };
  std::vector<Term> terms = {
      {.partners = Partners::origin, .mass = law("m"), .radius = law("radius")}};
  if (given.value("m")->reads(Input::t)) {
    const Vector r = Vector::of(Input::x);
    const Formula s2 = dot(r, r) + formulas::variable(formulas::Symbol::softening2);
    const Formula gain = formulas::variable(Input::partner_gain);
    terms.push_back({.roles = Term::Roles::reversed,
                     .pull = (-gain / s2 / formulas::root(s2)) * r,
                     .central = gain});
  }
  return terms;
}

inline std::string mass_loss_flaw(const Force& force, const Problem& problem) {
  for (const Force& other : problem.forces) {
    const bool overlaps = &other != &force && other.kind == force.kind &&
                          std::ranges::any_of(other.on, [&](BodyRange a) {
                            return std::ranges::any_of(force.on, [&](BodyRange b) {
                              return a.first < b.end && b.first < a.end;
                            });
                          });
    if (overlaps) {
      return "another mass-loss acts on one of its bodies; give m and radius in one [[force]]";
    }
  }
  return force.on.empty()       ? "it needs 'on', the body that loses mass"
         : force.values.empty() ? "it needs m or radius, as a formula in t or a track"
         : force.values.contains("m") && problem.light_speed.hi != 0
             ? "gr = true keeps the masses of the start; use a post-newtonian force in its place"
         : force.values.contains("radius") && !problem.stops.collision
             ? "a radius needs Stops::collision"
             : "";
}

inline Component mass_loss() {
  const ForceKey own = {.is_of_body = true};
  return {.name = "mass-loss",
          .keys = {{"force", "m", Dimension::mass, Range::positive, own},
                   {"force", "radius", Dimension::length, Range::not_negative, own}},
          .force = ForceTraits{.source = ForceTraits::Source::none,
                               .terms = mass_loss_terms,
                               .read =
                                   [](ForceSettings& settings, Force& force) {
                                     if (force.values.contains("radius")) {
                                       settings.turn_on_collisions();
                                     }
                                   },
                               .flaw = mass_loss_flaw}};
}

}  // namespace kickdrift::components
