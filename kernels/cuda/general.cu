// The kernels that run any program of gravity, with a thread for each body.

#include "kernels/cuda/ensemble.cuh"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/hybrid.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {
namespace {

template <class Loop, class T>
__global__ void __launch_bounds__(max_block_bodies, 1)
    general_kernel(const __grid_constant__ Launch launch) {
  thread_per_body<Loop, T, with_everything>(launch, launch.program);
}

template <Arithmetic A>
CudaKernel kernel_in(Stepper stepper) {
  using T = NumberFor<A, float, double>;
  const auto kernel = stepper == Stepper::kinetic  ? general_kernel<Splitting<KineticFlow>, T>
                      : stepper == Stepper::kepler ? general_kernel<Splitting<KeplerFlow>, T>
                                                   : general_kernel<Extrapolating<KineticFlow>, T>;
  return {reinterpret_cast<const void*>(kernel), true};
}

}  // namespace

CudaKernel find_general_kernel(const KernelSpec& spec) {
  if (spec.stepper == Stepper::hybrid) {
    return {reinterpret_cast<const void*>(general_kernel<UntilClose, double>), true};
  }
  switch (spec.arithmetic) {
    case Arithmetic::single:
      return kernel_in<Arithmetic::single>(spec.stepper);
    case Arithmetic::double_:
      return kernel_in<Arithmetic::double_>(spec.stepper);
    case Arithmetic::dual:
      return kernel_in<Arithmetic::dual>(spec.stepper);
    case Arithmetic::double_double:
      return kernel_in<Arithmetic::double_double>(spec.stepper);
  }
  return {};
}

}  // namespace kickdrift::kernels
