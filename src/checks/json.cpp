// The reports, for programs. What is not finite becomes null.

#include <nlohmann/json.hpp>

#include "checks/names.hpp"
#include "kickdrift/analysis.hpp"
#include "kickdrift/compare.hpp"
#include "kickdrift/validate.hpp"

namespace kickdrift {
namespace {

using Json = nlohmann::ordered_json;

std::string printed(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class T>
Json json_of(const std::vector<T>& values);

Json json_of(Wide value) {
  return value.hi;
}

Json json_of(const Stage& stage) {
  Json entry = {checks::name_of(stage.kind), stage.coefficient.hi};
  if (stage.gradient.hi != 0) {
    entry.push_back(stage.gradient.hi);
  }
  return entry;
}

Json json_of(const Term& term) {
  return {{"weight", term.weight.hi},
          {"embedded_weight", term.embedded_weight.hi},
          {"stages", json_of(term.stages)}};
}

Json json_of(const Tableau& tableau) {
  return {{"c", json_of(tableau.c)},
          {"a", json_of(tableau.a)},
          {"b", json_of(tableau.b)},
          {"b_prime", json_of(tableau.b_prime)},
          {"b_embedded", json_of(tableau.b_embedded)},
          {"b_prime_embedded", json_of(tableau.b_prime_embedded)}};
}

Json json_of(const Scheme& scheme) {
  const SchemeTraits traits = traits_of(scheme);
  return {{"name", scheme.name},
          {"aliases", scheme.aliases},
          {"family", scheme.family},
          {"order", scheme.order},
          {"embedded_order", scheme.embedded_order},
          {"force_evaluations", traits.force_evaluations},
          {"gradient_evaluations", traits.gradient_evaluations},
          {"symplectic", traits.symplectic},
          {"symmetric", traits.symmetric},
          {"forward", traits.forward},
          {"citation", scheme.citation}};
}

Json json_of(const ErrorCoefficients& errors) {
  Json json;
  for (const auto& [name, value] : checks::error_names) {
    json[name] = errors.*value;
  }
  return json;
}

Json json_of(const Correctability& correctable) {
  return {{"in_general", correctable.in_general}, {"for_oscillator", correctable.for_oscillator}};
}

Json json_of(const LeadingTerm& term) {
  return {{"power", term.power}, {"coefficient", term.coefficient}};
}

Json json_of(const Coverage& coverage) {
  return {{"t_start", coverage.t_start}, {"t_reached", coverage.t_reached},
          {"t_end", coverage.t_end},     {"members", coverage.members},
          {"bodies", coverage.bodies},   {"notes", coverage.notes}};
}

Json json_of(const BitDifference& difference) {
  return {{"member", difference.member},
          {"time", difference.time},
          {"quantity", difference.quantity},
          {"size", difference.size}};
}

Json json_of(const MemberCheck& check) {
  return {{"member", check.member},
          {"agrees", std::isnan(check.compared_until) ? Json() : Json(check.agrees)},
          {"time", check.time},
          {"difference", check.difference},
          {"bound", check.bound},
          {"measure", check.measure.empty() ? Json() : Json(check.measure)},
          {"compared_until", check.compared_until},
          {"status", name_of(check.status)},
          {"reference_status", name_of(check.reference_status)},
          {"truncation_error", check.truncation_error},
          {"truncation_time", check.truncation_time},
          {"observed_order", check.observed_order},
          {"suspect", check.suspect},
          {"energy_error", check.energy_error},
          {"angular_momentum_error", check.angular_momentum_error}};
}

Json json_of(const Trial& trial) {
  return {{"scheme", trial.scheme},
          {"dt", trial.dt > 0 ? Json(trial.dt) : Json()},
          {"tolerance", trial.tolerance > 0 ? Json(trial.tolerance) : Json()},
          {"error", trial.error},
          {"evaluations", trial.evaluations},
          {"seconds", trial.seconds}};
}

Json json_of(const Choice& choice) {
  Json json = {{"accuracy", choice.accuracy}};
  json.update(json_of(choice.trial));
  return json;
}

template <class T>
Json json_of(const std::optional<T>& value) {
  return value ? json_of(*value) : Json();
}

template <class T>
Json json_of(const std::vector<T>& values) {
  Json list = Json::array();
  for (const T& value : values) {
    list.push_back(json_of(value));
  }
  return list;
}

}  // namespace

std::string to_json(const std::vector<Scheme>& list) {
  return printed(json_of(list));
}

std::string to_json(const SchemeAnalysis& analysis) {
  const Scheme& scheme = analysis.scheme;
  Json json = json_of(scheme);
  json["stages"] = json_of(scheme.stages);
  json["pre_stages"] = json_of(scheme.pre_stages);
  json["post_stages"] = json_of(scheme.post_stages);
  json["terms"] = json_of(scheme.terms);
  json["tableau"] = json_of(scheme.tableau);
  json["error_coefficients"] = json_of(analysis.errors);
  json["correctable"] = json_of(analysis.correctable);
  json["oscillator"] = {{"stability_limit", analysis.oscillator.stability_limit},
                        {"frequency_error", json_of(analysis.oscillator.frequency_error)},
                        {"area_error", json_of(analysis.oscillator.area_error)}};
  return printed(json);
}

std::string to_json(const Validation& validation) {
  const bool compared = validation.bits_skipped.empty();
  const Json bits = {{"identical", compared ? Json(!validation.bit_difference) : Json()},
                     {"against", compared ? Json(validation.twin) : Json()},
                     {"skipped", compared ? Json() : Json(validation.bits_skipped)},
                     {"first_difference", json_of(validation.bit_difference)}};
  return printed({{"passed", validation.passed()},
                  {"backend", validation.backend},
                  {"scheme", validation.scheme},
                  {"order", validation.order},
                  {"coverage", json_of(validation.coverage)},
                  {"bits", bits},
                  {"members", json_of(validation.members)}});
}

std::string to_json(const Comparison& comparison) {
  return printed({{"backend", comparison.backend},
                  {"coverage", json_of(comparison.coverage)},
                  {"error_floor", comparison.error_floor},
                  {"trials", json_of(comparison.trials)},
                  {"cheapest", json_of(comparison.cheapest)}});
}

}  // namespace kickdrift
