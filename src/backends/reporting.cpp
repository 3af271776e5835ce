// A group's states and outcomes, as users see them.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "backends/member_group.hpp"
#include "backends/models.hpp"
#include "components/force_budget.hpp"
#include "core/own_settings.hpp"
#include "kernels/cuda/launch.hpp"

namespace kickdrift::backends {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// NaNs are written afresh, since processors differ in the bits that they give one.
template <class Real>
void put_body(const Point<Real>& b, bool present, std::size_t at, States& states) {
  for (int k = 0; k < 3; ++k) {
    states.position[3 * at + k] = present ? to_wide(b.q[k]) : missing;
    states.velocity[3 * at + k] = present ? to_wide(b.v[k]) : missing;
  }
}

double or_missing(double x) {
  return std::isnan(x) ? missing : x;
}

/// Over the pairs that hold a massive body.
template <class Real>
double least_distance2(const System<Real>& system) {
  double least2 = std::numeric_limits<double>::infinity();
  for (int i = 1; i < std::ssize(system.bodies); ++i) {
    for (int j = 0; j < std::min(i, system.massive); ++j) {
      const Triple<Real> r = system.bodies[j].q - system.bodies[i].q;
      least2 = std::min(least2, static_cast<double>(dot(r, r)));
    }
  }
  return least2;
}

}  // namespace

void MemberGroup::observe(Wide shared_goal, States& states) {
  const bool at_start = shared_goal.hi == 0;
  const Synchronized synced = at_start ? Synchronized{} : synchronize(shared_goal, false);
  with_host_arithmetic(problem_->precision, [&]<class Real>(Real) {
    each_system<Real>([&](std::size_t i, System<Real>& system) {
      const auto bodies = (at_start ? records_ : synced.records).bodies_of(i);
      const Wide goal = own_goal(i, shared_goal);
      bool present = true;
      if (!at_start) {
        const Ending& ending = synced.endings[i];
        const Status status = ending.outcome.status;
        present = status == Status::finished || (status != Status::non_finite &&
                                                 !schedule_.is_before(ending.elapsed.hi, goal.hi));
        if (present) {
          unpack(origin(i), bodies, widen<Real>(goal), system);
          present = massive_are_finite(system);
        }
      }
      for (std::size_t b = 0; b < bodies.size(); ++b) {
        const bool moving = at_start || bodies[b].status == Status::pending ||
                            !schedule_.is_before(bodies[b].stop_elapsed, goal.hi);
        put_body(system.bodies[b], present && moving && is_finite(system.bodies[b]), place_of(i, b),
                 states);
      }
    });
  });
}

void MemberGroup::finish(Wide goal, Outcomes& outcomes) {
  const Synchronized synced = synchronize(goal, true);
  with_host_arithmetic(problem_->precision,
                       [&]<class Real>(Real) { report<Real>(synced, outcomes); });
}

