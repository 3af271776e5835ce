#include "kickdrift/compare.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "checks/budget.hpp"
#include "checks/trace.hpp"
#include "components/component.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace checks {
namespace {

std::vector<const char*> usual_candidates(Split split) {
  switch (split) {
    case Split::kepler:
      return {"saba-1",
              "saba-2",
              "saba-4",
              "wisdom-corrector-11",
              "wisdom-holman-modified-kick",
              "saba-8-6-4",
              "saba-10-6-4"};
    case Split::hybrid:
      return {"saba-1", "saba-2", "saba-4"};
    case Split::regularized:
      return {"leapfrog", "blanes-moan-4", "kahan-li-8", "multi-product-8", "multi-product-12"};
    case Split::kinetic:
      break;
  }
  return {"leapfrog",        "chin-4c", "blanes-moan-rkn-4", "blanes-moan-rkn-6-11", "kahan-li-8",
          "multi-product-8", "DP12"};
}

/// A scheme with an error estimate adapts its steps if the problem does.
Problem candidate_problem(const Problem& given, const Scheme& scheme) {
  Problem problem = without_stops(given);
  problem.scheme = scheme;
  problem.tolerance = scheme.embedded_order > 0 ? given.tolerance : 0;
  return problem;
}

std::vector<Problem> candidates(const Sample& sample, const Backend& backend,
                                const std::vector<Scheme>& asked) {
  Members members = sample.members;
  members.dt.assign(members.count, 1);
  std::vector<Problem> problems;
  const auto add = [&](const Scheme& scheme) {
    const Problem problem = candidate_problem(sample.problem, scheme);
    backend.check(problem, members);
    if (std::none_of(problems.begin(), problems.end(),
                     [&](const Problem& known) { return known.scheme.name == scheme.name; })) {
      problems.push_back(problem);
    }
  };
  std::for_each(asked.begin(), asked.end(), add);
  if (asked.empty()) {
    add(sample.problem.scheme);
    for (const char* name : usual_candidates(sample.problem.split)) {
      try {
        add(find_scheme(name));
      } catch (const InputError&) {
        continue;  // Not for this model, and nobody asked for it.
      }
    }
  }
  return problems;
}

/// The reference back end's best effort at the true orbits.
Problem accurate_problem(const Problem& given) {
  Problem problem = without_stops(given);
  const bool wide = given.precision == Precision::double_double;
  problem.scheme = find_scheme(wide ? "multi-product-16" : "multi-product-12");
  problem.tolerance = wide ? 1e-26 : 1e-16;
  problem.split = is_gravity(given) && given.bodies > 1 ? Split::regularized : Split::kinetic;
  return problem;
}

/// The true states at the latest time at which they are known well and most members still run.
class Solution {
 public:
  Solution(const Sample& sample, double steps) : sample_(sample) {
    const auto reference = make_reference_backend();
    Problem problem = accurate_problem(sample.problem);
    const std::vector<Wide> times = output_times(problem, sample.members, steps);
    problem.max_steps = static_cast<std::int64_t>(3 * steps);
    const Trace best = trace(*reference, problem, sample.members, times);
    // A looser run shows the error of the first, and which bodies the user would have stopped.
    const double wanted = problem.tolerance * 1e6;
    problem.tolerance *= 16;
    problem.stops = sample.problem.stops;
    problem.stops.megno = problem.stops.energy_error = 0;
    const Trace looser = trace(*reference, problem, sample.members, times);
    for (std::size_t k = times.size(); k-- > 0 && !(uncertainty <= wanted);) {
      time = times[k];
      history_.assign(best.states.data(), best.states.data() + k + 1);
      running_ = looser.states[k];
      uncertainty = error_of(running_, true);
    }
    if (!std::isfinite(uncertainty)) {
      throw RunError("most members stop at once or are not finite, so there is nothing to compare");
    }
  }

  /// The median over the members of the largest error among the bodies still running. A member
  /// that has stopped is left out, or with `strict` counts as infinitely wrong.
  double error_of(const States& states, bool strict = false) const {
    std::vector<double> errors;
    for (std::size_t member = 0; member < sample_.members.count; ++member) {
      const Gauge gauge(sample_, member, history_);
      double error = NAN;
      for (std::size_t body = 0; body < sample_.problem.bodies; ++body) {
        if (!std::isnan(gauge.distance(running_, body))) {
          const double distance = gauge.distance(states, body);
          error = std::isnan(distance) ? INFINITY : std::fmax(error, distance);
        }
      }
      if (strict || !std::isnan(error)) {
        errors.push_back(error);
      }
    }
    return median(errors);
  }

  Wide time;
  double uncertainty = INFINITY;

