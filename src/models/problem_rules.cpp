#include "models/problem_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kickdrift/error.hpp"
#include "kickdrift/model.hpp"
#include "kickdrift/sweep.hpp"
#include "models/limits.hpp"

namespace kickdrift {
namespace {

template <class Test>
bool any_stage(const Scheme& scheme, Test test) {
  const auto within = [&](const std::vector<Stage>& stages) {
    return std::any_of(stages.begin(), stages.end(), test);
  };
  return within(scheme.stages) ||
         std::any_of(scheme.terms.begin(), scheme.terms.end(),
                     [&](const Term& term) { return within(term.stages); });
}

std::optional<Conflict> scheme_conflict(const Problem& problem) {
  const Scheme& scheme = problem.scheme;
  const bool shifted =
      any_stage(scheme, [](const Stage& stage) { return stage.kind == StageKind::shifted_kick; });
  const bool gradient =
      any_stage(scheme, [](const Stage& stage) { return stage.gradient.hi != 0; });
  const bool processed = !scheme.pre_stages.empty();
  const auto about_scheme = [&](fmt::format_string<const std::string&> text) {
    return Conflict{"integrate", "scheme", fmt::format(text, scheme.name)};
  };
  if (scheme.stages.empty() && scheme.terms.empty() && !scheme.tableau) {
    return Conflict{"integrate", "scheme", "the scheme is empty; choose one, such as 'leapfrog'"};
  }
  if (problem.tolerance > 0 && scheme.embedded_order == 0) {
    return about_scheme(
        "'{}' has no error estimate, so it cannot follow a tolerance; give dt, or "
        "use a scheme such as 'multi-product-12'");
  }
  if (problem.split == Split::regularized && (gradient || shifted || processed || scheme.tableau)) {
    return about_scheme(
        "the regularized split takes no gradient or shifted kicks, correctors or "
        "tableaux, so not '{}'; use 'leapfrog', a composition or a multi-product");
  }
  if (problem.stops.energy_error > 0 && processed) {
    return Conflict{"stop", "energy_error",
                    fmt::format("'{}' corrects only its output, so the energy between outputs is "
                                "not the true one; drop the energy_error stop or the corrector",
                                scheme.name)};
  }
  if (problem.split == Split::kepler &&
      (problem.tolerance > 0 || scheme.stages.empty() || shifted)) {
    Conflict conflict =
        problem.tolerance > 0
            ? Conflict{"integrate", "tolerance",
                       "the kepler split takes fixed steps; give dt, or use the regularized split"}
            : about_scheme(
                  "the kepler split needs a plain list of drifts and kicks, which '{}' is "
                  "not; use a scheme such as 'wisdom-holman' or 'saba-2'");
    conflict.binds_reference = scheme.tableau.has_value();
    return conflict;
  }
  return std::nullopt;
}

std::optional<Conflict> model_conflict(const Problem& problem) {
  const auto refuse = [&](const char* table, const char* key, const char* reason) {
    return Conflict{table, key, fmt::format("the model '{}' {}", problem.model, reason)};
  };
  if (problem.bodies != 1) {
    return refuse("system", "model", "has exactly one body; give a single [[body]]");
  }
  if (problem.split != Split::kinetic) {
    return refuse("integrate", "split", "has only the kinetic split; remove 'split'");
  }
  if (problem.light_speed.hi != 0) {
    return refuse("system", "gr", "takes no gr, which belongs to gravity");
  }
  if (has_pair_stop(problem.stops) || problem.least_separation) {
    return refuse("stop", problem.stops.encounter > 0 ? "encounter" : "encounter_hill",
                  "has no pairs of bodies, so no encounter, radius or least_separation");
  }
  const int flows = find_model(problem.model).flows;
  if (flows > 0 && !is_plain(problem.scheme)) {
    return Conflict{
        "integrate", "scheme",
        fmt::format(
            "'{}' needs a kinetic energy quadratic in the momenta, which the model "
            "'{}' lacks; choose a scheme of plain drifts and kicks, such as 'blanes-moan-4'",
            problem.scheme.name, problem.model)};
  }
  if (flows > 2 && !problem.scheme.pre_stages.empty()) {
    return Conflict{
        "integrate", "scheme",
        fmt::format("the corrector of '{}' is for two parts, and the model '{}' has {}; "
                    "choose a scheme without one, such as 'blanes-moan-4'",
                    problem.scheme.name, problem.model, flows)};
  }
  return std::nullopt;
}

bool is_threshold(double value) {
  return std::isfinite(value) && value >= 0;
}

}  // namespace

bool has_pair_stop(const Stops& stops) {
  return stops.encounter > 0 || stops.encounter_hill > 0 || stops.collision;
}

std::optional<Conflict> find_conflict(const Problem& problem) {
  const Stops& stops = problem.stops;
  if (problem.bodies == 0) {
    return Conflict{"system", "bodies", "there are no bodies; add a [[body]] or system.bodies"};
  }
  if (!std::isfinite(problem.t_end.hi - problem.t_start.hi)) {
    return Conflict{"integrate", "t_end", "t_start and t_end must be finite"};
  }
  if (!is_threshold(problem.gravitational_constant.hi) || problem.gravitational_constant.hi == 0) {
    return Conflict{"system", "G", "G must be finite and above zero"};
  }
  for (const double value : {problem.light_speed.hi, problem.tolerance, stops.escape,
                             stops.encounter, stops.encounter_hill, stops.megno, stops.energy_error,
                             static_cast<double>(problem.max_steps)}) {
    if (!is_threshold(value)) {
      return Conflict{"stop", "", "c, tolerance, max_steps and stops must be finite, not negative"};
    }
  }
  if (auto conflict = problem.model == "gravity" ? std::nullopt : model_conflict(problem)) {
    return conflict;
  }
  if (problem.split == Split::regularized && problem.bodies < 2) {
    return Conflict{"integrate", "split", "the regularized split needs two bodies or more"};
  }
  return scheme_conflict(problem);
}

void check_problem(const Problem& problem) {
  if (const auto conflict = find_conflict(problem)) {
    throw InputError(conflict->message);
  }
  // A run file turns these on by itself.
  require(problem.stops.megno <= 0 || problem.megno, "a MEGNO stop needs megno to be on");
  require(!has_pair_stop(problem.stops) || problem.least_separation,
          "encounter and collision stops need least_separation to be on");
}

void check_input(const Problem& problem, const Members& members, bool is_reference) {
  if (const auto conflict = find_conflict(problem);
      conflict && (conflict->binds_reference || !is_reference)) {
    throw InputError(conflict->message);
  }
  const bool is_gravity = problem.model == "gravity";
  const std::size_t bodies = members.count * problem.bodies;
  const std::size_t parameters = is_gravity ? 0 : find_model(problem.model).parameters.size();
  require((members.mass.size() == bodies || (!is_gravity && members.mass.empty())) &&
              members.position.size() == 3 * bodies && members.velocity.size() == 3 * bodies &&
              (members.softening.empty() || members.softening.size() == members.count) &&
              (problem.tolerance > 0 || members.dt.size() == members.count) &&
              (!problem.stops.collision || members.radius.size() == bodies),
          fmt::format("the members' arrays do not fit {} members of {} bodies; see "
                      "kickdrift::Members for their shapes",
                      members.count, problem.bodies));
  require(
      is_gravity || members.parameters.size() == members.count * parameters,
      fmt::format("the model '{}' takes {} parameters for each member", problem.model, parameters));
  for (std::size_t i = 0; is_gravity && i < bodies; ++i) {
    // A sweep marks a member with an invalid draw by NaN positions, and the rest go on.
    if ((members.mass[i].hi < 0 || (problem.stops.collision && members.radius[i] < 0)) &&
        !std::isnan(members.position[3 * i].hi)) {
      throw InputError(
          fmt::format("body {} of member {} has a negative mass or radius; give 0 or more",
                      i % problem.bodies, i / problem.bodies));
    }
  }
}

}  // namespace kickdrift
