// Keys that do nothing, because another that they need is missing.

#include <algorithm>

#include "components/component.hpp"
#include "core/quad.hpp"
#include "input/text.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

void warn_of_like_samples(Definition& definition, const Node& ensemble) {
  const Node* samples = ensemble.find("samples");
  const bool draws =
      std::ranges::count(definition.dependence, Dependence::random) > 0 ||
      std::ranges::count(definition.rules, BodyRule::Form::plummer, &BodyRule::form) > 0;
  if (samples != nullptr && parse_quad(samples->text) > Quad(1) && !draws) {
    definition.plan.warnings.push_back(samples->place.say(
        "no value is drawn at random, so the samples are all alike; draw one, as in "
        "mean_anomaly = {{ uniform = [0, 360] }}, or remove 'samples'"));
  }
}

void warn_of_like_bodies(Definition& definition) {
  const auto alike = std::ranges::find_if(definition.rules, [](const BodyRule& rule) {
    return rule.counted && rule.count > 1 && rule.form != BodyRule::Form::plummer &&
           rule.first_variable == rule.end_variable;
  });
  if (alike != definition.rules.end() && definition.plan.body_varying.empty()) {
    definition.plan.warnings.push_back(alike->place.say(
        "the {} bodies of this count are all alike, since they share grids and parameters; draw a "
        "value in the [[body]] itself, as in a = {{ uniform = [2, 3] }}, or use 'index', as in "
        "a = \"2 + index / {}\"",
        alike->count, alike->count));
  }
}

/// In other codes the name of such a scheme brings the Kepler drift with it.
void warn_of_missing_split(SweepPlan& plan, const Node& integrate) {
  const Node* scheme = integrate.find("scheme");
  const std::string& name = plan.problem.scheme.name;
  if (scheme != nullptr && integrate.find("split") == nullptr &&
      (name.starts_with("saba") || name.starts_with("wisdom"))) {
    plan.warnings.push_back(scheme->place.say(
        "{} is made for the kepler split, but without 'split' the bodies drift in straight lines; "
        "add split = \"kepler\", or confirm it with split = \"kinetic\"",
        shown(scheme->text.empty() ? name : scheme->text)));
  }
}

void warn_of_idle_events(SweepPlan& plan, const Node& stop) {
  const Stops& stops = plan.problem.stops;
  const auto warn = [&](const char* key, bool is_idle, const char* needed) {
    if (const Node* node = stop.find(key); node != nullptr && is_idle) {
      plan.warnings.push_back(node->place.say("{} does nothing without {}", key, needed));
    }
  };
  warn("on_collision", stops.merge && !stops.collision, "a radius in some [[body]]");
  warn("on_escape", stops.remove && stops.escape == 0, "an escape distance");
  warn("survivors", !loses_bodies(plan.problem),
       "on_collision = \"merge\" or on_escape = \"remove\"");
}

}  // namespace

void warn_of_idle_keys(Definition& definition, const Node& root) {
  warn_of_like_samples(definition, *root.find("ensemble"));
  if (!is_gravity(definition.plan.problem)) {
    return;
  }
  warn_of_like_bodies(definition);
  warn_of_idle_events(definition.plan, *root.find("stop"));
  if (const Node* room = root.find("output")->find("max_transits");
      room != nullptr && definition.plan.problem.measures.transits.empty()) {
    definition.plan.warnings.push_back(
        room->place.say("max_transits does nothing without transits"));
  }
  warn_of_missing_split(definition.plan, *root.find("integrate"));
  const Node& system = *root.find("system");
  if (const Node* c = system.find("c");
      c != nullptr && system.find("gr") == nullptr &&
      std::ranges::none_of(definition.plan.problem.forces,
                           [](const Force& f) { return f.values.contains("c"); })) {
    definition.plan.warnings.push_back(
        c->place.say("c does nothing without gr = true, or a force that needs it"));
  }
}

}  // namespace kickdrift
