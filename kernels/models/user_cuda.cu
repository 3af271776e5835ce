// A user's model on the GPU in one number type; kickdrift_add_model compiles it for each.

#include "kernels/models/cuda.cuh"
#include "kernels/models/user_system.hpp"
#include KICKDRIFT_MODEL_HEADER

namespace kickdrift::kernels {

template CudaKernel find_cuda_model_kernel<UserSystem<::KICKDRIFT_MODEL>,
                                           Arithmetic::KICKDRIFT_ARITHMETIC>(const KernelSpec&);

}  // namespace kickdrift::kernels
