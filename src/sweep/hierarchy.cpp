#include "sweep/hierarchy.hpp"
#include "components/component.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

namespace kickdrift {
namespace {

/// Pairing takes the square of this in time, and placing any other body twice this.
constexpr std::size_t most_paired = 32;

/// The centre moves by a share of the gap, so a distant origin costs no digits.
void absorb(Group& sum, const Group& part) {
  if (sum.mass == 0) {
    sum = part;
    return;
  }
  sum.mass += part.mass;
  const double share = part.mass / sum.mass;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sum.center.position[axis] += share * (part.center.position[axis] - sum.center.position[axis]);
    sum.center.velocity[axis] += share * (part.center.velocity[axis] - sum.center.velocity[axis]);
  }
  sum.first = std::min(sum.first, part.first);
  sum.count += part.count;
  if (part.heaviest_mass > sum.heaviest_mass ||
      (part.heaviest_mass == sum.heaviest_mass && part.heaviest < sum.heaviest)) {
    sum.heaviest = part.heaviest;
    sum.heaviest_mass = part.heaviest_mass;
  }
}

/// Joins `part(i)` for each i below `count`, but for those with no mass.
template <class Part>
Group gather(std::size_t count, const Part& part) {
  Group sum;
  for (std::size_t i = 0; i < count; ++i) {
    if (const Group one = part(i); one.mass > 0) {
      absorb(sum, one);
    }
  }
  double spread = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (const Group one = part(i); one.mass > 0) {
      spread += one.mass / sum.mass * std::hypot(one.spread, distance_between(one, sum));
    }
  }
  sum.spread = spread;
  return sum;
}

}  // namespace

Hierarchy::Hierarchy(const Definition& definition, const Members& members, std::size_t row)
    : definition_(definition),
      members_(members),
      row_(row),
      offset_(row * problem().bodies),
      paired_(problem().bodies) {
  if (!is_gravity(problem())) {
    paired_[0] = true;
    if (problem().model == "kepler") {
      orbits_.push_back(orbit_between(single(0), {.mass = 1, .center = {}}, 1, softening()));
    }
    return;
  }
  for (std::size_t body = 0; body < problem().bodies; ++body) {
    if (mass(body) > 0) {
      least_mass_ = massive_.empty() ? mass(body) : std::min(least_mass_, mass(body));
      massive_.push_back(body);
    }
  }
  choose_leaves();
  whole_ = gather(branches_.size(), [&](std::size_t i) { return branches_[i].group; });
  join_bound_pairs();
  add_open_orbits();
}

double Hierarchy::radius(std::size_t body) const {
  return members_.radius.empty() ? 0 : members_.radius[offset_ + body];
}

Group Hierarchy::single(std::size_t body) const {
  Group group{mass(body), {}, 0, body, body, mass(body)};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    group.center.position[axis] = members_.position[3 * (offset_ + body) + axis].hi;
    group.center.velocity[axis] = members_.velocity[3 * (offset_ + body) + axis].hi;
  }
  return group;
}

Group Hierarchy::before(std::size_t body) const {
  const std::size_t count = std::ranges::lower_bound(massive_, body) - massive_.begin();
  while (leading_.size() < count) {
    Group sum = leading_.empty() ? Group() : leading_.back();
    absorb(sum, single(massive_[leading_.size()]));
    leading_.push_back(sum);
  }
  return count == 0 ? Group() : leading_[count - 1];
}

Group Hierarchy::without(std::size_t body) const {
  Group rest = whole_;
  rest.spread = 0;
  if (Group removed = single(body); removed.mass > 0) {
    removed.mass = -removed.mass;
    absorb(rest, removed);
  }
  return rest;
}

Orbit Hierarchy::between(const Group& body, const Group& host) const {
  const double mu = problem().gravitational_constant.hi * (body.mass + host.mass);
  return orbit_between(body, host, mu, softening());
}

