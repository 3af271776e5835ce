#pragma once

#include "kernels/cuda/ensemble.cuh"
#include "kernels/models/flow.hpp"

namespace kickdrift::kernels {

/// Gives a thread's one body room for the forces of a tableau.
template <class Loop>
struct WithSlots : Loop {
  template <class Team>
  KD_FN static int run(Team& team, const Program& program, int limit) {
    Vec3<typename Team::Number> slots[max_slots];
    team.body[0].slots = slots;
    return Loop::run(team, program, limit);
  }
};

template <class System, Arithmetic A>
CudaKernel find_cuda_model_kernel(const KernelSpec& spec) {
  using T = NumberFor<A, float, double>;
  using Flow = FlowOf<System>;
  const auto kernel =
      spec.stepper == Stepper::increments
          ? thread_per_member<WithSlots<Extrapolating<Flow>>, T, 1, 1, with_everything>
          : thread_per_member<Splitting<Flow>, T, 1, 1, with_everything>;
  return {reinterpret_cast<const void*>(kernel), false};
}

}  // namespace kickdrift::kernels
