// The usual runs get the kernels that were built for them.

#include "backends/fixtures.hpp"
#include "backends/routines.hpp"
#include "backends/simd.hpp"
#if defined(KICKDRIFT_TEST_CUDA)
#include "backends/cuda/kernel_source.hpp"
#endif

namespace kickdrift::testing_backends {
namespace {

using enum kernels::Features;

struct Choice {
  const char* settings;
  int cpu_features;  ///< Of the unrolled kernel; `with_everything` for the general one.
};

const Choice usual_runs[] = {
    {"integrate = {dt = 0.1, t_end = 1}", only_alternating},
    {"integrate = {dt = 0.1, t_end = 1, scheme = 'chin-4c'}", only_alternating | with_gradients},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}", only_alternating | with_paths},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}\nstop = {encounter_hill = 1}",
     only_alternating | with_paths},
    {"integrate = {dt = 0.1, t_end = 1, split = 'kepler'}\noutput = {megno = true}",
     with_everything},
    {"integrate = {tolerance = 1e-12, t_end = 1, split = 'regularized'}\nstop = {escape = 9}",
     with_paths},
    {"integrate = {dt = 0.1, t_end = 1}\nsystem = {gr = true, c = 100}", with_everything}};

backends::Routine routine_for(const Choice& choice,
                              const std::string& bodies = "{m = 1e-4, a = 4}") {
  const Case c =
      from_run_file("body = [{m = 1}, {m = 1e-4, a = 2}, " + bodies + "]\n" + choice.settings);
  const backends::Group group = backends::group_members(c.problem, c.members).at(0);
  return backends::compile(c.problem, group.arrangement).running;
}

TEST(KernelChoice, OnTheCpu) {
  const kernels::SimdTarget target = backends::choose_target("");
  if (target == kernels::SimdTarget::portable) {
    GTEST_SKIP() << "it has only general kernels";
  }
  for (const Choice& choice : usual_runs) {
    const auto kernel = backends::find_cpu_kernel(target, spec_of(routine_for(choice).program),
                                                  kernels::Layout::across_members);
    EXPECT_EQ(kernel.features, choice.cpu_features) << choice.settings;
    EXPECT_EQ(kernel.bodies, choice.cpu_features == with_everything ? 0 : 3) << choice.settings;
  }
}

#if defined(KICKDRIFT_TEST_CUDA)
TEST(KernelChoice, SmallMembersGetADeviceThreadEach) {
  for (const Choice& choice : usual_runs) {
    EXPECT_FALSE(backends::kernel_source(routine_for(choice)).thread_per_body) << choice.settings;
  }
}

TEST(KernelChoice, OneCompiledKernelServesOtherNumbers) {
  const auto source = [](const char* settings, const char* body) {
    return backends::kernel_source(routine_for({settings, 0}, body)).text;
  };
  const char* settings = "integrate = {dt = 0.1, t_end = 1}\nstop = {encounter = 0.1}";
  const std::string first = source(settings, "{m = 1e-4, a = 4}");
  EXPECT_EQ(first, source("integrate = {dt = 0.2, t_end = 9}\nstop = {encounter = 0.3}",
                          "{name = 'x', m = 1e-3, a = 5}"));
  EXPECT_NE(first, source(settings, "{m = 0, a = 4}"));
}
#endif

}  // namespace
}  // namespace kickdrift::testing_backends
