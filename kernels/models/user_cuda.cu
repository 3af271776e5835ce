// A user's model on the GPU; kickdrift_add_model compiles it.

#include "kernels/models/cuda.cuh"
#include "kernels/models/user_system.hpp"
#include KICKDRIFT_MODEL_HEADER

namespace kickdrift::kernels {

#define KD_INSTANCE(A)                                                                      \
  template CudaKernel find_cuda_model_kernel<UserSystem<::KICKDRIFT_MODEL>, Arithmetic::A>( \
      const KernelSpec&);
KICKDRIFT_INSTANCES

}  // namespace kickdrift::kernels
