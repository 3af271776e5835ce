#pragma once

// The forces whose equations the user types. They are about the origin, unless they have a source.

#include "components/component.hpp"

namespace kickdrift::components {

inline Term typed_term(const Given& given) {
  const bool has_source = given.force.source.has_value();
  return {.partners = has_source ? Partners::sources : Partners::origin,
          .reacts = has_source && !given.is("no_reaction")};
}

inline Key reaction_key() {
  return {"force", "reaction", {}, {}, {.form = ForceKey::Form::denial, .words = {"no_reaction"}}};
}

inline std::vector<Term> potential_terms(const Given& given) {
  Term term = typed_term(given).from_potential(given.value("formula"));
  const bool is_closed = term.reacts || term.partners == Partners::origin;
  term.keeps_energy = term.keeps_energy && is_closed;
  term.keeps_spin =
      is_closed && given.has("formula") && !given.force.values.at("formula")->reads(Input::x, 3);
  return {term};
}

inline std::vector<Term> acceleration_terms(const Given& given) {
  Term term = typed_term(given);
  const Vector field = {given.value("ax"), given.value("ay"), given.value("az")};
  ((field.uses() & bits_of(Input::vx, 3)) != 0 ? term.drag : term.pull) = field;
  return {term};
}

inline Component typed_potential() {
  const ForceKey formula = {.is_required = true, .variables = {"x", "y", "z", "r", "t"}};
  return {.name = "potential",
          .keys = {{"force", "formula", {}, {}, formula}, reaction_key()},
          .force = ForceTraits{.source = ForceTraits::Source::origin, .terms = potential_terms}};
}

inline Component typed_acceleration() {
  const ForceKey formula = {.variables = {"x", "y", "z", "vx", "vy", "vz", "r", "t", "m"}};
  return {.name = "acceleration",
          .keys = {{"force", "ax", {}, {}, formula},
                   {"force", "ay", {}, {}, formula},
                   {"force", "az", {}, {}, formula},
                   reaction_key()},
          .force = ForceTraits{.source = ForceTraits::Source::origin,
                               .terms = acceleration_terms,
                               .flaw = [](const Force& force, const Problem&) -> std::string {
                                 return force.values.empty() ? "it needs ax, ay or az" : "";
                               }}};
}

}  // namespace kickdrift::components
