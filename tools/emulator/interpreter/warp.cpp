// Chooses which lanes of a warp run next, and runs them.

#include "interpreter/warp.hpp"

#include <algorithm>

#include "fault.hpp"

namespace ptx {
namespace {

constexpr std::uint64_t kPollsPerTurn = 64;
constexpr std::uint64_t kPollsToDeadlock = std::uint64_t{1} << 20;

/// Lanes that share a program counter.
struct Group {
  Mask lanes = 0;
  std::uint32_t pc = UINT32_MAX;
  std::uint32_t stop = UINT32_MAX;  ///< Where other lanes wait to join them.
};

/// In lockstep the lanes furthest behind go first, so that they meet the rest after a branch.
Group choose_group(const Warp& warp, Mask ready) {
  const Order order = warp.block->launch.order;
  if (order != Order::lockstep) {
    const int lane =
        order == Order::forward ? std::countr_zero(ready) : 31 - std::countl_zero(ready);
    return {.lanes = lane_bit(lane), .pc = warp.pc[lane]};
  }
  Group group;
  for_each_lane(ready, [&](int lane) {
    const std::uint32_t pc = warp.pc[lane];
    if (pc < group.pc) {
      group = {.lanes = lane_bit(lane), .pc = pc, .stop = group.pc};
    } else if (pc == group.pc) {
      group.lanes |= lane_bit(lane);
    } else {
      group.stop = std::min(group.stop, pc);
    }
  });
  return group;
}

Mask guarded_lanes(const Warp& warp, const Instruction& instruction, Mask lanes) {
  const std::uint64_t* predicate = warp[instruction.guard];
  Mask set = 0;
  for_each_lane(lanes, [&](int lane) { set |= static_cast<Mask>(predicate[lane] & 1) << lane; });
  return instruction.guard_negated ? lanes & ~set : set;
}

Mask named_members(const Warp& warp, int lane) {
  return static_cast<Mask>(warp[warp.awaited(lane).slots[kMembers]][lane]);
}

/// Completes the collectives of these lanes whose members have all arrived or exited.
void complete_collectives(Warp& warp, Mask candidates) {
  while (candidates != 0) {
    const int lane = std::countr_zero(candidates);
    const Instruction& instruction = warp.awaited(lane);
    const Mask named = named_members(warp, lane);
    if ((named & lane_bit(lane)) == 0) {
      throw Fault("the thread is not in its own member mask " + hexadecimal(named), lane);
    }
    const Mask members = named & warp.alive;
    bool complete = (members & ~warp.at_collective) == 0;
    for_each_lane(complete ? members : 0, [&](int other) {
      complete &=
          warp.awaited(other).handler == instruction.handler && named_members(warp, other) == named;
    });
    if (complete) {
      instruction.handler(warp, instruction, members);
      warp.at_collective &= ~members;
    }
    candidates &= complete ? ~members : ~lane_bit(lane);
  }
}

/// Counts a poll, and says whether the lanes should now let others run.
bool should_yield(Block& block) {
  if (++block.idle_polls > kPollsToDeadlock) {
    throw Fault("deadlock: the block keeps polling memory that no running thread writes");
  }
  return block.idle_polls % kPollsPerTurn == 0;
}

/// Carries out an instruction that takes lanes out of their group.
void divert(Warp& warp, const Instruction& instruction, Mask lanes) {
  switch (instruction.flow) {
    case Flow::branch:
      for_each_lane(lanes, [&](int lane) { warp.pc[lane] = instruction.immediate; });
      break;
    case Flow::jump:
      for_each_lane(lanes, [&](int lane) {
        const auto index = static_cast<std::uint32_t>(warp[instruction.slots[0]][lane]);
        if (index >= warp[instruction.slots[1]][lane]) {
          throw Fault("out-of-bounds branch index " + std::to_string(index), lane);
        }
        warp.pc[lane] = instruction.immediate + index;
      });
      break;
    case Flow::collective:
      warp.at_collective |= lanes;
      complete_collectives(warp, lanes);
      break;
    case Flow::barrier:
      warp.at_barrier |= lanes;
      break;
    case Flow::exit:
      warp.alive &= ~lanes;
      complete_collectives(warp, warp.at_collective);
      break;
    default:
      warp.yielded |= lanes;
  }
}

/// The inner loop: runs up to the next guard or change of flow, and returns where that is.
[[gnu::noinline]] std::uint32_t run_straight(Warp& warp, const Instruction* code, std::uint32_t pc,
                                             const Group group) {
  const Instruction* instruction = code + pc;
  do {
    warp.running = pc;
    instruction->handler(warp, *instruction, group.lanes);
    ++instruction;
  } while (++pc < group.stop && instruction->guard == kNoSlot && instruction->flow == Flow::next);
  return pc;
}

void spoil_fma(Warp& warp, const Instruction& instruction, Mask lanes) {
  if (instruction.tally == tally_of(64, Arithmetic::fma) ||
      instruction.tally == tally_of(32, Arithmetic::fma)) {
    for_each_lane(lanes, [&](int lane) { warp[instruction.slots[0]][lane] ^= 1; });
  }
}

void run_group(Warp& warp, const Group group) {
  const Instruction* code = warp.block->launch.kernel->code.data();
  Counters& counters = *warp.block->launch.counters;
  const bool counting = warp.block->launch.counting;
  const std::uint64_t width = std::popcount(group.lanes);
  std::uint64_t issued = 0;
  std::uint32_t pc = group.pc;
  Mask diverted = 0;
  while (pc < group.stop) {
    if (!counting && code[pc].guard == kNoSlot && code[pc].flow == Flow::next) [[likely]] {
      pc = run_straight(warp, code, pc, group);
      continue;
    }
    warp.running = pc;
    if (counting) {
      ++warp.block->launch.issues[pc];
    }
    const Instruction& instruction = code[pc++];
    issued += instruction.tally != Tally::hidden;
    Mask lanes = group.lanes;
    if (instruction.guard != kNoSlot && (lanes = guarded_lanes(warp, instruction, lanes)) == 0) {
      continue;
    }
    if (instruction.flow == Flow::next) [[likely]] {
      counters.tallies[static_cast<int>(instruction.tally)] +=
          lanes == group.lanes ? width : std::popcount(lanes);
      instruction.handler(warp, instruction, lanes);
      if (warp.block->launch.has_wrong_fma) {
        spoil_fma(warp, instruction, lanes);
      }
      continue;
    }
    if (instruction.flow == Flow::branch && lanes == group.lanes) {
      pc = instruction.immediate;
      continue;
    }
    if (instruction.flow == Flow::poll) {
      instruction.handler(warp, instruction, lanes);
      if (!should_yield(*warp.block)) {
        continue;
      }
    }
    diverted = lanes;
    break;
  }
  counters.warp_instructions += issued;
  counters.thread_instructions += issued * width;
  for_each_lane(group.lanes, [&](int lane) { warp.pc[lane] = pc; });
  if (diverted != 0) {
    divert(warp, code[pc - 1], diverted);
  }
}

}  // namespace

void Warp::run() {
  while (const Mask ready = alive & ~(at_collective | at_barrier | yielded)) {
    run_group(*this, choose_group(*this, ready));
  }
}

}  // namespace ptx
