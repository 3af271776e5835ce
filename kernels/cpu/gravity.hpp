#pragma once

#include "kernels/cpu/job.hpp"

namespace kickdrift::kernels {

template <SimdTarget Target, Arithmetic A>
CpuKernel find_gravity_kernel(const KernelSpec& spec, Layout layout);

/// A faster kernel across members, or none if the program is not one of the commonest.
template <SimdTarget Target>
CpuKernel find_unrolled_kernel(const KernelSpec& spec);

}  // namespace kickdrift::kernels
