#include "backends/followers.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/switch_mode.hpp"

namespace kickdrift::backends {
namespace {

/// A leg costs a follower as much as a hundred Kepler steps, and an output up to a leg.
constexpr int steps_in_a_leg = 1024;
/// Encounters among the massive bodies magnify the error of a copy, so they end a leg soon.
constexpr int adaptive_steps_in_a_leg = 32;

std::span<BodyRecord> massless_of(Records& records, std::size_t member, int massive) {
  return records.bodies_of(member).subspan(massive);
}

/// Moves the last of `copy` as the bodies that pull hardest on it have strayed from `leaders`. A
/// satellite would otherwise be torn from its orbit.
kernels::Phase<double> beside_leaders(std::span<const BodyRecord> copy,
                                      std::span<const BodyRecord> leaders) {
  const kernels::Phase<double> own = phase_in(copy.back());
  kernels::Phase<double> shift = {};
  double tides = 0;
  for (std::size_t j = 0; j < leaders.size(); ++j) {
    const kernels::Vec3<double> r = phase_in(copy[j]).q - own.q;
    const double tide = copy[j].mu.hi / (dot(r, r) * std::sqrt(dot(r, r)));
    shift = plus_share(shift, tide, phase_in(leaders[j]) - phase_in(copy[j]));
    tides += tide;
  }
  return tides > 0 && std::isfinite(tides) ? plus_share(own, 1 / tides, shift) : own;
}

}  // namespace

Arrangement leading_arrangement(const Arrangement& whole, bool has_follower) {
  Arrangement own = {std::vector<int>(whole.massive + (has_follower ? 1 : 0)), {}};
  std::iota(own.order.begin(), own.order.end(), 0);
  return {own.order, own.order, own.bodies(), whole.skips_first_pair, has_follower};
}

Followers::Followers(const Problem& problem, const Arrangement& arrangement, Launcher& launcher)
    : massive_(arrangement.massive),
      launcher_(&launcher),
      schedule_(problem),
      leading_(problem, leading_arrangement(arrangement, false), launcher),
      following_(problem, leading_arrangement(arrangement, true), launcher) {}

void Followers::forget() {
  leaders_.reset();
  leg_.reset();
}

void Followers::aim(MemberRecord& leader) const {
  leader.target = std::min(
      schedule_.target(leader, leader.goal),
      leader.steps + (wants_kepler_steps(leader) ? steps_in_a_leg : adaptive_steps_in_a_leg));
}

Records Followers::leaders_in(const Records& records, std::span<const std::size_t> members) const {
  Records leaders;
  for (const std::size_t m : members) {
    const auto bodies = records.bodies_of(m).first(massive_);
    leaders.members.push_back(records.members[m]);
    leaders.bodies.insert(leaders.bodies.end(), bodies.begin(), bodies.end());
  }
  return leaders;
}

/// At the start of their legs.
Records Followers::all_leaders(const Records& records) const {
  std::vector<std::size_t> everyone(records.members.size());
  std::iota(everyone.begin(), everyone.end(), 0);
  Records leaders = leaders_in(records, everyone);
  std::ranges::for_each(leaders.members, std::bind_front(&Followers::aim, this));
  return leaders;
}

bool Followers::advance(Records& records, const Interrupt& interrupt) {
  if (!leaders_) {
    leaders_.emplace(all_leaders(records));
  }
  for (std::size_t m = 0; m < records.members.size(); ++m) {
    if (MemberRecord& leader = leaders_->members[m]; leader.goal != records.members[m].goal) {
      leader.goal = records.members[m].goal;
      leader.arrived = false;
    }
  }
  while (true) {
    if (!leg_) {
      if (!leading_.advance_leaders(*leaders_, adaptive_steps_in_a_leg, interrupt)) {
        return false;
      }
      std::vector<std::size_t> members;
      for (std::size_t m = 0; m < records.members.size(); ++m) {
        const MemberRecord& start = records.members[m];
        const MemberRecord& end = leaders_->members[m];
        if (end.status != start.status || (end.steps >= end.target && end.steps > start.steps)) {
          members.push_back(m);
        }
      }
      if (members.empty()) {
        return true;
      }
      leg_.emplace(begin_leg(records, *leaders_, std::move(members), false));
    }
    if (!follow(*leg_, records, interrupt)) {
      return false;
    }
    end_leg(*leg_, records, *leaders_);
    leg_.reset();
    if (interrupt && interrupt()) {
      return false;
    }
  }
}

Followers::Leg Followers::begin_leg(const Records& records, const Records& leaders,
                                    std::vector<std::size_t> members, bool ends_at_goal) {
  const auto states_of = [&](const Records& source, bool at_goal) {
    Records chosen = leaders_in(source, members);
    for (MemberRecord& member : chosen.members) {
      member.goal = at_goal ? member.goal : schedule_.elapsed(member);
    }
    for (BodyRecord& body : chosen.bodies) {
      body.transits = nullptr;  // The leaders themselves may have gone on, and noted them.
    }
    return leading_.synchronize(chosen, true);
  };
  return {members, states_of(records, false), states_of(leaders, ends_at_goal), {0, massive_}, {},
          {}};
}

bool Followers::follow(Leg& leg, Records& records, const Interrupt& interrupt) {
  for (take_up(leg, records); !leg.places.empty(); take_up(leg, records)) {
    if (!following_.advance(leg.followers, interrupt)) {
      return false;
    }
    put_back(leg, records);
    if (leg.next.row < leg.members.size() && interrupt && interrupt()) {
      return false;
    }
  }
  return true;
}

/// Makes followers of the next massless bodies, unless some are under way.
void Followers::take_up(Leg& leg, const Records& records) const {
  if (!leg.places.empty()) {
    return;
  }
  const std::size_t most = std::max(launcher_->part_size() / (massive_ + 1), 256);
  const int count = static_cast<int>(records.bodies_of(0).size());
  for (Place& next = leg.next; next.row < leg.members.size() && leg.places.size() < most;
       next = next.body + 1 < count ? Place{next.row, next.body + 1}
                                    : Place{next.row + 1, massive_}) {
    const std::size_t m = leg.members[next.row];
    const BodyRecord& body = records.bodies_of(m)[next.body];
    const Ending& end = leg.end.endings[next.row];
    if (!is_moving(body) || body.is_ahead || end.outcome.status == Status::non_finite) {
      continue;
    }
    leg.places.push_back(next);
    MemberRecord& follower = leg.followers.members.emplace_back(records.members[m]);
    follower.delay = schedule_.elapsed(follower);
    follower.goal = end.elapsed;
    follower.steps = 0;
    follower.arrived = follower.goal == follower.delay;
    follower.mode = kernels::Mode::adaptive;
    follower.h = std::copysign(follower.longest_step, follower.h.hi);
    for (BodyRecord leader : leg.start.records.bodies_of(next.row)) {
      leader.reach2 = 0;  // Whether the massive bodies stop is for the leaders to find.
      leader.escape2 = kernels::infinity;
      leader.takes_notes = false;
      leg.followers.bodies.push_back(leader);
    }
    leg.followers.bodies.emplace_back(body).inner = massive_;
  }
}

void Followers::put_back(Leg& leg, Records& records) {
  const Synchronized ends = following_.synchronize(leg.followers, true);
  for (std::size_t i = 0; i < leg.places.size(); ++i) {
    const auto [row, place] = leg.places[i];
    const auto copy = ends.records.bodies_of(i);
    const Ending& end = ends.endings[i];
    BodyRecord& body = records.bodies_of(leg.members[row])[place];
    body.least2 = std::ranges::min_element(copy, {}, &BodyRecord::least2)->least2;
    std::ranges::copy(copy.back().notes, body.notes);
    body.is_ahead = true;
    if (end.outcome.status == Status::finished) {
      set_phase(body, beside_leaders(copy, leg.end.records.bodies_of(row)));
      continue;
    }
    set_phase(body, phase_in(copy.back()));
    body.status = end.outcome.status;
    body.stop_elapsed = end.elapsed.hi;
    if ((body.partner = end.outcome.stop_partner) >= 0) {
      const auto approach = phase_in(body).v - phase_in(copy[body.partner]).v;
      body.impact_speed = std::sqrt(dot(approach, approach));
    }
  }
  leg.places.clear();
  leg.followers.members.clear();
  leg.followers.bodies.clear();
  leg.followers.device_copy.memory.reset();
}

/// Brings the records' massive bodies up to their massless ones, or to the last one's stop.
void Followers::end_leg(const Leg& leg, Records& records, Records& leaders) {
  std::vector<std::size_t> deserted;
  const auto settle = [&](std::size_t m, const Records& from, std::size_t row) {
    records.members[m] = from.members[row];
    std::ranges::copy(from.bodies_of(row), records.bodies_of(m).begin());
  };
  for (const std::size_t m : leg.members) {
    const auto massless = massless_of(records, m, massive_);
    for (BodyRecord& body : massless) {
      body.is_ahead = false;
    }
    if (std::ranges::any_of(massless, is_moving)) {
      aim(leaders.members[m]);
      settle(m, leaders, m);
    } else {
      records.members[m].status = Status::finished;
      deserted.push_back(m);
    }
  }
  if (deserted.empty()) {
    return;
  }
  Records late = leaders_in(records, deserted);
  for (std::size_t row = 0; MemberRecord & leader : late.members) {
    leader.goal =
        ending_of(schedule_, leader, records.bodies_of(deserted[row++]), massive_).elapsed;
    leader.status = Status::pending;
    leader.arrived = false;
  }
  leading_.advance(late, {});
  for (std::size_t row = 0; const std::size_t m : deserted) {
    late.members[row].goal = records.members[m].goal;
    Status& status = late.members[row].status;
    status = status == Status::pending ? Status::finished : status;
    settle(m, late, row);
    leaders.members[m] = late.members[row];
    std::ranges::copy(late.bodies_of(row++), leaders.bodies_of(m).begin());
  }
  leaders.device_copy.memory.reset();
}

Synchronized Followers::synchronize(const Records& records, bool is_final) {
  Records whole = copy_of(records, launcher_->host_threads());
  Records leaders = leaders_ ? Records(*leaders_) : all_leaders(records);
  std::vector<std::size_t> running;
  for (std::size_t m = 0; m < whole.members.size(); ++m) {
    if (whole.members[m].status == Status::pending) {
      running.push_back(m);
    }
  }
  if (!running.empty()) {
    Leg leg = begin_leg(whole, leaders, std::move(running), true);
    follow(leg, whole, {});
    end_leg(leg, whole, leaders);
  }

  std::vector<std::optional<Ending>> deserted(whole.members.size());
  for (std::size_t m = 0; m < whole.members.size(); ++m) {
    if (MemberRecord& leader = leaders.members[m]; leader.status == Status::finished) {
      deserted[m] = ending_of(schedule_, leader, whole.bodies_of(m), massive_);
      leader.goal = deserted[m]->elapsed;
      leader.status = Status::pending;
    }
  }
  Synchronized ends = leading_.synchronize(leaders, is_final);
  for (std::size_t m = 0; m < whole.members.size(); ++m) {
    whole.members[m] = ends.records.members[m];
    std::ranges::copy(ends.records.bodies_of(m), whole.bodies_of(m).begin());
    if (deserted[m] && ends.endings[m].outcome.status == Status::finished) {
      ends.endings[m] = *deserted[m];
    }
  }
  return {std::move(ends.endings), std::move(whole)};
}

}  // namespace kickdrift::backends
