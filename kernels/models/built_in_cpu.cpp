// The built-in models' kernels for one SIMD target; CMake compiles it for each.

#include "kernels/models/built_in.hpp"
#include "kernels/models/cpu.hpp"

namespace kickdrift::kernels {

#define KD_INSTANCE(A)                                                                      \
  template CpuKernel find_cpu_model_kernel<BuiltInPotentials, SimdTarget::KICKDRIFT_TARGET, \
                                           Arithmetic::A>(const KernelSpec&, Layout);       \
  template CpuKernel find_cpu_model_kernel<BuiltInFlows, SimdTarget::KICKDRIFT_TARGET,      \
                                           Arithmetic::A>(const KernelSpec&, Layout);
KICKDRIFT_INSTANCES

}  // namespace kickdrift::kernels
