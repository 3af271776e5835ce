// The built-in models' kernels for one SIMD target and one number type; CMake compiles it for each.

#include "kernels/models/built_in.hpp"
#include "kernels/models/cpu.hpp"

namespace kickdrift::kernels {

template CpuKernel find_cpu_model_kernel<BuiltInPotentials, SimdTarget::KICKDRIFT_TARGET,
                                         Arithmetic::KICKDRIFT_ARITHMETIC>(const KernelSpec&,
                                                                           Layout);
template CpuKernel find_cpu_model_kernel<BuiltInFlows, SimdTarget::KICKDRIFT_TARGET,
                                         Arithmetic::KICKDRIFT_ARITHMETIC>(const KernelSpec&,
                                                                           Layout);

}  // namespace kickdrift::kernels
