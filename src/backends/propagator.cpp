#include "backends/propagator.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/switch_mode.hpp"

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

/// A step's deferred drift has not been looked into, even if that step was the member's last.
bool is_open(const MemberRecord& member) {
  return member.status == Status::pending || member.status == Status::megno ||
         member.status == Status::energy_error || member.status == Status::resolved;
}

void close_notes(std::span<BodyRecord> bodies) {
  for (BodyRecord& body : bodies) {
    body.takes_notes = false;
  }
}

}  // namespace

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

Ending ending_of(const Schedule& schedule, const MemberRecord& record,
                 std::span<const BodyRecord> bodies, int massive) {
  const Wide goal = record.goal;
  Ending ending = {{}, wide_sum(schedule.elapsed(record), record.stop_offset), record.stop_offset};
  Outcome& outcome = ending.outcome;
  outcome.status = record.status;
  outcome.steps = record.steps + (record.stop_offset != 0 ? 1 : 0);
  outcome.stop_body = record.stop_body;
  outcome.stop_partner = record.stop_partner;
  if (record.status == Status::pending && schedule.is_capped(record, goal)) {
    outcome.status = Status::max_steps;
  } else if (record.status == Status::pending) {
    outcome.status = Status::finished;
    ending.partial = schedule.remainder(record, goal);
    ending.elapsed = goal;
    outcome.steps += ending.partial.hi != 0 ? 1 : 0;
  } else if (record.status == Status::finished) {
    outcome.stop_body = last_to_stop(bodies, massive, schedule);
    const BodyRecord& last = bodies[outcome.stop_body];
    outcome.status = last.status;
    outcome.stop_partner = last.partner;
    ending.elapsed = last.stop_elapsed;
    ending.partial = schedule.remainder(record, ending.elapsed);
  }
  return ending;
}

Stepping::Stepping(const Problem& problem, Arrangement arrangement, Launcher& launcher)
    : problem_(adaptive_part(problem, arrangement)),
      arrangement_(std::move(arrangement)),
      launcher_(&launcher),
      schedule_(problem),
      routines_(compile(problem, arrangement_)),
      partial_stepper_(problem_, arrangement_, routines_, launcher),
      stop_finder_(problem_, partial_stepper_, launcher.host_threads()),
      chunker_(launcher) {
  routines_.opening.settle = routines_.running.settle =
      std::bind_front(&StopFinder::settle_whole_steps, &stop_finder_);
}

bool Stepping::advance(Records& records, const Interrupt& interrupt) {
  const auto aim = [&](std::int64_t most) {
    bool any_due = false;
    for (MemberRecord& member : records.members) {
      if (member.status == Status::pending) {
        member.target = std::min(most, schedule_.target(member, member.goal));
        any_due = any_due || is_due(member);
      }
    }
    return any_due;
  };
  if (has_opening(problem_) && aim(1) && !chunker_.advance(routines_.opening, records, interrupt)) {
    return false;
  }
  return !aim(INT64_MAX) || chunker_.advance(routines_.running, records, interrupt);
}

bool Stepping::advance_leaders(Records& records, int pause_after, const Interrupt& interrupt) {
  Routine routine = routines_.running;
  routine.program.switching.pause_after = pause_after;
  // Each follower's copy of them sees the same least separation.
  Routine kepler_steps = *routine.kepler_steps;
  kepler_steps.program.watch.pairs = false;
  routine.kepler_steps = std::make_shared<Routine>(std::move(kepler_steps));
  return launcher_->advance(routine, records, interrupt);
}

/// A copy in which all members of the hybrid split take adaptive steps, as its partial steps do.
Records Stepping::without_kepler_steps(const Records& records) {
  using kernels::Mode;
  Records copy = copy_of(records, launcher_->host_threads());
  for (MemberRecord& member : copy.members) {
    member.target = member.mode == Mode::kepler ? member.steps + 1 : 0;
    member.arrived = false;
    member.status = Status::pending;
  }
  launcher_->advance(compile_leaving(*routines_.running.kepler_steps), copy, {});
  copy.device_copy.memory.reset();
  for (std::size_t i = 0; i < copy.members.size(); ++i) {
    MemberRecord& member = copy.members[i];
    if (member.mode == Mode::entering_kepler || member.mode == Mode::leaving_kepler) {
      switch_to_adaptive(member, copy.bodies_of(i).data(), arrangement_.bodies());
    }
    member.mode = Mode::adaptive;
    member.steps = records.members[i].steps;
    member.status = records.members[i].status;
  }
  return copy;
}

