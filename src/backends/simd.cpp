#include "backends/simd.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include "kernels/cpu/gravity.hpp"
#include "kernels/models/code.hpp"
#include "kickdrift/backend.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace backends {
namespace {

using kernels::SimdTarget;

std::vector<SimdTarget> usable_targets() {
  std::vector<SimdTarget> targets;
#if defined(__x86_64__)
  const std::int64_t supported = hwy::SupportedTargets();
  if ((supported & HWY_AVX3) != 0) {
    targets.push_back(SimdTarget::avx512);
  }
  if ((supported & HWY_AVX2) != 0) {
    targets.push_back(SimdTarget::avx2);
  }
#endif
  targets.push_back(SimdTarget::portable);
  return targets;
}

template <SimdTarget Target>
kernels::CpuKernel find_for_target(const kernels::KernelSpec& spec, kernels::Layout layout) {
  using enum kernels::Arithmetic;
  if (const auto kernel = kernels::find_unrolled_kernel<Target>(spec);
      kernel.run != nullptr && layout == kernels::Layout::across_members) {
    return kernel;
  }
  switch (spec.arithmetic) {
    case single:
      return kernels::find_gravity_kernel<Target, single>(spec, layout);
    case double_:
      return kernels::find_gravity_kernel<Target, double_>(spec, layout);
    case dual:
      return kernels::find_gravity_kernel<Target, dual>(spec, layout);
    case double_double:
      return kernels::find_gravity_kernel<Target, double_double>(spec, layout);
  }
  return {};
}

}  // namespace

std::string name_of(SimdTarget target) {
  return target == SimdTarget::avx512 ? "avx512" : target == SimdTarget::avx2 ? "avx2" : "portable";
}

SimdTarget choose_target(const std::string& name) {
  for (const SimdTarget target : usable_targets()) {
    if (name.empty() || name == name_of(target)) {
      return target;
    }
  }
  throw InputError(fmt::format("the SIMD target \"{}\" cannot run here; choose one of {}", name,
                               fmt::join(simd_targets(), ", ")));
}

kernels::CpuKernel find_cpu_kernel([[maybe_unused]] SimdTarget target,
                                   const kernels::KernelSpec& spec, kernels::Layout layout) {
#if defined(__x86_64__)
  if (target == SimdTarget::avx512) {
    return find_for_target<SimdTarget::avx512>(spec, layout);
  }
  if (target == SimdTarget::avx2) {
    return find_for_target<SimdTarget::avx2>(spec, layout);
  }
#endif
  return find_for_target<SimdTarget::portable>(spec, layout);
}

kernels::CpuKernel find_cpu_kernel(SimdTarget target, const Routine& routine,
                                   kernels::Layout layout) {
  return routine.model != nullptr
             ? routine.model->cpu_kernel(target, spec_of(routine.program), layout)
             : find_cpu_kernel(target, spec_of(routine.program), layout);
}

}  // namespace backends

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const auto target : backends::usable_targets()) {
    names.push_back(backends::name_of(target));
  }
  return names;
}

}  // namespace kickdrift
