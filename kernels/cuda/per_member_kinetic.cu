// The combinations of the kinetic split that get a thread per member.

#include "kernels/cuda/ensemble.cuh"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

using enum Arithmetic;

template <Arithmetic A, int Bodies, int Massive, int F>
using Kinetic = PerMember<Splitting<KineticFlow>, A, Bodies, Massive, F>;

CudaKernel find_per_member_kinetic_kernel(const KernelSpec& spec) {
  return first_that_fits<
      Kinetic<double_, 2, 2, with_gradients>, Kinetic<double_, 3, 2, with_gradients>,
      Kinetic<double_, 3, 3, only_alternating>,
      Kinetic<double_, 3, 3, only_alternating | with_gradients>,
      Kinetic<double_, 3, 3, with_gradients>, Kinetic<double_, 4, 4, with_gradients>,
      Kinetic<double_, 5, 5, plain_kicks>, Kinetic<single, 3, 2, with_gradients>,
      Kinetic<single, 3, 3, with_gradients>, Kinetic<single, 4, 4, with_gradients>,
      Kinetic<single, 5, 5, with_gradients>>(spec);
}

}  // namespace kickdrift::kernels
