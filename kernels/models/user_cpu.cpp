// A user's model for one SIMD target and one number type; kickdrift_add_model compiles it for each.

#include "kernels/models/cpu.hpp"
#include "kernels/models/user_system.hpp"
#include KICKDRIFT_MODEL_HEADER

namespace kickdrift::kernels {

template CpuKernel
find_cpu_model_kernel<UserSystem<::KICKDRIFT_MODEL>, SimdTarget::KICKDRIFT_TARGET,
                      Arithmetic::KICKDRIFT_ARITHMETIC>(const KernelSpec&, Layout);

}  // namespace kickdrift::kernels
