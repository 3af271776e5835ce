// Kernels for about three massive bodies in double, for one SIMD target; CMake compiles it for
// each. With so few bodies, loops and calls cost a quarter of a step, so these have neither.

#define KICKDRIFT_UNROLLED

#include "kernels/cpu/gravity.hpp"
#include "kernels/cpu/target.hpp"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/hybrid.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {
namespace {

template <class Loop, int Vectors, int F, int N = 3>
CpuKernel if_it_fits([[maybe_unused]] const KernelSpec& spec) {
#if !defined(KICKDRIFT_PORTABLE)
  using T = Lane<double, Vectors>;
  if (KernelSpec{spec.stepper, Arithmetic::double_, F, N, N}.covers(spec)) {
    const CpuKernel kernel = across_members<Loop, T, SerialTeam<T, FixedBodies<T, N, N>, F>>();
    return {kernel.run, kernel.lanes, F, N};
  }
#endif
  return {};
}

}  // namespace

template <SimdTarget Target>
CpuKernel find_unrolled_kernel(const KernelSpec& spec) {
  // Three pairs give one vector enough independent work; a Kepler drift is one long chain.
  switch (spec.stepper) {
    case Stepper::kinetic:
      return (spec.features & with_gradients) != 0
                 ? if_it_fits<Splitting<KineticFlow>, 1, only_alternating | with_gradients>(spec)
                 : if_it_fits<Splitting<KineticFlow>, 1, only_alternating>(spec);
    case Stepper::kepler:
      return (spec.features & with_rare) != 0
                 ? if_it_fits<Splitting<KeplerFlow>, 2, only_alternating | with_paths | with_rare>(
                       spec)
                 : if_it_fits<Splitting<KeplerFlow>, 2, only_alternating | with_paths>(spec);
    case Stepper::increments:
      return if_it_fits<Extrapolating<KineticFlow>, 1, with_paths>(spec);
    case Stepper::hybrid: {
      // Mergers and followers change the number of bodies by one.
      constexpr int features = only_alternating | with_paths;
      return spec.bodies == 2   ? if_it_fits<UntilClose, 2, features, 2>(spec)
             : spec.bodies == 3 ? if_it_fits<UntilClose, 2, features, 3>(spec)
                                : if_it_fits<UntilClose, 1, features, 4>(spec);
    }
  }
  return {};
}

template CpuKernel find_unrolled_kernel<SimdTarget::KICKDRIFT_TARGET>(const KernelSpec&);

}  // namespace kickdrift::kernels
