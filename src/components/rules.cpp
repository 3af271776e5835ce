#include "components/rules.hpp"

#include <fmt/core.h>

#include "components/force_model.hpp"
#include "components/notes.hpp"
#include "core/own_settings.hpp"
#include "kernels/models/code.hpp"
#include "kernels/observers/scattering.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/model.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {
namespace {

using Text = std::string;
using R = const RunFacts&;

/// Fewer than make a swarm.
constexpr std::size_t most_bodies_to_merge = 100000;

template <class... Values>
Text say(bool is_refused, fmt::format_string<Values...> text, Values&&... values) {
  return is_refused ? fmt::vformat(text, fmt::make_format_args(values...)) : Text();
}

bool any_stage(const Scheme& scheme, bool (*test)(const Stage&)) {
  return std::ranges::any_of(scheme.stages, test) ||
         std::ranges::any_of(scheme.terms, [&](const Term& term) {
           return std::ranges::any_of(term.stages, test);
         });
}

bool is_shifted(const Stage& stage) {
  return stage.kind == StageKind::shifted_kick;
}
bool has_gradient(const Stage& stage) {
  return stage.gradient.hi != 0;
}
bool is_processed(R r) {
  return !r.problem.scheme.pre_stages.empty();
}
bool on_kernels(R r) {
  return r.backend != nullptr && r.backend->runs_kernels;
}
bool on_reference(R r) {
  return r.backend != nullptr && !r.backend->runs_kernels;
}
bool is_single(R r) {
  return r.problem.precision == Precision::single;
}
int flows_of(R r) {
  return is_gravity(r.problem) ? 0 : find_model(r.problem.model).flows;
}
std::size_t massive_of(R r) {
  return r.extent != nullptr ? r.extent->massive : 0;
}

/// Those that bear on each other's steps. In the hybrid split a massless body goes by itself.
std::size_t coupled_bodies(R r) {
  const Problem& p = r.problem;
  return p.split == Split::hybrid ? std::min(p.bodies, massive_of(r) + 1) : p.bodies;
}

/// The first component in use that is not among `names`; empty if there is none.
std::string_view first_lacking(R r, const std::vector<std::string>& names) {
  for (const components::Component* component : components::used_by(r.problem)) {
    if (std::ranges::count(names, component->name) == 0) {
      return component->name;
    }
  }
  return {};
}

Text bad_numbers(R r) {
  const Problem& p = r.problem;
  const auto is_bad = [](double value) { return !(std::isfinite(value) && value >= 0); };
  if (!std::isfinite(p.t_end.hi - p.t_start.hi)) {
    return "t_start and t_end must be finite";
  }
  if (is_bad(p.gravitational_constant.hi) || p.gravitational_constant.hi == 0) {
    return "G must be finite and above zero";
  }
  if (is_bad(p.encounter_tolerance) || p.encounter_tolerance == 0) {
    return "encounter_tolerance must be finite and above zero";
  }
  const auto values = {p.light_speed.hi, p.tolerance, static_cast<double>(p.max_steps)};
  return say(
      std::ranges::any_of(values, is_bad) ||
          std::ranges::any_of(thresholds, [&](auto limit) { return is_bad(p.stops.*limit); }),
      "c, tolerance, max_steps and stops must be finite, not negative");
}

/// Whether the members' arrays hold every number that the forces read.
bool has_force_numbers(const Problem& p, const Members& m) {
  const auto model = components::force_model(p);
  std::size_t numbers = 0;
  for (const Force& force : p.forces) {
    for (const auto& [key, value] : force.values) {
      for (const auto& step : formulas::Listing({value}).steps) {
        const bool is_number = step.formula->symbol == formulas::Symbol::member_number;
        numbers = std::max(numbers, is_number ? step.formula->number + 1 : 0);
      }
    }
  }
  const std::size_t bodies = m.count * p.bodies;
  return m.force_numbers.size() >= m.count * numbers &&
         m.body_force_numbers.size() >= bodies * model->program.body_numbers &&
         m.body_force_numbers.size() <= bodies * kernels::max_body_numbers &&
         (m.identity.empty() || m.identity.size() == bodies);
}

/// Numbers that members give their bodies stand for those of a larger problem.
Text bad_forces(R r) {
  for (const Force& force : r.problem.forces) {
    const bool is_whole = r.members == nullptr ? r.backend == nullptr : r.members->identity.empty();
    if (is_whole && force.source >= r.problem.bodies) {
      return fmt::format("the source of a force is body {}, but there are {}", *force.source,
                         r.problem.bodies);
    }
    if (Text flaw = components::flaw_of(force, r.problem); !flaw.empty()) {
      return flaw;
    }
  }
  components::force_model(r.problem);
  return {};
}

Text unkept_energy(R r) {
  const auto model = components::force_model(r.problem);
  for (const components::ForceModel::Entry& entry : model->entries) {
    if (!entry.term.keeps_energy || (entry.term.keeps_them_in_pairs && r.problem.bodies > 2)) {
      return fmt::format(
          "the {} force keeps no energy here, so the energy_error stop has nothing to watch; leave "
          "the stop out",
          r.problem.forces[entry.force].kind);
    }
  }
  return {};
}

Text bad_arrays(R r) {
  const Problem& p = r.problem;
  const Members& m = *r.members;
  const std::size_t bodies = m.count * p.bodies;
  const std::size_t parameters = is_gravity(p) ? 0 : find_model(p.model).parameters.size();
  if (!((m.mass.size() == bodies || (!is_gravity(p) && m.mass.empty())) &&
        m.position.size() == 3 * bodies && m.velocity.size() == 3 * bodies &&
        (m.t_end.empty() || m.t_end.size() == m.count) &&
        (m.stops.empty() || m.stops.size() == m.count) &&
        (m.softening.empty() || m.softening.size() == m.count) &&
        (p.tolerance > 0 || m.dt.size() == m.count) &&
        (!p.stops.collision || m.radius.size() == bodies) && has_force_numbers(p, m))) {
    return fmt::format(
        "the members' arrays do not fit {} members of {} bodies; see kickdrift::Members for their "
        "shapes",
        m.count, p.bodies);
  }
  for (std::size_t i = 0; is_gravity(p) && i < bodies; ++i) {
    // A sweep marks a member with an invalid draw by NaN positions, and the rest go on.
    if ((m.mass[i].hi < 0 || (p.stops.collision && m.radius[i] < 0)) &&
        !std::isnan(m.position[3 * i].hi)) {
      return fmt::format("body {} of member {} has a negative mass or radius; give 0 or more",
                         i % p.bodies, i / p.bodies);
    }
  }
  return say(!is_gravity(p) && m.parameters.size() != m.count * parameters,
             "the model '{}' takes {} parameters for each member", p.model, parameters);
}

/// The force gradient divides by the fifth power of a distance, and it and the energy hold the
/// square of G m. Out of range they give zero, and so a wrong orbit, where a NaN would be noticed.
Text out_of_range(R r) {
  const Problem& p = r.problem;
  const double sizes = is_single(r) ? 1e6 : 1e50;
  const auto is_out = [](double x, double range) { return x > range || x < 1 / range; };
  const bool has_gradients = std::ranges::any_of(p.scheme.stages, has_gradient);
  const bool has_energy =
      p.stops.energy_error > 0 || p.split == Split::regularized || p.split == Split::hybrid;
  for (std::size_t member = 0; is_gravity(p) && member < r.members->count; ++member) {
    const Wide* q = &r.members->position[3 * member * p.bodies];
    double size = 0;
    double mu = 0;
    for (std::size_t i = 0; i < 3 * p.bodies; ++i) {
      size = std::max(size, std::abs(q[i].hi - q[i % 3].hi));
      mu += i < p.bodies ? p.gravitational_constant.hi * r.members->mass[member * p.bodies + i].hi
                         : 0;
    }
    if (size > 0 && is_out(size, sizes)) {
      return fmt::format(
          "a system {:g} across is out of range in this precision; choose units that put it "
          "between {:g} and {:g}",
          size, 1 / sizes, sizes);
    }
    const double squares = is_single(r) ? 1e30 : 1e250;
    const double acceleration = mu / (size * size);
    if (mu > 0 && size > 0 &&
        ((has_gradients && is_out(acceleration * acceleration / size, squares)) ||
         (has_energy && is_out(mu * (mu / size), squares)))) {
      return fmt::format(
          "G m = {:g} in a system {:g} across is out of range in this precision; choose units that "
          "bring both nearer to 1",
          mu, size);
    }
  }
  return {};
}

Text unfit_model(R r, bool is_unfit, const char* reason) {
  return say(is_unfit && !is_gravity(r.problem), "the model '{}' {}", r.problem.model, reason);
}

Text uncompiled_model(R r) {
  using enum kernels::Arithmetic;
  const kernels::ModelCode* code =
      is_gravity(r.problem) ? nullptr : find_model(r.problem.model).code;
  const auto arithmetic = is_single(r)                                ? single
                          : r.problem.precision == Precision::double_ ? double_
                                                                      : double_double;
  if (code == nullptr || !on_kernels(r)) {
    return {};
  }
  if (!code->has(arithmetic)) {
    return fmt::format(
        "the model \"{0}\" was not compiled in {1} precision; add PRECISIONS {1} to its "
        "kickdrift_add_model, or set precision = \"double\"",
        r.problem.model, is_single(r) ? "single" : "double-double");
  }
  return say(
      r.backend->backend == "cuda" && code->cuda[static_cast<int>(arithmetic)] == nullptr,
      "the model was compiled without CUDA; build it where nvcc is found, or use --backend cpu");
}

Text too_large_for_a_block(R r) {
  const Problem& p = r.problem;
  const std::size_t most = r.backend->most_block_bodies;
  const bool is_chunked = r.extent->massive <= most / 2 && !is_clocked(p) && !p.megno;
  const bool is_tiled = !p.scheme.stages.empty() && !any_stage(p.scheme, is_shifted) &&
                        first_lacking(r, r.backend->large_components).empty();
  return say(coupled_bodies(r) > most && !is_chunked && !is_tiled,
             "on the {} back end a member of more than {} bodies needs the hybrid split and fewer "
             "massive ones; or fixed steps, no MEGNO and at most {} massive bodies; or the kinetic "
             "split with drifts and kicks and "
             "no stops, measures or [[force]]; this has {} bodies, {} massive; use --backend cpu",
             r.backend->backend, most, most / 2, p.bodies, r.extent->massive);
}

Text too_many_notes(R r) {
  const Problem& p = r.problem;
  if (!components::takes_notes(p)) {
    return {};
  }
  if (!is_gravity(p)) {
    return "a model has no extremes, closest approaches, transits, or stops on elements or "
           "outcomes; store snapshots, or type its potential as a [[force]]";
  }
  return say(components::note_layout(p).count > kernels::max_notes ||
                 p.measures.closest.size() > kernels::max_targets,
             "the extremes, targets, transits and stops would take {} numbers for each body, and "
             "there is room for {} and {} targets; leave some out, or measure them in a second run",
             components::note_layout(p).count, kernels::max_notes, kernels::max_targets);
}

Text unfit_for_scattering(R r) {
  const Problem& p = r.problem;
  if (p.bodies > kernels::most_scattering_bodies) {
    return fmt::format(
        "resolved tells the outcome for at most {} bodies, and there are {}; use stop.escape",
        kernels::most_scattering_bodies, p.bodies);
  }
  return say(
      p.split == Split::hybrid && r.extent != nullptr && massive_of(r) < p.bodies,
      "in the hybrid split resolved needs every body to have mass; use split = \"regularized\"");
}

Text unfit_for_mergers(R r) {
  const Problem& p = r.problem;
  const char* obstacle = !is_gravity(p)                    ? "a model"
                         : p.megno || p.stops.megno > 0    ? "MEGNO"
                         : p.stops.energy_error > 0        ? "the energy_error stop"
                         : p.fast_math                     ? "math = \"fast\""
                         : p.bodies > most_bodies_to_merge ? "more than 100,000 bodies"
                                                           : nullptr;
  return p.stops.survivors == 0
             ? "survivors must be 1 or more"
             : say(obstacle != nullptr,
                   "a run with {} cannot go on after a merger or a removal; leave that out, or "
                   "set on_collision and on_escape to \"stop\"",
                   obstacle);
}

Text unfit_for_hybrid(R r) {
  const Problem& p = r.problem;
  const Scheme& s = p.scheme;
  if (p.tolerance > 0) {
    return "the hybrid split takes dt, its longest step, and encounter_tolerance; with a tolerance "
           "alone use split = \"regularized\"";
  }
  if (s.stages.empty() || any_stage(s, is_shifted) || is_processed(r)) {
    return fmt::format(
        "the hybrid split needs a plain list of drifts and kicks, and adds its own corrector, so "
        "not '{}'; use 'wisdom-holman' or 'saba-2'",
        s.name);
  }
  const char* obstacle = p.precision != Precision::double_ ? "a precision other than double"
                         : p.megno || p.stops.megno > 0    ? "MEGNO"
                         : p.stops.energy_error > 0        ? "the energy_error stop"
                         : p.fast_math                     ? "math = \"fast\""
                                                           : nullptr;
  return say(obstacle != nullptr,
             "the hybrid split does not go with {}; leave that out, or use split = \"regularized\"",
             obstacle);
}

const Rule table[] = {
    {"system", "bodies",
     "Any run | A body, a scheme, finite times, G above zero, and no negative threshold",
     [](R r) {
       const Scheme& s = r.problem.scheme;
       return r.problem.bodies == 0 ? "there are no bodies; add a [[body]] or system.bodies"
              : s.stages.empty() && s.terms.empty() && !s.tableau
                  ? "the scheme is empty; choose one, such as 'leapfrog'"
                  : bad_numbers(r);
     }},
    {"system", "model", "A [model](models.md) | One body, and no `gr` or `[[force]]`",
     [](R r) {
       const Problem& p = r.problem;
       return p.bodies != 1 ? unfit_model(r, true, "has exactly one body; give a single [[body]]")
                            : unfit_model(r, p.light_speed.hi != 0 || !p.forces.empty(),
                                          "takes no gr or [[force]], which belong to gravity");
     }},
    {"integrate", "split", "A model | The kinetic split",
     [](R r) {
       return unfit_model(r, r.problem.split != Split::kinetic,
                          "has only the kinetic split; remove 'split'");
     }},
    {"stop", "encounter", "A model | No encounter stop, radius or `least_separation`",
     [](R r) {
       return unfit_model(r, has_pair_stop(r.problem.stops) || r.problem.least_separation,
                          "has no pairs of bodies, so no encounter, radius or least_separation");
     }},
    {"force", "",
     "`[[force]]` | At most 12 in all, where `mass-loss` and a `complete` force with more terms "
     "count twice; 6 numbers that differ between bodies; and, with their derivatives, 10,000 "
     "operations on 162 constants and values",
     bad_forces},
    {"integrate", "scheme", "A force that depends on velocity | No Runge-Kutta-Nyström tableau",
     [](R r) {
       return say(r.problem.scheme.tableau && components::force_model(r.problem)->has_drag(),
                  "'{}' is for forces that do not depend on velocity; use a scheme such as "
                  "'multi-product-12' or 'forest-ruth'",
                  r.problem.scheme.name);
     }},
    {"stop", "energy_error",
     "The `energy_error` stop | Only forces that [keep the "
     "energy](forces.md#energy-and-angular-momentum)",
     [](R r) { return r.problem.stops.energy_error > 0 ? unkept_energy(r) : Text(); }},
    {"integrate", "scheme",
     "A model of exact flows | Plain drifts and kicks, and with more than two flows no processor",
     [](R r) {
       return flows_of(r) > 0 && !is_plain(r.problem.scheme)
                  ? fmt::format(
                        "'{}' needs a kinetic energy quadratic in the momenta, which the model "
                        "'{}' lacks; choose a scheme of plain drifts and kicks, such as "
                        "'blanes-moan-4'",
                        r.problem.scheme.name, r.problem.model)
                  : say(flows_of(r) > 2 && is_processed(r),
                        "the corrector of '{}' is for two parts, and the model '{}' has {}; choose "
                        "a scheme without one, such as 'blanes-moan-4'",
                        r.problem.scheme.name, r.problem.model, flows_of(r));
     }},
    {"integrate", "split", "The regularized split | Two bodies or more",
     [](R r) {
       return say(r.problem.split == Split::regularized && r.problem.bodies < 2,
                  "the regularized split needs two bodies or more");
     }},
    {"integrate", "split",
     "The hybrid split | `dt`, drifts and kicks with no corrector, double precision, and no MEGNO, "
     "`energy_error` stop or `math = \"fast\"`",
     [](R r) { return r.problem.split == Split::hybrid ? unfit_for_hybrid(r) : Text(); }},
    {"integrate", "tolerance", "The Kepler split | Fixed steps, but on `reference`",
     [](R r) {
       return say(r.problem.split == Split::kepler && r.problem.tolerance > 0 && !on_reference(r),
                  "the kepler split takes fixed steps; give dt, or use the regularized split");
     }},
    {"integrate", "scheme", "`tolerance` | A multi-product scheme or the 12(10) pair",
     [](R r) {
       return say(r.problem.tolerance > 0 && r.problem.scheme.embedded_order == 0,
                  "'{}' has no error estimate, so it cannot follow a tolerance; give dt, or use a "
                  "scheme such as 'multi-product-12'",
                  r.problem.scheme.name);
     }},
    {"integrate", "scheme",
     "The Kepler split | A list of drifts and kicks, gradient kicks included",
     [](R r) {
       const Scheme& s = r.problem.scheme;
       return say(
           r.problem.split == Split::kepler &&
               (s.tableau || (!on_reference(r) && (s.stages.empty() || any_stage(s, is_shifted)))),
           "the kepler split needs a plain list of drifts and kicks, which '{}' is not; use a "
           "scheme such as 'wisdom-holman' or 'saba-2'",
           s.name);
     }},
    {"integrate", "scheme",
     "The regularized split | Plain drifts and kicks with no processor, or a multi-product scheme",
     [](R r) {
       const Scheme& s = r.problem.scheme;
       return say(r.problem.split == Split::regularized &&
                      (any_stage(s, has_gradient) || any_stage(s, is_shifted) || is_processed(r) ||
                       s.tableau),
                  "the regularized split takes no gradient or shifted kicks, correctors or "
                  "tableaux, so not '{}'; use 'leapfrog', a composition or a multi-product",
                  s.name);
     }},
    {"stop", "energy_error", "The `energy_error` stop | No processor or corrector",
     [](R r) {
       return say(r.problem.stops.energy_error > 0 && is_processed(r),
                  "'{}' corrects only its output, so the energy between outputs is not the true "
                  "one; drop the energy_error stop or the corrector",
                  r.problem.scheme.name);
     }},
    {"stop", "on_collision",
     "`on_collision = \"merge\"` | Gravity with at most 100,000 bodies, and no MEGNO, "
     "`energy_error` stop or `math = \"fast\"`",
     [](R r) { return r.problem.stops.merge ? unfit_for_mergers(r) : Text(); }},
    {"stop", "on_escape", "`on_escape = \"remove\"` | The same",
     [](R r) { return r.problem.stops.remove ? unfit_for_mergers(r) : Text(); }},
    {"output", "",
     "[Measures](measuring.md), `resolved` and the stops on elements | Gravity, at most 12 "
     "targets, and "
     "27 numbers in all: 2 for each extreme and target and for `resolved`, 4 for the stops on "
     "elements, 5 for transits, and 3 more with any of `r`, `z`, `closest` and `transits`",
     too_many_notes},
    {"stop", "resolved", "`resolved` | At most 6 bodies, which in the hybrid split all have mass",
     [](R r) { return r.problem.stops.resolved > 0 ? unfit_for_scattering(r) : Text(); }},
    {"output", "transits", "`transits` | At most 4,096 bodies, and room for 10 million in a member",
     [](R r) {
       const Measures& wanted = r.problem.measures;
       return say(!wanted.transits.empty() && (r.problem.bodies > 4096 ||
                                               wanted.transit_room > 10'000'000 / r.problem.bodies),
                  "transits take at most 4,096 bodies and room for 10 million in a member, and "
                  "this has {} with "
                  "{} each; shorten the run, or lower output.max_transits",
                  r.problem.bodies, wanted.transit_room);
     }},
    {"", "", "Members given from C++ | Arrays of the right shapes, and no negative mass or radius",
     [](R r) { return r.members != nullptr ? bad_arrays(r) : Text(); }},
    {"", "", "Any force, observer or split | A back end that has it; today each has all",
     [](R r) {
       const std::string_view lacking =
           r.backend != nullptr ? first_lacking(r, r.backend->components) : "";
       return lacking.empty() ? Text()
                              : fmt::format("the {} back end lacks '{}'; use another",
                                            r.backend->backend, lacking);
     }},
    {"", "", "A tableau, on `cpu` and `cuda` | At most 17 stages",
     [](R r) {
       return say(on_kernels(r) && r.problem.scheme.tableau &&
                      r.problem.scheme.tableau->c.size() > kernels::max_slots,
                  "a tableau may have at most {} stages", kernels::max_slots);
     }},
    {"", "", "MEGNO and its stop, on `cpu` and `cuda` | `megno` on, in double precision",
     [](R r) {
       return on_kernels(r) && r.problem.stops.megno > 0 && !r.problem.megno
                  ? "a MEGNO stop needs `megno` to be on"
                  : say(on_kernels(r) && r.problem.megno &&
                            r.problem.precision != Precision::double_,
                        "MEGNO is computed in double precision only; set precision = \"double\"");
     }},
    {"", "", "`math = \"fast\"` | More than 256 massive bodies, in single or double, without MEGNO",
     [](R r) {
       const bool is_fast = on_kernels(r) && r.problem.fast_math;
       return is_fast && (r.problem.megno || r.problem.precision == Precision::double_double)
                  ? "math = \"fast\" does not go with MEGNO or double-double; use math = \"exact\""
                  : say(is_fast && r.extent != nullptr &&
                            massive_of(r) <= kernels::max_block_bodies,
                        "math = \"fast\" is for systems of more than {} massive bodies, and this "
                        "has {}; use math = \"exact\"",
                        kernels::max_block_bodies, massive_of(r));
     }},
    {"", "", "The `energy_error` stop, on `cpu` and `cuda` | At least 1e-14, or 1e-5 in single",
     [](R r) {  // The kernels find the energy in one word, whose own rounding must not trip it.
       const double least = is_single(r) ? 1e-5 : 1e-14;
       return say(on_kernels(r) && r.problem.stops.energy_error > 0 &&
                      r.problem.stops.energy_error < least,
                  "the energy_error stop cannot resolve less than {:g} in this precision; raise it",
                  least);
     }},
    {"", "", "`tolerance`, on `cpu` and `cuda` | No model of exact flows",
     [](R r) {  // A step's net change, of flows that nearly cancel, drowns in their rounding.
       return say(on_kernels(r) && r.problem.tolerance > 0 && flows_of(r) > 0,
                  "the model \"{}\" is a sum of exact flows, whose steps the cpu and cuda back "
                  "ends cannot adapt; give dt, or use --backend reference",
                  r.problem.model);
     }},
    {"", "", "Your own model | To have been compiled for that precision and back end",
     uncompiled_model},
    {"", "",
     "Any units, on `cpu` and `cuda` | A system 1e±6 across at most in single, and 1e±50 in "
     "double. (GM)²/size⁵ for gradient kicks, and (GM)²/size for the `energy_error` stop and the "
     "regularized split, within 1e±30 and 1e±250.",
     [](R r) { return on_kernels(r) && r.members != nullptr ? out_of_range(r) : Text(); }},
    {"", "",
     "`tolerance`, the regularized split and MEGNO; the hybrid split, multi-product schemes and "
     "tableaux | At most 4,096 bodies; 4,096 massive ones",
     [](R r) {
       const Problem& p = r.problem;
       const std::size_t count = p.megno || is_clocked(p)  ? coupled_bodies(r)
                                 : p.scheme.stages.empty() ? massive_of(r)
                                                           : 0;
       return r.extent == nullptr
                  ? Text()
                  : say(count > r.backend->most_coupled_bodies,
                        "MEGNO, adaptive or regularized steps, multi-product schemes and tableaux "
                        "take at most {} bodies in a member, and this has {}; use fixed steps of "
                        "drifts and kicks, or sweep massless bodies as members",
                        r.backend->most_coupled_bodies, p.bodies);
     }},
    {"", "", "The Kepler split | At most 4,096 massive bodies",
     [](R r) {
       return r.extent == nullptr ? Text()
                                  : say(r.problem.split == Split::kepler &&
                                            massive_of(r) > r.backend->most_coupled_bodies,
                                        "the kepler split takes at most {} massive bodies, and "
                                        "this has {}; use split = \"kinetic\"",
                                        r.backend->most_coupled_bodies, massive_of(r));
     }},
    {"", "",
     "A scheme, on `cuda` | At most 640 operations in a step, which admits the triple jump up to "
     "order 12",
     [](R r) {
       return r.extent == nullptr
                  ? Text()
                  : say(r.extent->operations > r.backend->most_operations,
                        "the {} back end takes schemes of at most {} operations a step, and this "
                        "has {}; use a shorter one, or --backend cpu",
                        r.backend->backend, r.backend->most_operations, r.extent->operations);
     }},
    {"", "",
     "More than 256 bodies, on `cuda` | The hybrid split and fewer massive ones; fixed steps, no "
     "MEGNO and at most 128 massive; or the "
     "kinetic split with drifts and unshifted kicks, and no stop, measure, least separation or "
     "`[[force]]`",
     [](R r) { return r.extent != nullptr ? too_large_for_a_block(r) : Text(); }},
};

}  // namespace

bool is_plain(const Scheme& scheme) {
  return !scheme.tableau && std::ranges::none_of(scheme.stages, has_gradient);
}

std::span<const Rule> rules() {
  return table;
}

std::optional<Conflict> find_conflict(const RunFacts& facts) {
  for (const Rule& rule : table) {
    if (std::string message = rule.refusal(facts); !message.empty()) {
      return Conflict{&rule, std::move(message)};
    }
  }
  return std::nullopt;
}

void check_rules(const RunFacts& facts) {
  if (const auto conflict = find_conflict(facts)) {
    throw InputError(conflict->message);
  }
}

void check_problem(const Problem& problem) {
  check_rules({problem});
  // A run file turns these on by itself.
  if (problem.stops.megno > 0 && !problem.megno) {
    throw InputError("a MEGNO stop needs megno to be on");
  }
  if (has_pair_stop(problem.stops) && !problem.least_separation) {
    throw InputError("encounter and collision stops need least_separation to be on");
  }
}

}  // namespace kickdrift
