#pragma once

// The two kernels that hold whole members: load, run the time loop in registers, store.

#include "kernels/cuda/block_team.cuh"
#include "kernels/serial_team.hpp"
#include "kernels/transfer.hpp"

namespace kickdrift::kernels {

__device__ __forceinline__ int steps_allowed(int budget, std::int64_t left) {
  return left < budget ? static_cast<int>(left) : budget;
}

template <class Stepper, class T, int Bodies, int Massive, int F>
__global__ void __launch_bounds__(per_member_threads, 1)
    thread_per_member(const __grid_constant__ Launch launch) {
  const int place = blockIdx.x * blockDim.x + threadIdx.x;
  if (place >= launch.count) {
    return;
  }
  const Program& program = launch.program;
  const Keeps keeps = Keeps::of<Stepper, FeatureSet<F>>(program);
  const std::size_t number = launch.due[place];
  MemberRecord& record = launch.members[number];
  BodyRecord* bodies = launch.bodies + number * Bodies;

  SerialTeam<T, FixedBodies<T, Bodies, Massive>, F> team{};
  const Member<T>& m = team.member;
  load_member(team.member, 0, record);
  KD_UNROLL
  for (int i = 0; i < Bodies; ++i) {
    load_body(team.body[i], 0, bodies[i], i);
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
__global__ void __launch_bounds__(max_block_bodies, 1)
    thread_per_body(const __grid_constant__ Launch launch) {
  const Program& program = launch.program;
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
  load_member(team.member, 0, record);
  load_body(team.own, 0, body, team.index);
  Vec3<T> slots[Stepper::rejects && FeatureSet<F>::has_rare ? max_slots : 1];
  team.own.slots = slots;
  ValueOf<T> force_numbers[FeatureSet<F>::has_rare ? max_force_numbers : 1];
  if constexpr (FeatureSet<F>::has_rare) {
    team.member.force_numbers = force_numbers;
    load_force_numbers(team.member, 0, launch.force_numbers + number * program.force_numbers,
                       program);
  }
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
    if (budget == 0 || is_done(m, 0, steps, target)) {
      store_body(team.own, 0, m, keeps, body);
      if (team.index == 0) {
        store_member(m, 0, keeps, steps, record);
      }
      team.live = false;
    }
  }
}

/// A kernel with a thread per member, and the programs that it can run.
template <class Loop, Arithmetic A, int Bodies, int Massive, int F>
struct PerMember {
  static CudaKernel find(const KernelSpec& spec) {
    const auto kernel = thread_per_member<Loop, NumberFor<A, float, double>, Bodies, Massive, F>;
    const bool fits = KernelSpec{spec.stepper, A, F, Bodies, Massive}.covers(spec);
    return {fits ? reinterpret_cast<const void*>(kernel) : nullptr, false, F};
  }
};

template <class Loop, Arithmetic A, int F>
struct PerBody {
  static CudaKernel find(const KernelSpec& spec) {
    const auto kernel = thread_per_body<Loop, NumberFor<A, float, double>, F>;
    const bool fits = KernelSpec{spec.stepper, A, F}.covers(spec);
    return {fits ? reinterpret_cast<const void*>(kernel) : nullptr, true, F};
  }
};

template <class... Choices>
CudaKernel first_that_fits(const KernelSpec& spec) {
  CudaKernel kernel;
  ((kernel = kernel.function != nullptr ? kernel : Choices::find(spec)), ...);
  return kernel;
}

}  // namespace kickdrift::kernels
