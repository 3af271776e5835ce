// The kernels with a thread per body for one number type; CMake compiles it for each.

#include "kernels/cuda/ensemble.cuh"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

template <class Loop, Arithmetic A>
CudaKernel leanest_block_kernel(const KernelSpec& spec) {
  if constexpr (A == Arithmetic::double_) {
    if constexpr (!Loop::rejects) {
      if (const auto kernel = PerBody<Loop, A, only_alternating>::find(spec); kernel.function) {
        return kernel;
      }
    }
    return first_that_fits<PerBody<Loop, A, with_gradients>,
                           PerBody<Loop, A, with_gradients | with_paths>,
                           PerBody<Loop, A, with_everything>>(spec);
  } else if constexpr (A == Arithmetic::dual && !Loop::rejects) {
    return first_that_fits<PerBody<Loop, A, plain_kicks>, PerBody<Loop, A, with_everything>>(spec);
  } else {
    return PerBody<Loop, A, with_everything>::find(spec);
  }
}

template <Arithmetic A>
CudaKernel find_block_kernel(const KernelSpec& spec) {
  switch (spec.stepper) {
    case Stepper::kinetic:
      return leanest_block_kernel<Splitting<KineticFlow>, A>(spec);
    case Stepper::kepler:
      return leanest_block_kernel<Splitting<KeplerFlow>, A>(spec);
    case Stepper::increments:
      return leanest_block_kernel<Extrapolating<KineticFlow>, A>(spec);
  }
  return {};
}

template CudaKernel find_block_kernel<Arithmetic::KICKDRIFT_ARITHMETIC>(const KernelSpec&);

}  // namespace kickdrift::kernels
