// A user's model for one SIMD target; kickdrift_add_model compiles it for each.

#include "kernels/models/cpu.hpp"
#include "kernels/models/user_system.hpp"
#include KICKDRIFT_MODEL_HEADER

namespace kickdrift::kernels {

#define KD_INSTANCE(A)                                                                   \
  template CpuKernel find_cpu_model_kernel<UserSystem<::KICKDRIFT_MODEL>,                \
                                           SimdTarget::KICKDRIFT_TARGET, Arithmetic::A>( \
      const KernelSpec&, Layout);
KICKDRIFT_INSTANCES

}  // namespace kickdrift::kernels
