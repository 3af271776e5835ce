// The gravity kernels of one SIMD target; CMake compiles it for each.

#include "kernels/cpu/gravity.hpp"

#include "kernels/cpu/target.hpp"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/hybrid.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

template <SimdTarget Target, Arithmetic A>
CpuKernel find_gravity_kernel(const KernelSpec& spec, Layout layout) {
  using T = CpuNumber<A>;
  if (spec.stepper == Stepper::increments) {
    return only_across_members<Extrapolating<KineticFlow>, T>(layout);
  }
  if constexpr (A == Arithmetic::double_) {
    if (spec.stepper == Stepper::hybrid) {
      return in_layout<UntilClose, T>(layout);
    }
  }
  if constexpr (A == Arithmetic::dual) {
    return spec.stepper == Stepper::kepler ? only_across_members<Splitting<KeplerFlow>, T>(layout)
                                           : only_across_members<Splitting<KineticFlow>, T>(layout);
  } else {
    return spec.stepper == Stepper::kepler ? in_layout<Splitting<KeplerFlow>, T>(layout)
                                           : in_layout<Splitting<KineticFlow>, T>(layout);
  }
}

#define KD_INSTANCE(A)                                                                 \
  template CpuKernel find_gravity_kernel<SimdTarget::KICKDRIFT_TARGET, Arithmetic::A>( \
      const KernelSpec&, Layout);
KICKDRIFT_INSTANCES

}  // namespace kickdrift::kernels
