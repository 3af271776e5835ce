#pragma once

// Migration and damping by a disc, in Jacobi coordinates (Papaloizou & Larwood 2000):
// f = v / (2 tau_a) + 2 (v . r) r / (r^2 tau_e) + 2 vz z / tau_inc.

#include "components/component.hpp"

namespace kickdrift::components {

inline std::vector<Term> migration_terms(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const auto rate = [&](const char* key, double factor) {
    return given.has(key) ? factor / given.value(key) : 0;
  };
  return {{.partners = Partners::inner,
           .reacts = true,
           .drag = rate("tau_a", 0.5) * v + (rate("tau_e", 2) / dot(r, r) * dot(r, v)) * r +
                   Vector{0, 0, rate("tau_inc", 2) * v.z},
           .keeps_spin = !given.has("tau_a") && !given.has("tau_inc")}};
}

inline Component migration() {
  const ForceKey time = {
      .is_of_body = true, .variables = {"t", "a", "e", "inc", "r", "m"}, .doubt = [](double tau) {
        return tau > 0
                   ? "a positive time makes the element grow; negative times damp, as in REBOUNDx"
                   : nullptr;
      }};
  return {.name = "migration",
          .keys = {{"force", "tau_a", Dimension::time, Range::not_zero, time},
                   {"force", "tau_e", Dimension::time, Range::not_zero, time},
                   {"force", "tau_inc", Dimension::time, Range::not_zero, time}},
          .force =
              ForceTraits{.source = ForceTraits::Source::none,
                          .terms = migration_terms,
                          .flaw = [](const Force& force, const Problem&) -> std::string {
                            return force.values.empty() ? "it needs tau_a, tau_e or tau_inc"
                                   : force.on == std::vector<BodyRange>{{0, 1}}
                                       ? "the first body has no orbit to change; put the star first"
                                       : "";
                          }}};
}

}  // namespace kickdrift::components