 private:
  const Sample& sample_;
  std::vector<States> history_;
  States running_;
};

Trial run_trial(Backend& backend, const Problem& problem, const Members& members,
                const Solution& solution) {
  const auto start = std::chrono::steady_clock::now();
  Outcomes outcomes = integrate(backend, problem, members);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  double steps = 0;
  for (std::size_t member = 0; member < members.count; ++member) {
    steps += static_cast<double>(outcomes.members[member].steps);
    if (outcomes.members[member].status != Status::finished) {
      std::fill_n(&outcomes.final_state.position[3 * member * problem.bodies], 3 * problem.bodies,
                  Wide(NAN));
    }
  }
  return {problem.scheme.name,
          problem.tolerance > 0 ? 0 : members.dt[0].hi,
          problem.tolerance,
          solution.error_of(outcomes.final_state),
          steps * evaluations_per_step(problem.scheme) / static_cast<double>(members.count),
          elapsed.count()};
}

/// Halves the step, or cuts the tolerance, until the error stops falling or the work runs out.
void climb_ladder(std::vector<Trial>& trials, Backend& backend, Problem problem, Members members,
                  const Solution& solution, double most_evaluations) {
  constexpr double useless_error = 0.1;
  const double span = std::abs(solution.time.hi - problem.t_start.hi);
  const double unit = problem.precision == Precision::single          ? 1e-7
                      : problem.precision == Precision::double_double ? 1e-28
                                                                      : 1e-15;
  const bool adaptive = problem.tolerance > 0;
  problem.t_end = solution.time;
  problem.max_steps =
      static_cast<std::int64_t>(2 * most_evaluations / evaluations_per_step(problem.scheme)) + 1;
  double best = INFINITY;
  for (int rung = 0; rung < 50; ++rung) {
    problem.tolerance = adaptive ? std::pow(10.0, -3 - 2 * rung) : 0;
    members.dt.assign(members.count, std::ldexp(span, -rung));
    if (adaptive && problem.tolerance < unit / 2) {
      return;
    }
    const Trial trial = run_trial(backend, problem, members, solution);
    if (trial.error < useless_error) {
      trials.push_back(trial);
    }
    // Only near the precision's limit is a lack of progress due to rounding.
    const bool stalled = trial.error > best / 1.5 && best < std::sqrt(unit);
    if (stalled || trial.error <= solution.uncertainty ||
        2 * trial.evaluations > most_evaluations) {
      return;
    }
    best = std::min(best, trial.error);
  }
}

std::vector<Choice> cheapest_choices(const std::vector<Trial>& trials, double floor) {
  std::vector<Choice> choices;
  for (int digits = 2; digits <= 30 && std::pow(10.0, -digits) >= floor; digits += 2) {
    const double accuracy = std::pow(10.0, -digits);
    const Trial* best = nullptr;
    for (const Trial& trial : trials) {
      if (trial.error <= accuracy && (best == nullptr || trial.evaluations < best->evaluations)) {
        best = &trial;
      }
    }
    if (best != nullptr) {
      choices.push_back({accuracy, *best});
    }
  }
  return choices;
}

}  // namespace
}  // namespace checks

Comparison compare(const Sample& sample, Backend& backend, const CompareOptions& options) {
  constexpr double fewest_steps = 32;
  // The reference runs only twice, so it can run for longer.
  const double work = 3 * checks::work_allowed(options.effort);
  std::vector<Problem> problems = checks::candidates(sample, backend, options.schemes);

  Sample accurate = sample;
  accurate.problem = checks::accurate_problem(sample.problem);
  const double per_step = checks::evaluations_per_step(accurate.problem.scheme);
  Sample kept = checks::affordable(accurate, fewest_steps * per_step, work);
  const double steps = std::max(work / (per_step * checks::evaluation_work(kept)), fewest_steps);
  const std::size_t bodies = kept.problem.bodies;
  kept.problem = sample.problem;
  kept.problem.bodies = bodies;
  const checks::Solution solution(kept, steps);

  Comparison result;
  result.backend = backend.name() + " (" + backend.device() + ")";
  result.coverage = checks::coverage_of(kept, solution.time);
  result.error_floor = solution.uncertainty;
  // The fast back ends can afford several times the work of the reference.
  const double trial_work = (backend.name() == "reference" ? 1 : 4) * work;
  const double most_evaluations =
      std::max(trial_work / checks::evaluation_work(kept), fewest_steps * per_step);
  for (Problem& problem : problems) {
    problem.bodies = bodies;
    checks::climb_ladder(result.trials, backend, problem, kept.members, solution, most_evaluations);
  }
  result.cheapest = checks::cheapest_choices(result.trials, result.error_floor);
  return result;
}

}  // namespace kickdrift
