#include "checks/trace.hpp"

#include <algorithm>
#include <cmath>

#include "core/quad.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::checks {
namespace {

/// Of the finite components of some bodies.
double largest_component(const std::vector<Wide>& values, std::size_t first, std::size_t bodies) {
  double largest = 0;
  for (std::size_t i = 3 * first; i < 3 * (first + bodies); ++i) {
    largest = std::isfinite(values[i].hi) ? std::max(largest, std::abs(values[i].hi)) : largest;
  }
  return largest;
}

double vector_distance(const std::vector<Wide>& a, const std::vector<Wide>& b, std::size_t body) {
  const auto along = [&](std::size_t axis) {
    return static_cast<double>(widen(a[3 * body + axis]) - widen(b[3 * body + axis]));
  };
  return std::hypot(std::hypot(along(0), along(1)), along(2));
}

/// The time that `steps` steps cover in most members, or infinity if they cover the whole span.
double reach(Problem problem, const Members& members, double steps) {
  std::vector<double> reached;
  if (has_steady_steps(problem)) {
    for (const Wide dt : members.dt) {
      reached.push_back(dt.hi > 0 ? steps * dt.hi : INFINITY);
    }
    return *std::min_element(reached.begin(), reached.end());
  }
  problem = without_stops(problem);
  problem.max_steps = static_cast<std::int64_t>(steps);
  for (const Outcome& outcome : integrate(*make_reference_backend(), problem, members).members) {
    if (outcome.status != Status::non_finite) {
      const bool cut = outcome.status == Status::max_steps;
      reached.push_back(cut ? std::abs(outcome.final_time - problem.t_start.hi) : INFINITY);
    }
  }
  return median(reached);
}

}  // namespace

Trace trace(Backend& backend, Problem problem, const Members& members,
            const std::vector<Wide>& times) {
  problem.t_end = times.back();
  const auto integration = backend.start(problem, members);
  Trace result;
  for (const Wide time : times) {
    integration->advance(time, {});
    result.states.push_back(integration->observe(time));
    result.times.emplace_back(members.count, time.hi);
  }
  result.outcomes = integration->finish();
  return result;
}

Trace trace_by_steps(Backend& backend, Problem problem, const Members& members, double steps) {
  Trace result;
  for (problem.max_steps = 1; static_cast<double>(problem.max_steps) <= steps;
       problem.max_steps *= 2) {
    result.outcomes = integrate(backend, problem, members);
    States& states = result.states.emplace_back(result.outcomes.final_state);
    std::vector<double>& times = result.times.emplace_back();
    bool any_running = false;
    for (const Outcome& outcome : result.outcomes.members) {
      if (outcome.status != Status::max_steps) {
        std::fill_n(&states.position[3 * problem.bodies * times.size()], 3 * problem.bodies,
                    Wide(NAN));
      }
      any_running = any_running || outcome.status == Status::max_steps;
      times.push_back(outcome.final_time);
    }
    if (!any_running) {
      break;
    }
  }
  return result;
}

Problem without_stops(Problem problem) {
  problem.stops = {.collision = problem.stops.collision && !problem.forces.empty()};
  problem.measures = {};
  problem.megno = false;
  problem.least_separation = false;
  problem.max_steps = 0;
  return problem;
}

bool has_steady_steps(const Problem& problem) {
  return !is_clocked(problem);
}

std::vector<Wide> output_times(const Problem& problem, const Members& members, double steps) {
  const Quad whole = widen(problem.t_end) - widen(problem.t_start);
  const double length = std::abs(static_cast<double>(whole));
  if (length == 0) {
    throw InputError("t_end equals t_start, so there is nothing to check");
  }
  const double covered = std::min(reach(problem, members, std::floor(steps)), length);
  const double first = reach(problem, members, 1);
  Quad span = covered < length ? (whole < 0 ? -covered : covered) : whole;
  std::vector<Wide> times = {covered < length ? to_wide(widen(problem.t_start) + span)
                                              : problem.t_end};
  for (double part = covered / 2; part >= first && times.size() < 24; part /= 2) {
    span /= 2;
    times.insert(times.begin(), to_wide(widen(problem.t_start) + span));
  }
  return times;
}

Coverage coverage_of(const Sample& sample, Wide reached) {
  const Problem& problem = sample.problem;
  return {problem.t_start.hi,   reached.hi,     problem.t_end.hi,
          sample.members.count, problem.bodies, sample.notes};
}

double median(std::vector<double> values) {
  std::replace_if(
      values.begin(), values.end(), [](double x) { return std::isnan(x); }, INFINITY);
  std::sort(values.begin(), values.end());
  return values.empty() ? INFINITY : values[values.size() / 2];
}

Gauge::Gauge(const Sample& sample, std::size_t member, std::span<const States> history)
    : state_(history.back()), first_(member * sample.problem.bodies) {
  const auto scale = [&](std::vector<Wide> States::*part, const std::vector<Wide>& initial) {
    double size = largest_component(initial, first_, sample.problem.bodies);
    for (const States& state : history) {
      size = std::max(size, largest_component(state.*part, first_, sample.problem.bodies));
    }
    return size > 0 ? size : 1;
  };
  length_ = scale(&States::position, sample.members.position);
  speed_ = scale(&States::velocity, sample.members.velocity);
}

double Gauge::distance(const States& other, std::size_t body) const {
  return distance(state_, other, body);
}

double Gauge::distance(const States& a, const States& b, std::size_t body) const {
  return vector_distance(a.position, b.position, first_ + body) / length_ +
         vector_distance(a.velocity, b.velocity, first_ + body) / speed_;
}

}  // namespace kickdrift::checks
