#pragma once

#include "kernels/cuda/ensemble.cuh"
#include "kernels/models/flow.hpp"

namespace kickdrift::kernels {

template <class Loop, class T>
__global__ void __launch_bounds__(per_member_threads, 1)
    model_kernel(const __grid_constant__ Launch launch) {
  thread_per_member<Loop, T, 1, 1, with_everything>(launch, launch.program);
}

template <class System, Arithmetic A>
CudaKernel find_cuda_model_kernel(const KernelSpec& spec) {
  using T = NumberFor<A, float, double>;
  using Flow = FlowOf<System>;
  const auto kernel = spec.stepper == Stepper::increments ? model_kernel<Extrapolating<Flow>, T>
                                                          : model_kernel<Splitting<Flow>, T>;
  return {reinterpret_cast<const void*>(kernel), false};
}

}  // namespace kickdrift::kernels
