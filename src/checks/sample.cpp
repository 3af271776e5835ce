#include "kickdrift/sample.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "checks/budget.hpp"
#include "components/component.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {
namespace {

using Indices = std::vector<std::size_t>;

Indices first_indices(std::size_t count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// At most `count`, evenly spaced from the first on.
Indices thinned(const Indices& all, std::size_t count) {
  count = std::min(count, all.size());
  Indices kept;
  for (std::size_t i = 0; i < count; ++i) {
    kept.push_back(all[i * all.size() / count]);
  }
  return kept;
}

/// Appends the given bodies of one member of `from`, whose members have `bodies` each.
void append_member(Members& to, const Members& from, std::size_t member, std::size_t bodies,
                   const Indices& kept) {
  const auto copy = [](auto& target, const auto& source, std::size_t row, std::size_t width) {
    for (std::size_t i = 0; i < width && !source.empty(); ++i) {
      target.push_back(source[row * width + i]);
    }
  };
  for (const std::size_t body : kept) {
    const std::size_t row = member * bodies + body;
    copy(to.mass, from.mass, row, 1);
    copy(to.radius, from.radius, row, 1);
    copy(to.position, from.position, row, 3);
    copy(to.velocity, from.velocity, row, 3);
    copy(to.body_force_numbers, from.body_force_numbers, row,
         from.body_force_numbers.size() / (from.count * bodies));
    to.identity.push_back(from.identity.empty() ? body : from.identity[row]);
  }
  copy(to.dt, from.dt, member, 1);
  copy(to.stops, from.stops, member, 1);
  copy(to.softening, from.softening, member, 1);
  copy(to.parameters, from.parameters, member, from.parameters.size() / from.count);
  copy(to.force_numbers, from.force_numbers, member, from.force_numbers.size() / from.count);
  ++to.count;
}

Sample subset(const Sample& sample, const Indices& members, const Indices& bodies) {
  Sample part{sample.problem, {}, {}, sample.notes};
  part.problem.bodies = bodies.size();
  for (const std::size_t member : members) {
    append_member(part.members, sample.members, member, sample.problem.bodies, bodies);
    part.numbers.push_back(sample.numbers[member]);
  }
  return part;
}

struct Census {
  Indices massive;  ///< In some member.
  Indices massless;
};

Census census(const Sample& sample) {
  const std::size_t bodies = sample.problem.bodies;
  Census found;
  for (std::size_t body = 0; body < bodies; ++body) {
    bool has_mass = !is_gravity(sample.problem);
    for (std::size_t member = 0; member < sample.members.count && !has_mass; ++member) {
      has_mass = sample.members.mass[member * bodies + body].hi != 0;
    }
    (has_mass ? found.massive : found.massless).push_back(body);
  }
  return found;
}

Sample with_bodies(const Sample& sample, const Indices& massive, const Indices& massless) {
  Indices kept = massive;
  kept.insert(kept.end(), massless.begin(), massless.end());
  std::sort(kept.begin(), kept.end());
  return subset(sample, first_indices(sample.members.count), kept);
}

/// Massless bodies do not act on each other, so a few tell as much as a million.
Sample with_few_massless(Sample sample) {
  constexpr std::size_t enough = 64;
  const Census bodies = census(sample);
  if (bodies.massless.size() <= enough) {
    return sample;
  }
  sample.notes.push_back(
      fmt::format("kept {} of the {} massless bodies", enough, bodies.massless.size()));
  return with_bodies(sample, bodies.massive, thinned(bodies.massless, enough));
}

/// Steps of the golden ratio, which unlike even steps do not fall in line with a grid's rows.
std::vector<std::uint64_t> spread_numbers(std::uint64_t total, std::size_t count) {
  std::set<std::uint64_t> numbers;
  for (std::uint64_t i = 0; numbers.size() < std::min<std::uint64_t>(count, total); ++i) {
    const long double share = std::fmod(i * 0.6180339887498948482L, 1.0L);
    numbers.insert(count >= total ? i : static_cast<std::uint64_t>(share * total));
  }
  return {numbers.begin(), numbers.end()};
}

}  // namespace

Sample sample_of(const Sweep& sweep, std::size_t count) {
  if (count == 0) {
    throw InputError("a sample needs at least one member");
  }
  constexpr std::size_t most_bodies = 200000;  // In all members; making them takes seconds.
  Sample sample{sweep.plan().problem, {}, {}, {}};
  const std::size_t limit = std::max<std::size_t>(most_bodies / sample.problem.bodies, 1);
  if (limit < std::min<std::uint64_t>(count, sweep.plan().members)) {
    sample.notes.push_back(fmt::format("took {} members, not {}, to save time", limit, count));
  }
  sample.numbers = spread_numbers(sweep.plan().members, std::min(count, limit));
  sample.members = sweep.generate(sample.numbers).members;
  if (!sample.members.t_end.empty()) {
    sample.members.t_end.clear();
    sample.notes.emplace_back("gave every member the farthest t_end");
  }
  return with_few_massless(std::move(sample));
}

namespace checks {

double work_allowed(double effort) {
  if (!(effort > 0 && effort <= 1e9)) {
    throw InputError(fmt::format("the effort is {}; it must be above 0 and at most 1e9", effort));
  }
  return 2e7 * effort;
}

double evaluation_work(const Sample& sample) {
  const Problem& problem = sample.problem;
  const auto massive = static_cast<double>(census(sample).massive.size());
  const auto bodies = static_cast<double>(problem.bodies);
  const double pairs = massive * (bodies - (massive + 1) / 2);
  const double drift = has_central_body(problem) ? 40 : 4;
  return static_cast<double>(sample.members.count) * (pairs + drift * bodies) *
         (problem.split == Split::hybrid        ? 8
          : problem.split == Split::regularized ? 2
                                                : 1) *
         (problem.precision == Precision::double_double ? 20 : 1);
}

double evaluations_per_step(const Scheme& scheme) {
  const SchemeTraits traits = traits_of(scheme);
  return traits.force_evaluations + traits.gradient_evaluations;
}

Sample affordable(Sample sample, double evaluations, double work) {
  sample = with_few_massless(std::move(sample));
  const auto excess = [&] { return evaluations * evaluation_work(sample) / work; };
  const std::size_t members = sample.members.count;
  if (excess() > 1 && members > 1) {
    const auto count = static_cast<std::size_t>(std::max(members / excess(), 1.0));
    sample = subset(sample, thinned(first_indices(members), count),
                    first_indices(sample.problem.bodies));
    sample.notes.push_back(fmt::format("kept {} of {} members to save time", count, members));
  }
  const double fewest_bodies = sample.problem.fast_math ? 512 : 16;  // It needs a large system.
  const Census bodies = census(sample);
  const auto massive = static_cast<double>(bodies.massive.size());
  if (excess() > 1 && massive > fewest_bodies) {
    const auto count =
        static_cast<std::size_t>(std::max(massive / std::sqrt(excess()), fewest_bodies));
    sample = with_bodies(sample, thinned(bodies.massive, count), bodies.massless);
    sample.notes.push_back(
        fmt::format("kept {} of the {} massive bodies to save time, so errors are not those of the "
                    "whole system",
                    count, bodies.massive.size()));
  }
  return sample;
}

}  // namespace checks
}  // namespace kickdrift
