// Taking a copy of a group from its stored states to an output time.

#include <algorithm>
#include <cmath>

#include "backends/member_group.hpp"

namespace kickdrift::backends {
namespace {

/// The last massless body to stop; of several at once, the first.
int last_to_stop(std::span<const BodyRecord> bodies, int massive, const Schedule& schedule) {
  int last = massive;
  for (int i = massive + 1; i < std::ssize(bodies); ++i) {
    last = schedule.is_before(bodies[last].stop_elapsed, bodies[i].stop_elapsed) ? i : last;
  }
  return last;
}

Records copy_of(const Records& records, int threads) {
  Records copy;
  copy.members.resize(records.members.size());
  copy.bodies.resize(records.bodies.size());
#pragma omp parallel for schedule(static) num_threads(threads) if (copy.members.size() > 256)
  for (std::size_t m = 0; m < copy.members.size(); ++m) {
    copy.members[m] = records.members[m];
    std::ranges::copy(records.bodies_of(m), copy.bodies_of(m).begin());
  }
  return copy;
}

}  // namespace

MemberGroup::Ending MemberGroup::ending_of(const Records& records, std::size_t member,
                                           Wide goal) const {
  const MemberRecord& record = records.members[member];
  Ending ending = {{}, wide_sum(schedule_.elapsed(record), record.stop_offset), record.stop_offset};
  Outcome& outcome = ending.outcome;
  outcome.status = record.status;
  outcome.steps = record.steps + (record.stop_offset != 0 ? 1 : 0);
  outcome.stop_body = record.stop_body;
  outcome.stop_partner = record.stop_partner;
  if (record.status == Status::pending && schedule_.is_capped(record, goal)) {
    outcome.status = Status::max_steps;
  } else if (record.status == Status::pending) {
    outcome.status = Status::finished;
    ending.partial = schedule_.remainder(record, goal);
    ending.elapsed = goal;
    outcome.steps += ending.partial.hi != 0 ? 1 : 0;
  } else if (record.status == Status::finished) {
    const auto bodies = records.bodies_of(member);
    outcome.stop_body = last_to_stop(bodies, group_.arrangement.massive, schedule_);
    const BodyRecord& last = bodies[outcome.stop_body];
    outcome.status = last.status;
    outcome.stop_partner = last.partner;
    ending.elapsed = last.stop_elapsed;
    ending.partial = schedule_.remainder(record, ending.elapsed);
  }
  return ending;
}

/// Looks into the partial steps to the goal that had candidates. Where something stops, the member
/// goes back to its stored state; `lengths` is left with the partial steps that are then due.
void MemberGroup::settle_partial_steps(Synchronized& synced, Wide goal,
                                       std::vector<std::optional<Wide>>& lengths) {
  kernels::Program program = routines_.running.program;
  program.whole = false;
  std::vector<DoubtfulStep> steps;
  for (std::size_t i = 0; i < size(); ++i) {
    const auto bodies = synced.records.bodies_of(i);
    const MemberRecord& stored = records_.members[i];
    // A step's deferred drift has not been looked into, even if that step was the member's last.
    const bool is_open = stored.status == Status::pending || stored.status == Status::megno ||
                         stored.status == Status::energy_error;
    if (!is_open || std::ranges::none_of(bodies, &BodyRecord::candidate)) {
      continue;
    }
    for (std::size_t b = 0; b < bodies.size(); ++b) {
      const BodyRecord& before = records_.bodies_of(i)[b];
      for (int k = 0; k < 3; ++k) {
        bodies[b].previous.q[k] = {before.q[k].hi, before.q[k].lo};
        bodies[b].previous.v[k] = {before.v[k].hi, before.v[k].lo};
      }
      bodies[b].previous.least2 = before.least2;
    }
    const bool lags = stored.steps > 0 && program.before.lag != 0;
    steps.push_back({i, stored, lags ? -stored.h.hi : 0, synced.endings[i].partial.hi});
  }
  stop_finder_.settle(program, steps, synced.records);
  std::ranges::fill(lengths, std::nullopt);
  for (const DoubtfulStep& step : steps) {
    if (step.stopped) {
      // The partial step may have failed only for a body that has now stopped before.
      Status& status = synced.records.members[step.member].status;
      status =
          status == Status::non_finite || status == Status::pending ? step.before.status : status;
      rewind(step, synced.records);
      synced.endings[step.member] = ending_of(synced.records, step.member, goal);
      lengths[step.member] = synced.endings[step.member].partial;
    }
  }
}

MemberGroup::Synchronized MemberGroup::synchronize(Wide goal, bool is_final) {
  Synchronized synced = {std::vector<Ending>(size()), copy_of(records_, launcher_->host_threads())};
  std::vector<std::optional<Wide>> lengths(size());
#pragma omp parallel for schedule(static) num_threads(launcher_->host_threads()) if (size() > 256)
  for (std::size_t i = 0; i < size(); ++i) {
    const Ending& ending = synced.endings[i] = ending_of(records_, i, goal);
    const bool at_goal = ending.outcome.status == Status::finished ||
                         !schedule_.is_before(ending.elapsed.hi, goal.hi);
    if (records_.members[i].status != Status::non_finite && (is_final || at_goal)) {
      lengths[i] = ending.partial;
    }
  }
  const bool can_stop = problem_->stops.escape > 0 || has_pair_stop(problem_->stops);
  const bool follows_least = is_final && watches_pairs(*problem_);
  partial_stepper_.run(synced.records, lengths, can_stop || follows_least);
  if (can_stop) {
    settle_partial_steps(synced, goal, lengths);
    partial_stepper_.run(synced.records, lengths, follows_least);
  }
  for (std::size_t i = 0; i < size(); ++i) {
    if (synced.records.members[i].status == Status::non_finite) {
      Ending& ending = synced.endings[i];
      ending.outcome.status = Status::non_finite;
      // A clock that fails to reach the goal has no later reading that means anything.
      ending.elapsed =
          is_clocked(*problem_) ? schedule_.elapsed(records_.members[i]) : ending.elapsed;
    }
  }
  return synced;
}

}  // namespace kickdrift::backends
