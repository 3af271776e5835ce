#pragma once

// The SIMD targets of this build, and the choice among them at run time.

#include <string>

#include "backends/launcher.hpp"
#include "kernels/cpu/job.hpp"

namespace kickdrift::backends {

/// The target of that name, or the best for an empty one. Throws InputError.
kernels::SimdTarget choose_target(const std::string& name);
std::string name_of(kernels::SimdTarget target);

kernels::CpuKernel find_cpu_kernel(kernels::SimdTarget target, const kernels::KernelSpec& spec,
                                   kernels::Layout layout);
/// The same for a routine of gravity or of a model.
kernels::CpuKernel find_cpu_kernel(kernels::SimdTarget target, const Routine& routine,
                                   kernels::Layout layout);

}  // namespace kickdrift::backends
