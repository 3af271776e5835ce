// The built-in models' GPU kernels. One file holds every number type, since nvcc is slow to start.

#include "kernels/models/built_in.hpp"
#include "kernels/models/cuda.cuh"

namespace kickdrift::kernels {

using enum Arithmetic;

template CudaKernel find_cuda_model_kernel<BuiltInPotentials, single>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInPotentials, double_>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInPotentials, dual>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInPotentials, double_double>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInFlows, single>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInFlows, double_>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInFlows, dual>(const KernelSpec&);
template CudaKernel find_cuda_model_kernel<BuiltInFlows, double_double>(const KernelSpec&);

}  // namespace kickdrift::kernels