template <class Real>
void MemberGroup::report(const Synchronized& synced, Outcomes& outcomes) {
  const std::vector<Wide> first_depths = measure(nullptr);
  const std::vector<Wide> last_depths = measure(&synced);
  const auto time_at = [&](Wide elapsed) {
    return static_cast<double>(widen<Real>(problem_->t_start) + widen<Real>(elapsed));
  };
  each_system<Real>([&](std::size_t i, System<Real>& system) {
    const Ending& ending = synced.endings[i];
    const auto bodies = synced.records.bodies_of(i);
    Outcome outcome = ending.outcome;
    const Invariants<Real> start = invariants(system, first_depths, i);
    const Point<Real> centre = system.centre();
    const auto first_orbits = orbits<Real>(system, i, [&](int /*body*/) { return centre; });
    unpack(origin(i), bodies, widen<Real>(ending.elapsed), system);
    const bool present =
        synced.records.members[i].status != Status::non_finite && massive_are_finite(system);
    const Invariants<Real> end = invariants(system, last_depths, i, ending.elapsed);
    compare_invariants(start, end, problem_->precision, outcome);
    const auto last_orbits = orbits<Real>(system, i, [&](int b) {
      const Real elapsed =
          is_moving(bodies[b]) ? widen<Real>(ending.elapsed) : bodies[b].stop_elapsed;
      return Point<Real>{centre.mu, centre.q + (elapsed - widen<Real>(origin(i).delay)) * centre.v,
                         centre.v};
    });
    if (present && is_energy_suspect(start, end) &&
        (is_gravity(*problem_)
             ? system.massive > (forces_->is_external ? 0 : 1)
             : keeps_energy(*problem_, records_.members[i], system.bodies[0], ending.elapsed))) {
      outcome.suspect |= suspect::energy;
    }
    outcome.energy_error = present ? or_missing(outcome.energy_error) : missing;
    outcome.angular_momentum_error = present ? or_missing(outcome.angular_momentum_error) : missing;
    outcome.final_time = outcome.status == Status::finished
                             ? end_of(*problem_, *members_, group_.members[i]).hi
                             : time_at(ending.elapsed);
    outcome.elapsed = ending.elapsed;
    outcome.status = present ? outcome.status : Status::non_finite;
    for (std::int32_t* body : {&outcome.stop_body, &outcome.stop_partner}) {
      *body = *body < 0 ? -1 : group_.arrangement_of(i).order[*body];
    }
    for (const components::Component* component : components_) {
      if (component->report != nullptr) {
        component->report(records_.members[i], outcome);
      }
      for (const components::Dataset& dataset : component->datasets) {
        outcome.*dataset.value = or_missing(outcome.*dataset.value);
      }
    }

    double least2 = std::numeric_limits<double>::infinity();
    for (std::size_t b = 0; b < bodies.size(); ++b) {
      const std::size_t at = place_of(i, b);
      const bool alone = bodies[b].status != Status::pending;
      const bool lost = bodies[b].status == Status::non_finite ||
                        (!alone && (!present || !is_finite(system.bodies[b])));
      put_body(system.bodies[b], !lost, at, outcomes.final_state);
      outcomes.body_status[at] = lost    ? Status::non_finite
                                 : alone ? bodies[b].status
                                         : outcome.status;
      outcomes.body_final_time[at] = alone ? time_at(bodies[b].stop_elapsed) : outcome.final_time;
      if (!outcomes.body_partner.empty() && bodies[b].status == Status::collision) {
        outcomes.body_partner[at] = group_.arrangement_of(i).order[bodies[b].partner];
        outcomes.impact_speed[at] = bodies[b].impact_speed;
      }
      if (const std::size_t room = 3 * problem_->measures.transit_room; note_layout_.count > 0) {
        empty_ring(*problem_, note_layout_, bodies[b]);
        double* notes = &outcomes.notes[at * (note_layout_.count + room)];
        std::copy_n(bodies[b].transits, bodies[b].transits != nullptr ? room : 0,
                    std::copy_n(bodies[b].notes, note_layout_.count, notes));
      }
      least2 = std::min(least2, bodies[b].least2);
      if (const std::size_t k = b - system.massive; k < first_orbits.size() && !lost) {
        const bool is_off = is_energy_suspect(first_orbits[k], last_orbits[k]);
        outcomes.body_suspect[at] = is_off ? suspect::energy : 0;
        if (system.massive == 0) {
          add_orbit_errors(first_orbits[k], last_orbits[k], problem_->precision, outcome);
        }
      }
      std::int8_t& reasons =
          std::cmp_less(b, system.massive) ? outcome.suspect : outcomes.body_suspect[at];
      reasons = static_cast<std::int8_t>(reasons | (lost ? 0 : bodies[b].suspect));
    }
    if (watches_pairs(*problem_) && present && std::isinf(least2)) {
      least2 = least_distance2(system);  // No step was taken, so no kernel has looked.
    }
    outcome.least_separation = watches_pairs(*problem_) ? std::sqrt(least2) : 0;
    outcomes.members[group_.members[i]] = outcome;
  });
}

