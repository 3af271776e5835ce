#include "backends/arrangement.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "components/force_model.hpp"
#include "core/jacobi.hpp"

namespace kickdrift::backends {
namespace {

/// All that an arrangement follows from.
struct Pattern {
  std::vector<int> inner;
  std::vector<bool> massive;
  bool softened = false;

  friend bool operator==(const Pattern&, const Pattern&) = default;
};

Pattern pattern_of(const Problem& problem, const Members& members, std::size_t member) {
  if (!is_gravity(problem)) {
    return {{0}, {true}};  // A model's one body ends its member, as a massive one does.
  }
  Pattern pattern = {
      inner_counts(problem, members, member), std::vector<bool>(problem.bodies),
      has_central_body(problem) && !members.softening.empty() && members.softening[member].hi != 0};
  for (std::size_t body = 0; body < problem.bodies; ++body) {
    pattern.massive[body] = members.mass[member * problem.bodies + body].hi != 0;
  }
  return pattern;
}

Arrangement arrangement_of(const Problem& problem, const Pattern& pattern) {
  Arrangement result;
  result.order.resize(problem.bodies);
  std::iota(result.order.begin(), result.order.end(), 0);
  const auto rank = [&](int body) {
    return std::pair(!pattern.massive[body], pattern.inner[body]);
  };
  std::ranges::stable_sort(result.order, {}, rank);
  for (const int body : result.order) {
    result.inner.push_back(pattern.inner[body]);
    result.massive += pattern.massive[body] ? 1 : 0;
  }
  // A massless body about the first body alone needs that body's true acceleration.
  const bool needs_pair = problem.split == Split::kepler && result.massive < result.bodies() &&
                          result.inner[result.massive] < 2;
  result.skips_first_pair = has_central_body(problem) && (result.massive == 1 || !needs_pair) &&
                            problem.light_speed.hi == 0 && !pattern.softened &&
                            !components::force_model(problem)->program.has_central;
  return result;
}

}  // namespace

std::vector<Group> group_members(const Problem& problem, const Members& members) {
  std::vector<Group> groups;
  std::map<std::pair<std::vector<bool>, bool>, std::size_t> known;
  Pattern last;
  Arrangement arrangement;
  std::size_t number = 0;
  for (std::size_t member = 0; member < members.count; ++member) {
    if (Pattern pattern = pattern_of(problem, members, member); pattern != last) {
      last = std::move(pattern);
      arrangement = arrangement_of(problem, last);
      number = known.try_emplace({last.massive, arrangement.skips_first_pair}, groups.size())
                   .first->second;
    }
    Group& group =
        number < groups.size() ? groups[number] : groups.emplace_back(Group{arrangement, {}});
    if (arrangement != group.arrangement) {
      group.exceptions[group.members.size()] = arrangement;
    }
    group.members.push_back(member);
  }
  return groups;
}

}  // namespace kickdrift::backends
