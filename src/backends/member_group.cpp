// Starting a group, moving it on, and saving it.

#include "backends/member_group.hpp"

#include <algorithm>
#include <utility>

#include "backends/followers.hpp"
#include "components/notes.hpp"
#include "core/own_settings.hpp"

namespace kickdrift::backends {

States empty_states(std::size_t bodies) {
  return {std::vector<Wide>(3 * bodies), std::vector<Wide>(3 * bodies)};
}

Outcomes empty_outcomes(std::size_t members, std::size_t bodies_each) {
  const std::size_t bodies = members * bodies_each;
  return {std::vector<Outcome>(members), empty_states(bodies), std::vector<Status>(bodies),
          std::vector<double>(bodies), std::vector<std::int8_t>(bodies)};
}

MemberGroup::MemberGroup(const Problem& problem, const Members& members, Launcher& launcher,
                         Group group)
    : problem_(&problem),
      members_(&members),
      launcher_(&launcher),
      group_(std::move(group)),
      components_(components::used_by(problem)),
      forces_(components::force_model(problem)),
      note_layout_(components::note_layout(problem)),
      force_numbers_(size() * forces_->program.numbers),
      transits_(size() * problem.bodies * 3 * problem.measures.transit_room),
      schedule_(problem) {
  const Arrangement& arrangement = group_.arrangement;
  if (has_followers(problem, arrangement)) {
    propagator_ = std::make_unique<Followers>(problem, arrangement, launcher);
  } else {
    propagator_ = std::make_unique<Stepping>(problem, arrangement, launcher);
  }
  records_.members.resize(size());
  records_.bodies.resize(size() * group_.arrangement.bodies());
  with_host_arithmetic(problem.precision, [&]<class Real>(Real) {
    each_system<Real>([&](std::size_t i, const System<Real>& system) {
      // Value-initialized in place, which also clears the padding that crosses to a device.
      std::uninitialized_value_construct_n(&records_.members[i], 1);
      std::ranges::uninitialized_value_construct(records_.bodies_of(i));
      pack(origin(i), system, records_.members[i], records_.bodies_of(i));
      if (const std::size_t each = forces_->program.numbers; !problem.forces.empty()) {
        pack_forces(origin(i), records_.members[i], records_.bodies_of(i),
                    std::span(force_numbers_).subspan(i * each, each));
      }
      if (note_layout_.count > 0) {
        pack_notes(origin(i), note_layout_, records_.members[i], records_.bodies_of(i),
                   std::span(transits_).subspan(transits_.size() / size() * i));
      }
    });
  });
  if (problem.stops.energy_error > 0) {
    set_energy_limits();
  }
}

bool MemberGroup::advance_to_step(std::int64_t step, const Interrupt& interrupt) {
  dynamic_cast<Stepping&>(*propagator_).stop_slicing();
  return advance((static_cast<double>(step) + 0.5) * records_.members[0].h.hi, interrupt);
}

Wide MemberGroup::own_goal(std::size_t i, Wide goal) const {
  return members_->t_end.empty() ? goal
                                 : own_span(*problem_, members_->t_end[group_.members[i]], goal);
}

void MemberGroup::set_goal(Wide goal) {
  if (std::exchange(goal_, goal) != goal) {
    for (std::size_t i = 0; MemberRecord & member : records_.members) {
      member.goal = own_goal(i++, goal);
      member.arrived = false;
    }
    propagator_->aim_anew();
  }
}

bool MemberGroup::advance(Wide goal, const Interrupt& interrupt) {
  set_goal(goal);
  return goal.hi == 0 || propagator_->advance(records_, interrupt);
}

Synchronized MemberGroup::synchronize(Wide goal, bool is_final) {
  set_goal(goal);
  return propagator_->synchronize(records_, is_final);
}

void MemberGroup::add_progress(Wide span, Progress& progress) const {
  const Records& records = propagator_->foremost(records_);
  for (std::size_t i = 0; i < size(); ++i) {
    if (const MemberRecord& member = records.members[i]; !records.headway || !is_due(member)) {
      schedule_.add_progress(member, own_goal(i, span), progress);
    }
  }
  if (records.headway) {
    progress.members_done += records.headway->elapsed / span.hi;
    progress.member_steps += records.headway->steps;
  }
}

void MemberGroup::mark_stopped(std::vector<bool>& stopped) const {
  for (std::size_t i = 0; i < size(); ++i) {
    stopped[group_.members[i]] = records_.members[i].status != Status::pending;
  }
}

void MemberGroup::save(std::span<double> records) const {
  const SavedState layout(*problem_);
#pragma omp parallel for schedule(static) num_threads(launcher_->host_threads()) if (size() > 256)
  for (std::size_t i = 0; i < size(); ++i) {
    const auto record = records.subspan(group_.members[i] * layout.length(), layout.length());
    KD_ASSERT(!records_.members[i].has_candidates);
    layout.write(records_.members[i], record);
    for (std::size_t place = 0; const BodyRecord& body : records_.bodies_of(i)) {
      layout.write(body, place++, record);
    }
  }
}

void MemberGroup::restore(const SavedState& layout, std::span<const double> records) {
  goal_.reset();
  propagator_->forget();
  records_.device_copy.memory.reset();
  for (std::size_t i = 0; i < size(); ++i) {
    const auto record = records.subspan(group_.members[i] * layout.length(), layout.length());
    const bool is_old = layout.is_first_version();
    if (is_old && !can_upgrade_first_version(group_.arrangement_of(i))) {
      continue;
    }
    layout.read(record, records_.members[i]);
    for (std::size_t place = 0; BodyRecord & body : records_.bodies_of(i)) {
      layout.read(record, place++, body);
    }
    if (is_old) {
      System<Quad> start;
      read_system(*problem_, *members_, group_.members[i], group_.arrangement_of(i), start);
      upgrade_first_version(*problem_, start, records_.members[i], records_.bodies_of(i));
    }
  }
}

}  // namespace kickdrift::backends