std::vector<Wide> MemberGroup::measure(const Synchronized* synced) {
  const std::size_t massive = group_.arrangement.massive;
  if (massive <= kernels::max_block_bodies) {
    return {};
  }
  const Routine routine = compile_measurement(*problem_, group_.arrangement);
  Records records;
  records.members.assign(size(), MemberRecord());
  records.bodies.assign(size() * massive, BodyRecord());
  each_system<Quad>([&](std::size_t i, System<Quad>& system) {
    if (synced != nullptr && synced->records.members[i].status != Status::non_finite) {
      unpack(origin(i), synced->records.bodies_of(i), widen(synced->endings[i].elapsed), system);
    }
    records.members[i].target = 1;
    records.members[i].softening2 = to_wide(system.softening2);
    for (std::size_t b = 0; b < massive; ++b) {
      BodyRecord& body = records.bodies[i * massive + b];
      body.mu = to_wide(system.bodies[b].mu);
      body.relativity = static_cast<int>(b) == system.first ? to_wide(system.relativity) : 0;
      for (int k = 0; k < 3; ++k) {
        body.q[k] = to_coordinate(system.bodies[b].q[k], Precision::double_);
      }
    }
  });
  launcher_->advance(routine, records, {});
  std::vector<Wide> depths(size());
  for (std::size_t i = 0; i < size(); ++i) {
    Quad sum = 0;
    for (const BodyRecord& body : std::span(records.bodies).subspan(i * massive, massive)) {
      sum += widen(body.mu) * widen(body.depth);
    }
    depths[i] = to_wide(sum / 2);
  }
  return depths;
}

template <class Real>
Invariants<Real> MemberGroup::invariants(const System<Real>& system,
                                         const std::vector<Wide>& depths, std::size_t member,
                                         Wide elapsed) const {
  if (const kernels::ModelCode* model = code_of(*problem_)) {
    return model_invariants(*model, records_.members[member], system.bodies[0], elapsed);
  }
  const Real depth = depths.empty() ? potential_depth(system) : widen<Real>(depths[member]);
  const Invariants<Real> newtonian = gravity_invariants(system, depth);
  if (problem_->forces.empty()) {
    return newtonian;
  }
  const components::MemberFacts facts = origin(member).facts();
  const Real time = widen<Real>(facts.start);  // Nothing that is kept depends on it.
  return components::Scene<Real>(*forces_, facts, system, time).budget().added_to(newtonian);
}

template <class Real>
std::vector<Invariants<Real>> MemberGroup::orbits(
    const System<Real>& system, std::size_t member,
    const std::function<Point<Real>(int body)>& centre) const {
  std::vector<Invariants<Real>> found;
  if (system.massive != (forces_->is_external ? 0 : 1) ||
      std::ssize(system.bodies) == system.massive) {
    return found;
  }
  const bool has_forces = !problem_->forces.empty();
  const components::MemberFacts facts =
      has_forces ? origin(member).facts() : components::MemberFacts{};
  System<Real> moved = has_forces ? system : System<Real>{};
  for (int b = system.massive; b < std::ssize(system.bodies); ++b) {
    found.push_back(orbit_invariants(system, centre(b), b));
    if (has_forces) {
      std::fill_n(moved.bodies.begin(), system.massive, centre(b));
      const components::Scene<Real> scene(*forces_, facts, moved, widen<Real>(facts.start));
      found.back() = scene.budget_of(b).added_to(found.back());
    }
  }
  return found;
}

void MemberGroup::set_energy_limits() {
  using Real = long double;
  const std::vector<Wide> depths = measure(nullptr);
  each_system<Real>([&](std::size_t i, const System<Real>& system) {
    const Invariants<Real> start = invariants(system, depths, i);
    MemberRecord& member = records_.members[i];
    member.energy =
        static_cast<double>(start.energy - (is_barycentric(*problem_) ? start.bulk_energy : 0));
    const double limit = stops_of(*problem_, *members_, group_.members[i]).energy_error;
    member.energy_limit =
        limit > 0 ? static_cast<double>(limit * start.energy_reference(problem_->precision))
                  : kernels::infinity;
  });
}

}  // namespace kickdrift::backends
