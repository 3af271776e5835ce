#pragma once

// Radiation pressure and Poynting-Robertson drag (Burns, Lamy & Soter 1979, Icarus 40, 1):
// f = beta (GM / r^2) [(1 - r' / c) n - v / c]. The source feels no reaction.

#include "components/component.hpp"

namespace kickdrift::components {

inline std::vector<Term> radiation_terms(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const Formula strength = given.value("beta") * formulas::variable(Input::partner_mu);
  const Formula w = 1 / dot(r, r);
  return {{.pull = (strength * w / norm(r)) * r,
           .drag = (-1 / given.value("c") * strength * w) * ((w * dot(r, v)) * r + v),
           .central = -strength}};
}

inline Component radiation() {
  const auto doubt = [](double beta) {
    return beta < 0 ? "a negative beta attracts, and makes orbits grow" : nullptr;
  };
  return {
      .name = "radiation",
      .keys =
          {{"force", "beta", {}, {}, {.is_required = true, .is_of_body = true, .doubt = doubt}}},
      .force = ForceTraits{.terms = radiation_terms,
                           .read = [](ForceSettings& settings,
                                      Force& force) { force.values["c"] = settings.light_speed(); },
                           .flaw = [](const Force& force, const Problem&) -> std::string {
                             return force.values.contains("c") ? ""
                                                               : "it needs the speed of light, c";
                           }}};
}

}  // namespace kickdrift::components
