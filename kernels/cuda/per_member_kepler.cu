// The combinations of the Kepler split that get a thread per member.

#include "kernels/cuda/ensemble.cuh"
#include "kernels/splits/kepler.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {

using enum Arithmetic;

template <Arithmetic A, int Bodies, int Massive, int F>
using Planets = PerMember<Splitting<KeplerFlow>, A, Bodies, Massive, F>;

CudaKernel find_per_member_kepler_kernel(const KernelSpec& spec) {
  return first_that_fits<
      Planets<double_, 3, 2, with_gradients>, Planets<double_, 3, 3, only_alternating>,
      Planets<double_, 3, 3, with_gradients>, Planets<double_, 4, 4, plain_kicks>,
      Planets<dual, 3, 3, only_alternating>, Planets<single, 3, 3, with_gradients>>(spec);
}

}  // namespace kickdrift::kernels
