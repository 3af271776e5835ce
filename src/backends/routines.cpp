#include "backends/routines.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "backends/models.hpp"
#include "components/force_model.hpp"
#include "core/quad.hpp"

namespace kickdrift::backends {
namespace {

using kernels::Action;
using kernels::Arithmetic;
using kernels::Operation;
using kernels::Program;
using kernels::Stepper;
using Operations = std::vector<Operation>;

Operation operation(Action action, Wide first = 0, Wide second = 0, std::size_t slot = 0) {
  return {.action = action,
          .slot = static_cast<std::int8_t>(slot),
          .first_single = static_cast<float>(first.hi),
          .second_single = static_cast<float>(second.hi),
          .first_wide = first,
          .second_wide = second};
}

/// `rebase` is the share of the step at whose time its Kepler drifts take their mu.
void append(Operations& list, std::span<const Stage> stages, bool partial = false,
            std::optional<double> rebase = {}) {
  const std::size_t start = list.size();
  if (rebase && !stages.empty()) {
    list.push_back(operation(Action::rebase, *rebase));
  }
  for (const Stage& stage : stages) {
    if (stage.kind == StageKind::drift) {
      list.push_back(operation(Action::drift, stage.coefficient));
    } else if (stage.kind == StageKind::shifted_kick) {
      list.push_back(operation(Action::displace, stage.gradient));
      list.push_back(operation(Action::kick_displaced, stage.coefficient));
    } else if (stage.gradient.hi == 0) {
      list.push_back(operation(Action::kick, stage.coefficient));
    } else {
      // The kernels find half the force gradient.
      const Wide doubled = {2 * stage.gradient.hi, 2 * stage.gradient.lo};
      list.push_back(operation(Action::gradient_kick, stage.coefficient, doubled));
    }
  }
  for (std::size_t i = start; i < list.size(); ++i) {
    list[i].partial = partial;
  }
}

bool sums_increments(const Problem& problem) {
  return is_clocked(problem) || problem.scheme.stages.empty();
}

Arithmetic arithmetic_for(Precision precision) {
  return precision == Precision::single    ? Arithmetic::single
         : precision == Precision::double_ ? Arithmetic::double_
                                           : Arithmetic::double_double;
}

/// Whether each step has its own Kepler drifts, or must end at a time when the radii are known.
bool steps_differ(const Problem& problem) {
  const kernels::ForceProgram forces = components::force_model(problem)->program;
  return forces.changes_radii ||
         (has_central_body(problem) && forces.has_central && forces.needs_time);
}

/// For `append`: the scheme's own stages take the middle of the step, and a processor the clock.
std::optional<double> rebase_at(const Problem& problem, double share) {
  return has_central_body(problem) && steps_differ(problem) ? std::optional(share) : std::nullopt;
}

/// Whether a step's last drift is left to the next step, to be merged with its first.
bool merges(const Problem& problem) {
  const auto& stages = problem.scheme.stages;
  return !sums_increments(problem) && is_gravity(problem) && stages.size() > 1 &&
         stages.front().kind == StageKind::drift && stages.back().kind == StageKind::drift &&
         (problem.forces.empty() || !steps_differ(problem));
}

/// Wisdom-Holman, with any corrector or modified kick.
bool has_one_kick(const Problem& problem) {
  return problem.split == Split::kepler && merges(problem) && problem.scheme.stages.size() == 3;
}

kernels::DeferredDrift deferred_drift(const Problem& problem) {
  if (!merges(problem)) {
    return {};
  }
  const double open = problem.scheme.stages.back().coefficient.hi;
  return problem.split == Split::kepler ? kernels::DeferredDrift{open, 0, open}
                                        : kernels::DeferredDrift{open, open, 0};
}

Operations tableau_operations(const Tableau& tableau, bool with_error) {
  Operations list;
  const auto begin = [&](Wide drift, const std::vector<Wide>& offsets) {
    list.push_back(operation(Action::begin_term));
    list.push_back(operation(Action::drift, drift));
    for (std::size_t j = 0; j < offsets.size(); ++j) {
      if (offsets[j].hi != 0) {
        list.push_back(operation(Action::recall_offset, offsets[j], 0, j));
      }
    }
  };
  const auto combine = [&](const std::vector<Wide>& b, const std::vector<Wide>& b_prime,
                           Wide weight, Wide error_weight) {
    begin(1, b);
    for (std::size_t j = 0; j < b_prime.size(); ++j) {
      if (b_prime[j].hi != 0) {
        list.push_back(operation(Action::recall_kick, b_prime[j], 0, j));
      }
    }
    list.push_back(operation(Action::end_term, weight, error_weight));
  };
  for (std::size_t i = 0; i < tableau.c.size(); ++i) {
    begin(tableau.c[i], tableau.a[i]);
    list.push_back(operation(Action::store_force, 0, 0, i));
  }
  combine(tableau.b, tableau.b_prime, 1, 1);
  if (with_error) {
    combine(tableau.b_embedded, tableau.b_prime_embedded, 0, -1);
  }
  return list;
}

/// Rounded weights that do not add up to one scale every step alike, and the energy drifts. The
/// smallest takes up the difference, as it has the digits to spare.
void balance_weights(Operations& list, Precision precision) {
  Operation* smallest = nullptr;
  Quad lost = 0;
  for (Operation& op : list) {
    if (op.action == Action::end_term) {
      const Wide weight = op.first_wide;
      lost += widen(weight) - (precision == Precision::single ? op.first_single : weight.hi);
      if (smallest == nullptr || std::abs(weight.hi) < std::abs(smallest->first_wide.hi)) {
        smallest = &op;
      }
    }
  }
  if (smallest != nullptr && precision != Precision::double_double) {
    const double rounded =
        precision == Precision::single ? smallest->first_single : smallest->first_wide.hi;
    *smallest = operation(Action::end_term, to_wide(lost + rounded), smallest->second_wide);
  }
}

Operations term_operations(const Problem& problem) {
  const Scheme& scheme = problem.scheme;
  if (scheme.tableau) {
    return tableau_operations(*scheme.tableau, problem.tolerance > 0);
  }
  const std::vector<Term> terms =
      scheme.terms.empty() ? std::vector<Term>{{1, 1, scheme.stages}} : scheme.terms;
  const auto starts_with_kick = [](const Term& term) {
    return term.stages.front().kind == StageKind::kick;
  };
  const bool shares_force = flow_count(problem) == 0 && problem.forces.empty() &&
                            terms.size() > 1 &&
                            std::all_of(terms.begin(), terms.end(), starts_with_kick);
  Operations list;
  if (shares_force) {
    list = {operation(Action::begin_term), operation(Action::store_force)};
  }
  for (const Term& term : terms) {
    list.push_back(operation(Action::begin_term));
    const std::size_t first = list.size();
    append(list, term.stages);
    if (shares_force) {
      list[first].action = Action::recall_kick;
    }
    const Wide difference = to_wide(widen(term.weight) - widen(term.embedded_weight));
    list.push_back(operation(Action::end_term, term.weight, difference));
  }
  balance_weights(list, problem.precision);
  return list;
}

/// The error estimate is a weighted difference of rounded numbers, so no step gets below this.
/// Steps shrink until the estimate is half the tolerance, and each term rounds more than once.
double attainable_tolerance(const Problem& problem, const Operations& list) {
  double weights = 0;
  for (const Operation& op : list) {
    weights += op.action == Action::end_term ? std::abs(op.second_wide.hi) : 0;
  }
  return std::max(problem.tolerance, 4 * weights * unit_roundoff(problem.precision));
}

kernels::ForceProgram forces_for(const Problem& problem, const Program& p) {
  kernels::ForceProgram forces = components::force_model(problem)->program;
  const bool is_kepler = p.stepper == Stepper::kepler;
  forces.drag_evaluations = forces.drag_evaluations > 0 ? std::max(2, problem.scheme.order) : 0;
  forces.has_central = forces.has_central && has_central_body(problem);
  forces.sees_jacobi =
      forces.sees_jacobi && is_kepler && !p.has_particles && !loses_bodies(problem);
  forces.has_offsets = has_central_body(problem) ? components::force_model(problem)->is_external
                                                 : p.stepper == Stepper::increments;
  return forces;
}

/// With all that the components ask for.
Program watching_program(const Problem& problem, const Arrangement& arrangement) {
  Program p;
  p.arithmetic = arithmetic_for(problem.precision);
  p.compensated = problem.compensated;
  p.fast_math = problem.fast_math;
  p.skip_first_pair = arrangement.skips_first_pair;
  p.has_particles = arrangement.massive < arrangement.bodies();
  p.clocked = is_clocked(problem);
  p.bodies = arrangement.bodies();
  p.massive = arrangement.massive;
  p.forces.count = static_cast<int>(problem.forces.size());
  for (const components::Component* component : components::used_by(problem)) {
    if (component->configure != nullptr) {
      component->configure(problem, p);
    }
  }
  p.stepper = sums_increments(problem) ? Stepper::increments : p.stepper;
  p.forces = forces_for(problem, p);
  p.watch.notes.corrector =
      has_one_kick(problem) && !problem.scheme.pre_stages.empty() ? 1.0 / 12 : 0;
  return p;
}

/// For work on a copy: the same orbit, with no tangent and nothing watched.
Program common_program(const Problem& problem, const Arrangement& arrangement) {
  Program p = watching_program(problem, arrangement);
  p.arithmetic = arithmetic_for(problem.precision);
  p.watch = {};
  p.whole = p.has_particles = false;
  return p;
}

/// Makes each drift the first flow and each kick the last, and puts the others between them for as
/// long as the drifts are ahead of the kicks. That is a composition of the first-order product of
/// all flows with its adjoint, which has the order of the two-part scheme (McLachlan 1995).
Operations as_flows(const Operations& list, int flows) {
  Operations result;
  Quad ahead = 0;
  for (std::size_t i = 0; i < list.size(); ++i) {
    Operation op = list[i];
    const bool is_drift = op.action == Action::drift;
    if (op.action == Action::kick) {
      op.action = Action::flow;
      op.slot = static_cast<std::int8_t>(flows - 1);
    }
    result.push_back(op);
    if (!is_drift && op.action != Action::flow) {
      continue;
    }
    ahead += is_drift ? widen(op.first_wide) : -widen(op.first_wide);
    const bool turns =
        i + 1 < list.size() && list[i + 1].action == (is_drift ? Action::kick : Action::drift);
    for (int k = 1; turns && k < flows - 1; ++k) {
      result.push_back(operation(Action::flow, to_wide(is_drift ? ahead : -ahead), 0,
                                 is_drift ? k : flows - 1 - k));
      result.back().partial = op.partial;
    }
  }
  return result;
}

bool alternates(const Operations& list) {
  for (std::size_t i = 0; i < list.size(); ++i) {
    const Action action = list[i].action;
    const bool is_kick = action == Action::kick || action == Action::gradient_kick;
    if (list[i].partial || !(i % 2 == 0 ? action == Action::drift : is_kick)) {
      return false;
    }
  }
  return !list.empty() && list.size() % 2 == 0;
}

Routine finish_routine(const Problem& problem, Program program, Operations list) {
  if (const int flows = flow_count(problem); flows > 0) {
    list = as_flows(list, flows);
  }
  if (program.has_pure_orbits() && program.massive == 1) {
    // A kick would be only the rounding of two equal forces, times a step of any length.
    std::erase_if(list, [](const Operation& op) { return op.action != Action::drift; });
  }
  const auto has = [&](Action action) {
    return std::any_of(list.begin(), list.end(), [&](auto& op) { return op.action == action; });
  };
  program.gradients = has(Action::gradient_kick);
  program.displaces = has(Action::displace);
  program.recalls = has(Action::store_force);
  program.alternates = alternates(list);
  program.length = static_cast<int>(list.size());
  if (problem.tolerance > 0) {
    program.tolerance = attainable_tolerance(problem, list);
    program.error_exponent = 0.5 / problem.scheme.embedded_order;
  }
  return {program, std::move(list), code_of(problem), components::force_model(problem)};
}

Routine repeated(Routine routine) {
  routine.is_repeated = true;
  return routine;
}

/// Kicks at the times t_i with the weights b_i integrate with an error of this times h^2 f'.
double quadrature_error(std::span<const Stage> stages) {
  double time = -0.5;
  double sum = -1.0 / 24;
  for (const Stage& stage : stages) {
    const double share = stage.coefficient.hi;
    stage.kind == StageKind::drift ? time += share : sum += share * time * time / 2;
  }
  return sum;
}

/// A switch errs by about the pair's potential over this weight, which no corrector takes away. An
/// error in a massless body's own orbit counts for more than one in the energy of all.
kernels::Switching switching_for(const Program& p, const Arrangement& arrangement) {
  return {.is_on = true,
          .is_exact = p.has_pure_orbits() && p.bodies <= 2,
          .moves_centre = p.forces.moves_centre,
          .falling_weight = arrangement.has_follower ? 320.0 : 200.0};
}

Routine compile_kepler_steps(const Problem& problem, const Arrangement& arrangement) {
  Program p = watching_program(problem, arrangement);
  p.stepper = Stepper::hybrid;
  p.switching = switching_for(p, arrangement);
  p.compensated = false;  // It costs a fifth of a step, and each switch loses far more.
  p.watch.notes.interpolates = true;
  Operations step;
  const std::vector<Stage>& stages = problem.scheme.stages;
  if (is_leapfrog(problem.scheme) && !steps_differ(problem)) {
    // With their correctors the two are one map, and this form ends where its kicks are merged.
    step = {operation(Action::drift, 1), operation(Action::kick, 1)};
    p.switching.corrector = 1.0 / 12;
    p.switching.open_kick = 0.5;
  } else {
    append(step, stages, false, rebase_at(problem, 0.5));
    p.switching.corrector = quadrature_error(stages);
  }
  p.watch.notes.corrector = p.switching.corrector;
  return repeated(finish_routine(problem, p, std::move(step)));
}

}  // namespace

Problem adaptive_part(Problem problem, const Arrangement& arrangement) {
  if (problem.split == Split::hybrid) {
    const bool is_kinetic = arrangement.has_follower || arrangement.bodies() < 2;
    problem.split = is_kinetic ? Split::kinetic : Split::regularized;
    problem.scheme = find_scheme("multi-product-10");
    problem.tolerance = problem.encounter_tolerance;
  }
  return problem;
}

Routine compile_leaving(const Routine& kepler_steps) {
  Routine routine = kepler_steps;
  routine.program.whole = routine.is_repeated = false;
  routine.program.watch = {};
  return routine;
}

std::size_t most_operations(const Problem& problem, const Arrangement& arrangement) {
  const Routine running = compile(problem, arrangement).running;
  const PartialStep longest = {.opened = true, .partial = true};
  return std::max(running.operations.size(),
                  running.kepler_steps
                      ? running.kepler_steps->operations.size()
                      : compile_partial_step(problem, arrangement, longest).operations.size());
}

bool is_barycentric(const Problem& problem) {
  return is_gravity(problem) && (problem.split == Split::kepler || is_clocked(problem)) &&
         (problem.forces.empty() || !components::force_model(problem)->program.moves_centre);
}

bool has_opening(const Problem& problem) {
  return merges(problem) || !problem.scheme.pre_stages.empty();
}

Routines compile(const Problem& problem, const Arrangement& arrangement) {
  if (problem.split == Split::hybrid) {
    Routines routines = compile(adaptive_part(problem, arrangement), arrangement);
    routines.running.program.switching = switching_for(routines.running.program, arrangement);
    routines.running.kepler_steps =
        std::make_shared<Routine>(compile_kepler_steps(problem, arrangement));
    return routines;
  }
  Program p = watching_program(problem, arrangement);
  if (p.stepper == Stepper::increments) {
    return {{}, repeated(finish_routine(problem, p, term_operations(problem)))};
  }

  const Scheme& scheme = problem.scheme;
  Operations step;
  append(step, std::span(scheme.stages).first(scheme.stages.size() - (merges(problem) ? 1 : 0)),
         false, rebase_at(problem, 0.5));
  Operations first;
  append(first, scheme.pre_stages, false, rebase_at(problem, 0));
  first.insert(first.end(), step.begin(), step.end());
  p.after = deferred_drift(problem);
  p.span = 1 - p.after.lag;
  Routine opening = finish_routine(problem, p, std::move(first));
  // A corrector's long drifts, to and fro, say nothing of the step.
  opening.program.watch.resolution = p.watch.resolution && scheme.pre_stages.empty();

  if (merges(problem)) {
    const Quad both =
        widen(scheme.stages.front().coefficient) + widen(scheme.stages.back().coefficient);
    step.front() = operation(Action::drift, to_wide(both));
  }
  const Action head = step.front().action;
  const Action end = step.back().action;
  step.front().reuse = step.size() > 1 && p.forces.drag_evaluations == 0 &&
                       ((head == Action::kick && end == Action::kick) ||
                        (head != Action::drift && end == Action::gradient_kick));
  p.watch.notes.interpolates = has_one_kick(problem);
  p.before = p.after;
  p.span = 1;
  return {std::move(opening), repeated(finish_routine(problem, p, std::move(step)))};
}

Routine compile_partial_step(const Problem& problem, const Arrangement& arrangement,
                             PartialStep kind) {
  Program p = common_program(problem, arrangement);
  p.to_goal = p.clocked;
  if (kind.watched) {
    p.watch = watching_program(problem, arrangement).watch;
    p.watch.energy = p.watch.resolution = false;  // These and MEGNO are judged at whole steps.
  }
  if (p.stepper == Stepper::increments) {
    return finish_routine(problem, p, kind.partial ? term_operations(problem) : Operations{});
  }

  const Scheme& scheme = problem.scheme;
  Operations list;
  if (kind.opened) {
    p.before = deferred_drift(problem);
    append(list, std::span(scheme.stages).last(merges(problem) ? 1 : 0));
    append(list, scheme.post_stages, false, rebase_at(problem, 0));
  }
  p.span = p.before.lag;
  if (kind.partial) {
    for (const auto* stages : {&scheme.pre_stages, &scheme.stages, &scheme.post_stages}) {
      append(list, *stages, true, rebase_at(problem, stages == &scheme.stages ? 0.5 : 0));
    }
  }
  return finish_routine(problem, p, std::move(list));
}

Routine compile_undoing(const Problem& problem, const Arrangement& arrangement,
                        const Routine& step) {
  const Program p = common_program(problem, arrangement);
  Operations list;
  for (auto op = step.operations.rbegin(); op != step.operations.rend(); ++op) {
    list.push_back(operation(op->action, {-op->first_wide.hi, -op->first_wide.lo},
                             {-op->second_wide.hi, -op->second_wide.lo}));
  }
  return finish_routine(problem, p, std::move(list));
}

Routine compile_measurement(const Problem& problem, const Arrangement& arrangement) {
  Program p = common_program(problem, arrangement);
  p.stepper = Stepper::kinetic;
  p.arithmetic = p.arithmetic == Arithmetic::single ? Arithmetic::double_ : p.arithmetic;
  p.fast_math = p.regularized = p.clocked = false;
  p.forces = {};
  p.bodies = p.massive;
  p.length = 1;
  p.measures = true;
  return {p, {operation(Action::measure)}};
}

}  // namespace kickdrift::backends
