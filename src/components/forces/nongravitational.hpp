#pragma once

// Outgassing and the Yarkovsky effect, as radial, transverse and normal accelerations (Marsden,
// Sekanina & Yeomans 1973) that fall as 1 / r^2 (Farnocchia et al. 2013).

#include "components/component.hpp"

namespace kickdrift::components {

inline std::vector<Term> nongravitational_terms(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector h = cross(r, Vector::of(Input::vx));
  const Formula w = 1 / dot(r, r);
  return {{.pull = (given.value("a1") * w / norm(r)) * r,
           .drag = (w / norm(h)) *
                   ((given.value("a2") / norm(r)) * cross(h, r) + given.value("a3") * h)}};
}

inline Component nongravitational() {
  const ForceKey own = {.is_of_body = true};
  return {.name = "nongravitational",
          .keys = {{"force", "a1", {}, {}, own},
                   {"force", "a2", {}, {}, own},
                   {"force", "a3", {}, {}, own}},
          .force = ForceTraits{.terms = nongravitational_terms,
                               .flaw = [](const Force& force, const Problem&) -> std::string {
                                 return force.values.empty() ? "it needs a1, a2 or a3" : "";
                               }}};
}

}  // namespace kickdrift::components
