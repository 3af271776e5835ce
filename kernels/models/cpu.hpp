#pragma once

#include "kernels/cpu/across_members.hpp"
#include "kernels/models/flow.hpp"
#if !defined(KICKDRIFT_PORTABLE)
#include "kernels/cpu/pack.hpp"
#endif

namespace kickdrift::kernels {

template <class System, SimdTarget Target, Arithmetic A>
CpuKernel find_cpu_model_kernel(const KernelSpec& spec, Layout layout) {
#if defined(KICKDRIFT_PORTABLE)
  using T = NumberFor<A, float, double>;
#else
  using T = NumberFor<A, Pack<float, 1>, Pack<double, 1>>;
#endif
  if (layout != Layout::across_members) {
    return {};
  }
  return spec.stepper == Stepper::increments ? across_members<Extrapolating<FlowOf<System>>, T>()
                                             : across_members<Splitting<FlowOf<System>>, T>();
}

}  // namespace kickdrift::kernels
