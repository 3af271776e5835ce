#include "mergers/history.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "components/force_budget.hpp"
#include "core/own_settings.hpp"

namespace kickdrift::mergers {
namespace {

template <class Real>
Triple<Real> widen_all(const std::array<Wide, 3>& x) {
  return {{widen<Real>(x[0]), widen<Real>(x[1]), widen<Real>(x[2])}};
}

template <class Real>
std::array<Wide, 3> to_wide_all(const Triple<Real>& x) {
  return {to_wide(x[0]), to_wide(x[1]), to_wide(x[2])};
}

void read_state(const std::vector<Wide>& position, const std::vector<Wide>& velocity,
                std::size_t at, Body& body) {
  std::copy_n(&position[3 * at], 3, body.q.begin());
  std::copy_n(&velocity[3 * at], 3, body.v.begin());
}

/// Of equal bodies, the earlier counts as the heavier.
bool is_heavier(const std::vector<Body>& bodies, int one, int other) {
  const Quad excess = widen(bodies[one].mass) - widen(bodies[other].mass);
  return excess > 0 || (excess == 0 && one < other);
}

}  // namespace

History::History(const Problem& problem, const Members& members, std::size_t member)
    : bodies_(problem.bodies),
      order_(problem.bodies),
      dt_(problem.tolerance > 0 ? Wide{} : members.dt[member]),
      softening_(members.softening.empty() ? Wide{} : members.softening[member]),
      t_end_(members.t_end.empty() ? std::nullopt : std::optional(members.t_end[member])),
      stops_(stops_of(problem, members, member)) {
  const std::size_t width = members.notes.size() / members.mass.size();
  std::iota(order_.begin(), order_.end(), 0);
  for (std::size_t at = member * problem.bodies; Body & body : bodies_) {
    body.mass = members.mass[at];
    body.radius = problem.stops.collision ? members.radius[at] : 0;
    body.number = members.identity.empty() ? at % problem.bodies : members.identity[at];
    const auto notes = std::span(members.notes).subspan(at * width, width);
    body.notes.assign(notes.begin(), notes.end());
    read_state(members.position, members.velocity, at++, body);
  }
  outcome_.least_separation = std::numeric_limits<double>::infinity();
  if (!problem.forces.empty()) {
    facts_ =
        std::make_shared<components::MemberFacts>(components::facts_of(problem, members, member));
    body_force_numbers_ = members.body_force_numbers.size() / members.mass.size();
  }
}

void History::append_to(const Problem& problem, Members& members) const {
  ++members.count;
  members.dt.push_back(dt_);
  members.softening.push_back(softening_);
  members.stops.push_back(stops_);
  if (t_end_) {
    members.t_end.push_back(*t_end_);
  }
  for (const int number : order_) {
    const Body& body = bodies_[number];
    members.mass.push_back(body.mass);
    members.radius.insert(members.radius.end(), problem.stops.collision ? 1 : 0, body.radius);
    members.position.insert(members.position.end(), body.q.begin(), body.q.end());
    members.velocity.insert(members.velocity.end(), body.v.begin(), body.v.end());
    members.notes.insert(members.notes.end(), body.notes.begin(), body.notes.end());
    members.identity.push_back(body.number);
    if (facts_) {
      const components::BodyFacts& facts = facts_->bodies[number];
      std::copy_n(facts.own.begin(), body_force_numbers_,
                  std::back_inserter(members.body_force_numbers));
    }
  }
  if (facts_) {
    std::ranges::copy(facts_->numbers, std::back_inserter(members.force_numbers));
  }
}

std::size_t History::massive_count() const {
  return std::ranges::count_if(order_, [&](int number) { return bodies_[number].mass.hi != 0; });
}

template <class Real>
auto History::invariants(const Problem& problem) const {
  const Real c = widen<Real>(problem.light_speed);
  System<Real> system;
  for (const int number : order_) {
    if (const Body& b = bodies_[number]; b.mass.hi != 0) {
      system.bodies.push_back({widen<Real>(problem.gravitational_constant) * widen<Real>(b.mass),
                               widen_all<Real>(b.q), widen_all<Real>(b.v)});
    }
  }
  system.massive = static_cast<int>(system.bodies.size());
  system.softening2 = widen<Real>(softening_) * widen<Real>(softening_);
  system.relativity = c != 0 ? 6 / (c * c) : 0;
  system.first = has_first_body_ && bodies_[order_[0]].mass.hi != 0 ? 0 : -1;
  const Invariants<Real> newtonian = gravity_invariants(system, potential_depth(system));
  if (!facts_) {
    return newtonian;
  }
  components::MemberFacts facts = {facts_->numbers, softening_,
                                   to_wide(widen(problem.t_start) + widen(delay()))};
  for (const int number : order_) {
    if (bodies_[number].mass.hi != 0) {
      facts.bodies.emplace_back(facts_->bodies[number]).radius = bodies_[number].radius;
    }
  }
  const auto model = components::force_model(problem);
  return components::Scene<Real>(*model, facts, system, widen<Real>(facts.start))
      .budget()
      .added_to(newtonian);
}

bool History::is_event(const Problem& problem, const Outcome& end) const {
  const bool is_wanted = end.status == Status::collision
                             ? problem.stops.merge
                             : end.status == Status::escape && problem.stops.remove;
  // A massless body is named only where it was the last, and so ended its member.
  return is_wanted && bodies_[order_[end.stop_body]].mass.hi != 0;
}

void History::take_out(int body, Status status) {
  bodies_[body].status = status;
  bodies_[body].final_time = outcome_.final_time;
  bodies_[body].is_gone = true;
  has_first_body_ = has_first_body_ && order_[0] != body;
  std::erase(order_, body);
}

/// Keeps the mass, the momentum, the centre of mass and the volume.
template <class Real>
void History::merge(int one, int other) {
  const auto [heavier, lighter] =
      is_heavier(bodies_, one, other) ? std::pair(one, other) : std::pair(other, one);
  Body& product = bodies_[heavier];
  Body& absorbed = bodies_[lighter];
  const Real mass = widen<Real>(product.mass) + widen<Real>(absorbed.mass);
  const Real share = widen<Real>(absorbed.mass) / mass;
  const Triple<Real> gap = widen_all<Real>(absorbed.q) - widen_all<Real>(product.q);
  const Triple<Real> approach = widen_all<Real>(absorbed.v) - widen_all<Real>(product.v);
  absorbed.partner = heavier;
  absorbed.impact_speed = static_cast<double>(norm(approach));
  product.mass = to_wide(mass);
  product.q = to_wide_all(widen_all<Real>(product.q) + share * gap);
  product.v = to_wide_all(widen_all<Real>(product.v) + share * approach);
  const auto [small, large] = std::minmax({product.radius, absorbed.radius});
  product.radius = large * std::cbrt(1 + std::pow(small / large, 3));
  if (order_[0] == lighter) {
    std::iter_swap(order_.begin(), std::ranges::find(order_, heavier));
  }
  take_out(lighter, Status::collision);
  absorb_massless<Real>(heavier);
}

/// The next segment finds any massive body that a product touches. That may move the product away
/// again, so the massless ones cannot wait.
template <class Real>
void History::absorb_massless(int product) {
  const Body& big = bodies_[product];
  for (const int number : std::vector(order_)) {
    Body& b = bodies_[number];
    if (b.mass.hi == 0 &&
        norm(widen_all<Real>(b.q) - widen_all<Real>(big.q)) < b.radius + big.radius) {
      b.partner = product;
      b.impact_speed = static_cast<double>(norm(widen_all<Real>(b.v) - widen_all<Real>(big.v)));
      take_out(number, Status::collision);
    }
  }
}

void History::remove(int body) {
  // Each of a last pair is as far from the other, and the lighter is the one that leaves.
  const bool is_pair = massive_count() == 2;
  for (const int other : order_) {
    if (is_pair && other != body && bodies_[other].mass.hi != 0 &&
        is_heavier(bodies_, body, other)) {
      body = other;
      break;
    }
  }
  take_out(body, Status::escape);
}

template <class Real>
void History::apply_event(const Problem& problem, const Outcome& end) {
  const Invariants<Real> before = invariants<Real>(problem);
  if (end.status == Status::collision) {
    merge<Real>(end.stop_body, end.stop_partner);
  } else {
    remove(end.stop_body);
  }
  const Invariants<Real> after = invariants<Real>(problem);
  energy_removed_ = to_wide(widen<Real>(energy_removed_) + (before.energy - after.energy));
  spin_removed_ = to_wide_all(widen_all<Real>(spin_removed_) + (before.spin - after.spin));
  ++events_;
}

void History::close_segment(const Problem& problem, const Outcomes& ends, std::size_t row) {
  Outcome end = ends.members[row];
  const bool has_event = is_event(problem, end);
  const auto number_of = [&](std::int32_t place) { return place < 0 ? -1 : order_[place]; };
  const int first = order_[0];
  const bool had_massless = massive_count() < order_.size();
  // For a massive body, `collision` and `escape` are kept to mean that it is gone.
  const bool is_such = end.status == Status::collision || end.status == Status::escape;
  const Status of_the_rest = has_event ? Status::pending : is_such ? Status::finished : end.status;
  for (std::size_t at = row * order_.size(); const int number : order_) {
    Body& body = bodies_[number];
    read_state(ends.final_state.position, ends.final_state.velocity, at, body);
    std::ranges::copy(std::span(ends.notes).subspan(at * body.notes.size(), body.notes.size()),
                      body.notes.begin());
    if (!ends.final_mass.empty()) {
      body.mass = ends.final_state.mass[at];
      body.radius = ends.final_radius[at];
    }
    const bool stopped_alone =
        body.mass.hi == 0 &&
        (ends.body_status[at] != end.status || ends.body_partner[at] >= 0 ||
         ends.body_final_time[at] != end.final_time || number == number_of(end.stop_body));
    body.status = stopped_alone ? ends.body_status[at] : of_the_rest;
    body.final_time = ends.body_final_time[at];
    body.partner = number_of(ends.body_partner[at]);
    body.impact_speed = ends.impact_speed[at];
    body.suspect = static_cast<std::int8_t>(body.suspect | ends.body_suspect[at]);
    ++at;
  }
  end.stop_body = number_of(end.stop_body);
  end.stop_partner = number_of(end.stop_partner);
  end.steps += outcome_.steps;
  end.suspect = static_cast<std::int8_t>(end.suspect | (outcome_.suspect & ~suspect::energy));
  end.least_separation = std::min(end.least_separation, outcome_.least_separation);
  outcome_ = end;
  if (!has_event) {
    return;
  }

  std::erase_if(order_, [&](int number) { return bodies_[number].status != Status::pending; });
  has_first_body_ = has_first_body_ && order_[0] == first;
  with_host_arithmetic(problem.precision,
                       [&]<class Real>(Real) { apply_event<Real>(problem, end); });
  if (massive_count() <= problem.stops.survivors ||
      (had_massless && massive_count() == order_.size())) {
    for (const int number : order_) {
      bodies_[number].status = Status::finished;
    }
    return;
  }
  outcome_.status = Status::pending;
  if (!has_first_body_) {  // The Kepler split and Hill radii need a centre.
    const auto heaviest = std::ranges::min_element(
        order_, [&](int one, int other) { return is_heavier(bodies_, one, other); });
    std::rotate(order_.begin(), heaviest, heaviest + 1);
  }
}

Outcome History::outcome(const Problem& problem, const History& first) const {
  Outcome result = outcome_;
  if (events_ == 0) {
    return result;
  }
  with_host_arithmetic(problem.precision, [&]<class Real>(Real) {
    result.energy_removed = static_cast<double>(widen<Real>(energy_removed_) /
                                                widen<Real>(problem.gravitational_constant));
    if (result.status == Status::non_finite) {
      return;
    }
    const Invariants<Real> start = first.invariants<Real>(problem);
    Invariants<Real> end = invariants<Real>(problem);
    end.energy += widen<Real>(energy_removed_);
    end.spin = end.spin + widen_all<Real>(spin_removed_);
    end.bulk_energy = start.bulk_energy;
    compare_invariants(start, end, problem.precision, result);
    result.suspect =
        static_cast<std::int8_t>((result.suspect & ~suspect::energy) |
                                 (is_energy_suspect(start, end) ? suspect::energy : 0));
  });
  return result;
}

template <class Visit>
void History::each_field(Visit visit) {
  const auto visit_wide = [&](std::span<Wide> numbers) {
    for (Wide& number : numbers) {
      visit(number.hi);
      visit(number.lo);
    }
  };
  // The bodies that have left the order are filled in as -1.
  order_.resize(bodies_.size(), -1);
  std::ranges::for_each(order_, visit);
  std::erase(order_, -1);
  for (Body& b : bodies_) {
    visit_wide({&b.mass, 1});
    visit_wide(b.q);
    visit_wide(b.v);
    auto status = static_cast<int>(b.status);
    [&](auto&... fields) { (visit(fields), ...); }(b.radius, status, b.final_time, b.partner,
                                                   b.impact_speed, b.suspect, b.is_gone);
    b.status = static_cast<Status>(status);
    std::ranges::for_each(b.notes, visit);
  }
  visit_wide({&outcome_.elapsed, 1});
  visit_wide({&energy_removed_, 1});
  visit_wide(spin_removed_);
  [&](auto&... fields) { (visit(fields), ...); }(has_first_body_, events_, outcome_.steps,
                                                 outcome_.least_separation, outcome_.suspect);
}

void History::save(std::vector<double>& record) const {
  History(*this).each_field([&](auto& field) { record.push_back(static_cast<double>(field)); });
}

std::span<const double> History::restore(std::span<const double> record) {
  std::size_t next = 0;
  each_field([&]<class Field>(Field& field) { field = static_cast<Field>(record[next++]); });
  return record.subspan(next);
}

}  // namespace kickdrift::mergers
