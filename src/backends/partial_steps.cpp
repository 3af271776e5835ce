#include "backends/partial_steps.hpp"

#include <algorithm>

#include "backends/chunks.hpp"
#include "backends/packing.hpp"
#include "backends/schedule.hpp"

namespace kickdrift::backends {
namespace {

/// Newton's method needs a handful; this only ends a search that does not converge.
constexpr std::int64_t most_steps_to_goal = 100000;

/// The clock runs up to zero, where it has the most digits.
void wind_clock(MemberRecord& member, Precision precision) {
  const auto clock = to_coordinate(-widen(member.partial), precision);
  member.epoch = to_wide(widen(member.epoch) + widen(member.clock) + widen(member.partial));
  member.clock = {clock.hi, clock.lo};
  member.goal = {};
}

}  // namespace

Routine& PartialStepper::routine_for(PartialStep kind) {
  auto& routine =
      routines_.at((kind.opened ? 4 : 0) + (kind.partial ? 2 : 0) + (kind.watched ? 1 : 0));
  if (!routine) {
    routine = compile_partial_step(*problem_, *arrangement_, kind);
  }
  return *routine;
}

void PartialStepper::launch(Routine& routine, Records& records) {
  routine.program.bodies = static_cast<int>(records.bodies_of(0).size());
  records.device_copy.memory.reset();
  Chunker(*launcher_).advance(routine, records, {});
}

/// Where samples lag, a stop can be seen a step late. Every time is reached from the whole step
/// before it, so that the state does not depend on when it was asked for.
void PartialStepper::undo_steps(Records& records, std::span<const std::optional<Wide>> lengths) {
  for (const bool is_first : {true, false}) {
    std::vector<std::size_t> undone;
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      MemberRecord& member = records.members[i];
      const bool is_due = lengths[i] && member.partial.hi * member.h.hi < 0 &&
                          (is_first ? member.steps == 1 : member.steps > 1);
      member.target = is_due ? member.steps + 1 : 0;
      if (is_due) {
        undone.push_back(i);
      }
    }
    if (!undone.empty()) {
      Routine routine =
          compile_undoing(*problem_, *arrangement_, is_first ? steps_->opening : steps_->running);
      launch(routine, records);
    }
    for (const std::size_t i : undone) {
      MemberRecord& member = records.members[i];
      member.steps -= 2;
      member.partial = wide_sum(member.partial, member.h);
    }
  }
}

void PartialStepper::run(Records& records, std::span<const std::optional<Wide>> lengths,
                         bool watched) {
  KD_ASSERT(lengths.size() == records.members.size());
  const bool clocked = is_clocked(*problem_);
  const bool opens = has_opening(*problem_);
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    if (MemberRecord& member = records.members[i]; lengths[i]) {
      member.status = Status::pending;
      member.arrived = false;
      member.partial = *lengths[i];
    }
  }
  if (steps_->running.program.before.lag != 0) {
    undo_steps(records, lengths);
  }
  std::vector<std::optional<PartialStep>> kinds(lengths.size());
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    MemberRecord& member = records.members[i];
    if (!lengths[i]) {
      continue;
    }
    // A lone body rests in its own frame, and has no potential to regularize with.
    const auto bodies = records.bodies_of(i);
    if (problem_->split != Split::regularized ||
        std::count_if(bodies.begin(), bodies.end(), is_moving) > 1) {
      kinds[i] = {opens && member.steps > 0, member.partial.hi != 0, watched};
    }
    if (clocked) {
      wind_clock(member, problem_->precision);
    }
  }
  for (const PartialStep kind :
       {PartialStep{false, true, watched}, PartialStep{true, false, watched},
        PartialStep{true, true, watched}}) {
    if (std::find(kinds.begin(), kinds.end(), kind) == kinds.end()) {
      continue;
    }
    for (std::size_t i = 0; i < kinds.size(); ++i) {
      MemberRecord& member = records.members[i];
      member.target = kinds[i] == kind ? member.steps + (clocked ? most_steps_to_goal : 1) : 0;
    }
    launch(routine_for(kind), records);
    for (std::size_t i = 0; clocked && i < kinds.size(); ++i) {
      if (kinds[i] == kind && !records.members[i].arrived) {
        records.members[i].status = Status::non_finite;
      }
    }
  }
}

}  // namespace kickdrift::backends
