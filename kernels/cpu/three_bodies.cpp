// Kernels for three massive bodies in double, for one SIMD target; CMake compiles it for each.
// With so few bodies, loops and calls cost a quarter of a step, so these have neither.

#define KICKDRIFT_UNROLLED

#include "kernels/cpu/gravity.hpp"
#include "kernels/cpu/target.hpp"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/splitting.hpp"

namespace kickdrift::kernels {
namespace {

template <class Loop, int Vectors, int F>
CpuKernel if_it_fits([[maybe_unused]] const Program& program) {
#if !defined(KICKDRIFT_PORTABLE)
  using T = Lane<double, Vectors>;
  if (FeatureSet<F>::can_run(program)) {
    return across_members<Loop, T, SerialTeam<T, FixedBodies<T, 3, 3>, F>>();
  }
#endif
  return {};
}

}  // namespace

template <SimdTarget Target>
CpuKernel find_three_body_kernel(const Program& program) {
  if (program.bodies != 3 || program.massive != 3 || program.arithmetic != Arithmetic::double_) {
    return {};
  }
  // Three pairs give one vector enough independent work; a Kepler drift is one long chain.
  switch (program.stepper) {
    case Stepper::kinetic:
      return program.gradients
                 ? if_it_fits<Splitting<KineticFlow>, 1, only_alternating | with_gradients>(program)
                 : if_it_fits<Splitting<KineticFlow>, 1, only_alternating>(program);
    case Stepper::kepler:
      return if_it_fits<Splitting<KeplerFlow>, 2, only_alternating | with_paths>(program);
    case Stepper::increments:
      return if_it_fits<Extrapolating<KineticFlow>, 1, with_paths>(program);
  }
  return {};
}

template CpuKernel find_three_body_kernel<SimdTarget::KICKDRIFT_TARGET>(const Program&);

}  // namespace kickdrift::kernels
