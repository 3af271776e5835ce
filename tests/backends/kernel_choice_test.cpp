// The usual runs get the kernels that were built for them.

#include "backends/fixtures.hpp"
#include "backends/routines.hpp"
#include "backends/simd.hpp"
#if defined(KICKDRIFT_TEST_CUDA)
#include "backends/cuda_launcher.hpp"
#endif

namespace kickdrift::testing_backends {
namespace {

using enum kernels::Features;

struct Choice {
  const char* settings;
  int cpu_features;  ///< Of the unrolled kernel; `with_everything` for the general one.
  bool cuda_thread_per_body;
  int cuda_features;
};

const Choice usual_runs[] = {
    {"integrate = {dt = 0.1, t_end = 1}", only_alternating, false, only_alternating},
    {"integrate = {dt = 0.1, t_end = 1, scheme = 'chin-4c'}", only_alternating | with_gradients,
     false, only_alternating | with_gradients},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}", only_alternating | with_paths, false,
     only_alternating},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}\nstop = {encounter_hill = 1}",
     only_alternating | with_paths, true, with_gradients | with_paths},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}\noutput = {megno = true}",
     with_everything, false, only_alternating},
    {"integrate = {tolerance = 1e-12, t_end = 1, split = 'regularized'}\nstop = {escape = 9}",
     with_paths, true, with_gradients | with_paths},
    {"integrate = {dt = 0.1, t_end = 1}\nsystem = {gr = true, c = 100}", with_everything, true,
     with_everything}};

kernels::KernelSpec spec_for(const Choice& choice) {
  const Case c = from_run_file(
      std::string("body = [{m = 1}, {m = 1e-4, a = 2}, {m = 1e-4, a = 4}]\n") + choice.settings);
  const backends::Group group = backends::group_members(c.problem, c.members).at(0);
  return spec_of(backends::compile(c.problem, group.arrangement).running.program);
}

TEST(KernelChoice, OnTheCpu) {
  const kernels::SimdTarget target = backends::choose_target("");
  if (target == kernels::SimdTarget::portable) {
    GTEST_SKIP() << "it has only general kernels";
  }
  for (const Choice& choice : usual_runs) {
    const auto kernel =
        backends::find_cpu_kernel(target, spec_for(choice), kernels::Layout::across_members);
    EXPECT_EQ(kernel.features, choice.cpu_features) << choice.settings;
    EXPECT_EQ(kernel.bodies, choice.cpu_features == with_everything ? 0 : 3) << choice.settings;
  }
}

#if defined(KICKDRIFT_TEST_CUDA)
TEST(KernelChoice, OnTheDevice) {
  for (const Choice& choice : usual_runs) {
    const kernels::CudaKernel kernel = backends::find_cuda_kernel(spec_for(choice));
    EXPECT_NE(kernel.function, nullptr) << choice.settings;
    EXPECT_EQ(kernel.thread_per_body, choice.cuda_thread_per_body) << choice.settings;
    EXPECT_EQ(kernel.features, choice.cuda_features) << choice.settings;
  }
}
#endif

}  // namespace
}  // namespace kickdrift::testing_backends