/// Each cluster is a leaf, as is each of the heaviest other bodies. The rest share one.
void Hierarchy::choose_leaves() {
  const auto add_leaf = [&](const Group& group) {
    if (group.mass == 0) {
      return;
    }
    branches_.push_back({group, std::numeric_limits<double>::infinity()});
    if (group.count > 1) {
      // In a Plummer sphere the mean radius is twice the scale radius, which sets the period.
      Orbit& inner = orbits_.emplace_back(Orbit{group, group});
      inner.mu = problem().gravitational_constant.hi * group.mass;
      inner.softening = std::hypot(group.spread / 2, softening());
    }
  };
  for (const BodyRule& rule : definition_.rules) {
    if (rule.form == BodyRule::Form::plummer) {
      std::fill_n(paired_.begin() + rule.first_body, rule.count, true);
      if (branches_.size() < most_paired) {
        add_leaf(gather(rule.count, [&](std::size_t i) { return single(rule.first_body + i); }));
      }
    }
  }
  std::vector<std::size_t> loose = massive_;
  std::erase_if(loose, [&](std::size_t body) { return paired_[body]; });
  const std::size_t chosen = loose.size() > most_paired + 1 ? most_paired : loose.size();
  std::ranges::partial_sort(loose, loose.begin() + static_cast<std::ptrdiff_t>(chosen),
                            [&](std::size_t i, std::size_t j) {
                              return mass(i) > mass(j) || (mass(i) == mass(j) && i < j);
                            });
  for (std::size_t i = 0; i < chosen; ++i) {
    paired_[loose[i]] = true;
    add_leaf(single(loose[i]));
  }
  add_leaf(gather(loose.size() - chosen, [&](std::size_t i) { return single(loose[chosen + i]); }));
}

void Hierarchy::join_bound_pairs() {
  struct Pair {
    double tightness;
    std::size_t i;
    std::size_t j;
    bool operator<(const Pair& other) const { return tightness < other.tightness; }
  };
  std::priority_queue<Pair> pairs;
  const auto offer = [&](std::size_t i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (branches_[j].joined != 0) {
        continue;
      }
      const Orbit orbit = between(branches_[i].group, branches_[j].group);
      if (orbit.bound() && orbit.tightness() > 0) {
        pairs.push({orbit.tightness(), i, j});
      }
    }
  };
  for (std::size_t i = 0; i < branches_.size(); ++i) {
    offer(i);
  }
  while (!pairs.empty()) {
    const Pair pair = pairs.top();
    pairs.pop();
    if (branches_[pair.i].joined != 0 || branches_[pair.j].joined != 0) {
      continue;
    }
    branches_[pair.i].joined = branches_[pair.j].joined = pair.tightness;
    std::array groups = {branches_[pair.i].group, branches_[pair.j].group};
    std::ranges::sort(groups, {}, &Group::first);
    orbits_.push_back(between(groups[1], groups[0]));
    branches_.push_back({gather(2, [&](std::size_t k) { return groups[k]; }), pair.tightness});
    offer(branches_.size() - 1);
  }
}

/// A group that is bound to no other moves about all the others together.
void Hierarchy::add_open_orbits() {
  for (const Branch& branch : branches_) {
    if (branch.joined == 0 && branch.group.first != whole_.first) {
      const Group others = gather(branches_.size(), [&](std::size_t i) {
        return branches_[i].joined == 0 && &branches_[i] != &branch ? branches_[i].group : Group();
      });
      orbits_.push_back(between(branch.group, others));
    }
  }
}

/// Finds the joining that the body would have made, had it been paired with the others.
Orbit Hierarchy::orbit_of_unpaired(std::size_t body) const {
  const Group self = single(body);
  Orbit best = between(self, whole_);
  double tightest = 0;
  const auto consider = [&](const Branch& branch) {
    const Orbit orbit = between(self, branch.group);
    const double tightness = std::min(orbit.tightness(), branch.formed);
    if (orbit.tightness() > branch.joined && tightness > tightest && orbit.bound()) {
      best = orbit;
      tightest = tightness;
    }
  };
  std::ranges::for_each(branches_, consider);
  const std::int32_t primary = definition_.rule_of(body).primary;
  if (primary >= 0 && mass(primary) > 0 && !paired_[primary]) {
    consider({single(primary), std::numeric_limits<double>::infinity()});
  }
  return best;
}

void Hierarchy::for_each_orbit(const std::function<void(const Orbit&)>& visit) const {
  std::ranges::for_each(orbits_, visit);
  for (std::size_t body = 0; body < problem().bodies && whole_.mass > 0; ++body) {
    if (!paired_[body] && std::isfinite(members_.position[3 * (offset_ + body)].hi)) {
      visit(orbit_of_unpaired(body));
    }
  }
}

bool Hierarchy::is_jacobi_orbit(const Orbit& orbit) const {
  constexpr double slight = 0.1;
  const Group inner = before(orbit.body.first);
  const double share = (inner.mass + mass(orbit.body.first)) / (orbit.host.mass + orbit.body.mass);
  const bool same_center = inner.count == 1 && orbit.host.count == 1
                               ? inner.first == orbit.host.first
                               : distance_between(inner, orbit.host) < slight * orbit.pericentre();
  return inner.mass > 0 && std::abs(share - 1) < slight && same_center;
}

}  // namespace kickdrift