/// Looks into the partial steps to the goal that had candidates. Where something stops, the member
/// goes back to its stored state; `lengths` is left with the partial steps that are then due.
void Stepping::settle_partial_steps(const Records& stored, Synchronized& synced,
                                    std::vector<std::optional<Wide>>& lengths) {
  kernels::Program program = routines_.running.program;
  program.whole = false;
  std::vector<DoubtfulStep> steps;
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    const auto bodies = synced.records.bodies_of(i);
    const MemberRecord& member = stored.members[i];
    if (!is_open(member) ||
        std::ranges::none_of(bodies, [](auto& b) { return b.candidate || b.unnoted; })) {
      continue;
    }
    for (std::size_t b = 0; b < bodies.size(); ++b) {
      const BodyRecord& before = stored.bodies_of(i)[b];
      for (int k = 0; k < 3; ++k) {
        bodies[b].previous.q[k] = {before.q[k].hi, before.q[k].lo};
        bodies[b].previous.v[k] = {before.v[k].hi, before.v[k].lo};
      }
      bodies[b].previous.least2 = before.least2;
      bodies[b].previous.suspect = before.suspect;
    }
    const bool lags = member.steps > 0 && program.before.lag != 0;
    steps.push_back({i, member, lags ? -member.h.hi : 0, synced.endings[i].partial.hi});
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
      synced.endings[step.member] =
          ending_of(schedule_, synced.records.members[step.member],
                    synced.records.bodies_of(step.member), arrangement_.massive);
      lengths[step.member] = synced.endings[step.member].partial;
    }
  }
}

Synchronized Stepping::synchronize(const Records& records, bool is_final) {
  return routines_.running.kepler_steps ? synchronize_from(without_kepler_steps(records), is_final)
                                        : synchronize_from(records, is_final);
}

Synchronized Stepping::synchronize_from(const Records& records, bool is_final) {
  const std::size_t count = records.members.size();
  Synchronized synced = {std::vector<Ending>(count), copy_of(records, launcher_->host_threads())};
  std::vector<std::optional<Wide>> lengths(count);
#pragma omp parallel for schedule(static) num_threads(launcher_->host_threads()) if (count > 256)
  for (std::size_t i = 0; i < count; ++i) {
    const Ending& ending = synced.endings[i] =
        ending_of(schedule_, records.members[i], records.bodies_of(i), arrangement_.massive);
    const bool at_goal = ending.outcome.status == Status::finished ||
                         !schedule_.is_before(ending.elapsed.hi, records.members[i].goal.hi);
    if (records.members[i].status != Status::non_finite && (is_final || at_goal)) {
      lengths[i] = ending.partial;
    }
    if (!is_open(records.members[i])) {
      close_notes(synced.records.bodies_of(i));
    }
  }
  const bool can_stop = problem_.stops.escape > 0 || has_pair_stop(problem_.stops) ||
                        has_element_stop(problem_.stops);
  const bool takes_notes = is_final && routines_.running.program.watch.notes.count > 0;
  const bool follows_least = is_final && watches_pairs(problem_);
  partial_stepper_.run(synced.records, lengths, can_stop || takes_notes || follows_least);
  if (can_stop || takes_notes) {
    settle_partial_steps(records, synced, lengths);
    close_notes(synced.records.bodies);
    partial_stepper_.run(synced.records, lengths, follows_least);
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (synced.records.members[i].status == Status::non_finite) {
      Ending& ending = synced.endings[i];
      ending.outcome.status = Status::non_finite;
      // A clock that fails to reach the goal has no later reading that means anything.
      ending.elapsed =
          is_clocked(problem_) ? schedule_.elapsed(records.members[i]) : ending.elapsed;
    }
  }
  return synced;
}

}  // namespace kickdrift::backends
