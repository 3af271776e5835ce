#pragma once

// The two ways to hold whole members: load, run the time loop in registers, store.

#include "kernels/cuda/block_team.cuh"
#include "kernels/serial_team.hpp"
#include "kernels/transfer.hpp"

namespace kickdrift::kernels {

__device__ __forceinline__ int steps_allowed(int budget, std::int64_t left) {
  return left < budget ? static_cast<int>(left) : budget;
}

/// The compiler would otherwise hold `x` in registers, and spill what the step needs.
template <class X>
__device__ __forceinline__ void keep_in_memory(X& x) {
  asm volatile("" : : "l"(&x) : "memory");
}

template <class Stepper, class T, int Bodies, int Massive, int F>
__device__ __forceinline__ void thread_per_member(const Launch& launch, const Program& program) {
  const int place = blockIdx.x * blockDim.x + threadIdx.x;
  if (place >= launch.count) {
    return;
  }
  const Keeps keeps = Keeps::of<Stepper, FeatureSet<F>>(program);
  const std::size_t number = launch.due[place];
  MemberRecord& record = launch.members[number];
  BodyRecord* bodies = launch.bodies + number * Bodies;

  SerialTeam<T, FixedBodies<T, Bodies, Massive>, F> team{};
  const Member<T>& m = team.member;
  Vec3<T> slots[Bodies][max_slots];
  T registers[max_registers];
  ForceFacts<ValueOf<T>> facts[Bodies];
  Notebook<LeadOf<T>> books[Bodies];
  EventState<ValueOf<T>> events[Bodies] = {};
  if (keeps.paths) {
    keep_in_memory(events);
  }
  load_member(team.member, 0, record);
  load_frame(team.member, 0, record, keeps.notes);
  team.member.registers = registers;
  load_force_numbers(team.member, 0, launch.force_numbers + number * program.forces.numbers,
                     program);
  KD_UNROLL
  for (int i = 0; i < Bodies; ++i) {
    Body<T>& b = team.body[i];
    b.slots = slots[i];
    b.event = events + i;
    b.facts = facts + i;
    b.book = books + i;
    load_notes(b, 0, bodies[i], keeps.notes);
    load_body(b, 0, bodies[i], i);
    load_force_facts(b, 0, bodies[i], program);
    // What is known here needs no register.
    b.alive = i < Massive ? 1 : b.alive;
    if (i == 0 && is_jacobi(program.stepper) && !program.forces.moves_centre) {
      b.q = b.v = Vec3<T>::zero();
      b.low.q = b.low.v = Vec3<LeadOf<T>>::zero();
    }
  }
  const int attempts =
      Stepper::run(team, program, steps_allowed(launch.steps, record.target - record.steps));
  KD_UNROLL
  for (int i = 0; i < Bodies; ++i) {
    store_body(team.body[i], 0, m, keeps, bodies[i]);
  }
  store_member(m, 0, keeps, record.steps + steps_taken(m, 0, keeps, attempts), record);
}

template <class Stepper, class T, int F>
__device__ __forceinline__ void thread_per_body(const Launch& launch, const Program& program) {
  const Keeps keeps = Keeps::of<Stepper, FeatureSet<F>>(program);
  const int members_per_block = blockDim.x / program.bodies;
  const int slot = threadIdx.x / program.bodies;

  BlockTeam<T, F> team{};
  team.count = program.bodies;
  team.massive_count = program.massive;
  team.index = threadIdx.x % program.bodies;
  // A thread with no body of its own shadows one of the block's first member.
  team.live = slot < members_per_block && blockIdx.x * members_per_block + slot < launch.count;
  team.first_thread = team.live ? slot * program.bodies : 0;
  const std::size_t number = launch.due[blockIdx.x * members_per_block + (team.live ? slot : 0)];
  MemberRecord& record = launch.members[number];
  BodyRecord& body = launch.bodies[number * program.bodies + team.index];

  const Member<T>& m = team.member;
  Vec3<T> slots[max_slots];
  T registers[max_registers];
  ForceFacts<ValueOf<T>> facts;
  Notebook<LeadOf<T>> book;
  EventState<ValueOf<T>> event = {};
  if (keeps.paths) {
    keep_in_memory(event);
  }
  team.own.slots = slots;
  team.own.event = &event;
  load_member(team.member, 0, record);
  load_frame(team.member, 0, record, keeps.notes);
  team.own.facts = &facts;
  team.own.book = &book;
  load_notes(team.own, 0, body, keeps.notes);
  load_body(team.own, 0, body, team.index);
  load_force_facts(team.own, 0, body, program);
  team.member.registers = registers;
  load_force_numbers(team.member, 0, launch.force_numbers + number * program.forces.numbers,
                     program);
  std::int64_t steps = record.steps;
  const std::int64_t target = record.target;
  int budget = launch.steps;
  while (team.any(true)) {
    const int attempts = Stepper::run(team, program, steps_allowed(budget, target - steps));
    if (!team.live) {
      continue;
    }
    budget -= attempts;
    steps += steps_taken(m, 0, keeps, attempts);
    if (budget == 0 || is_done(m, 0, keeps, steps, target)) {
      store_body(team.own, 0, m, keeps, body);
      if (team.index == 0) {
        store_member(m, 0, keeps, steps, record);
      }
      team.live = false;
    }
  }
}

}  // namespace kickdrift::kernels
