// The host side of the cuda back end. CTest gives each Emulated suite the machine that it needs.

#include <cuda_runtime_api.h>
#include <gmock/gmock.h>

#include "backends/cuda/devices.hpp"
#include "backends/cuda/launch_length.hpp"
#include "backends/cuda/runtime.hpp"
#include "backends/fixtures.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::testing_backends {
namespace {

using ::testing::HasSubstr;

Case short_run(int bodies, int members) {
  return from_run_file(
      "integrate = {dt = 0.01, t_end = 0.025}\ncluster = [{n = " + std::to_string(bodies) +
      "}]\nensemble = {samples = " + std::to_string(members) + "}");
}

::testing::AssertionResult matches_the_cpu(Backend& gpu, const Case& c) {
  return same_bits(integrate(gpu, c.problem, c.members),
                   integrate(*make_backend("cpu"), c.problem, c.members));
}

std::size_t bytes_in_use(int device) {
  std::size_t free = 0;
  std::size_t total = 0;
  EXPECT_EQ(cudaSetDevice(device), cudaSuccess);
  EXPECT_EQ(cudaMemGetInfo(&free, &total), cudaSuccess);
  return total - free;
}

int current_device() {
  int device = -1;
  EXPECT_EQ(cudaGetDevice(&device), cudaSuccess);
  return device;
}

// Three GPUs of 1 MiB, of which another process holds the first.

TEST(EmulatedSharedMachine, OnlyOpeningAGpuShowsThatItIsTaken) {
  EXPECT_EQ(backends::unopened_cuda_devices().at(0).obstacle, "");
  const std::vector<CudaDevice> devices = cuda_devices();
  EXPECT_THAT(devices.at(0).obstacle, HasSubstr("another process"));
  EXPECT_EQ(devices.at(1).obstacle, "");
  EXPECT_THROW(make_cuda_backend(0), RunError);
}

TEST(EmulatedSharedMachine, OpeningAndClosingLeaveTheCallersDeviceCurrent) {
  ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
  cuda_devices();
  auto gpu = make_cuda_backend(2);
  EXPECT_EQ(current_device(), 1);
  EXPECT_TRUE(matches_the_cpu(*gpu, short_run(3, 1)));
  ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
  gpu.reset();
  EXPECT_EQ(current_device(), 1);
}

TEST(EmulatedSharedMachine, TheCallersOwnErrorIsNotTakenForOurs) {
  const auto gpu = make_cuda_backend(1);
  ASSERT_EQ(cudaSetDevice(99), cudaErrorInvalidDevice);
  EXPECT_TRUE(matches_the_cpu(*gpu, short_run(3, 1)));
}

TEST(EmulatedSharedMachine, BuffersAreKeptGrownAndGivenBack) {
  auto gpu = make_cuda_backend(1);
  EXPECT_TRUE(matches_the_cpu(*gpu, short_run(3, 40)));
  const std::size_t held = bytes_in_use(1);
  EXPECT_GT(held, 0);
  // The members that the last run left behind must not be taken for part of this one.
  EXPECT_TRUE(matches_the_cpu(*gpu, short_run(6, 2)));
  EXPECT_EQ(bytes_in_use(1), held);
  EXPECT_TRUE(matches_the_cpu(*gpu, short_run(257, 1)));
  EXPECT_GT(bytes_in_use(1), held);
  gpu.reset();
  EXPECT_EQ(bytes_in_use(1), 0);
}

TEST(EmulatedSharedMachine, ALoneMemberMayTakeMostOfTheFreeMemory) {
  const Case c = short_run(64, 1);
  const std::size_t records = 64 * sizeof(kernels::BodyRecord);
  ASSERT_EQ(bytes_in_use(2), 0);
  void* ballast = nullptr;
  ASSERT_EQ(cudaMalloc(&ballast, (std::size_t{1} << 20) - 3 * records / 2), cudaSuccess);
  EXPECT_TRUE(matches_the_cpu(*make_cuda_backend(2), c));
  EXPECT_THAT([] { matches_the_cpu(*make_cuda_backend(2), short_run(128, 1)); },
              ::testing::ThrowsMessage<RunError>(HasSubstr("out of memory")));
  cudaFree(ballast);
}

TEST(EmulatedLaggingDriver, IsFoundBeforeAnyWork) {
  EXPECT_THAT(cuda_devices().at(0).obstacle, HasSubstr("driver is too old"));
  EXPECT_THROW(make_cuda_backend(), RunError);
}

TEST(Watchdog, AHeavyBatchStartsWithOneStep) {
  kernels::Program leapfrog;
  leapfrog.length = 2;
  leapfrog.bodies = leapfrog.massive = 3;
  EXPECT_EQ(backends::LaunchLength().steps_for(leapfrog, 100000), 16);
  leapfrog.bodies = leapfrog.massive = 256;
  EXPECT_EQ(backends::LaunchLength().steps_for(leapfrog, 1 << 24), 1);
}

TEST(Watchdog, LaunchesGrowOnlyOnEvidence) {
  using std::chrono::milliseconds;
  kernels::Program leapfrog;
  leapfrog.length = 2;
  leapfrog.bodies = leapfrog.massive = 3;
  backends::LaunchLength length;
  length.steps_for(leapfrog, 100);
  length.record(milliseconds(1), true);
  EXPECT_EQ(length.steps_for(leapfrog, 100), 64);
  length.record(milliseconds(1), false);
  EXPECT_EQ(length.steps_for(leapfrog, 10), 64);
  length.record(milliseconds(50), true);
  EXPECT_EQ(length.steps_for(leapfrog, 80), 8);
  length.record(milliseconds(900), true);
  EXPECT_EQ(length.steps_for(leapfrog, 80), 4);
}

TEST(Watchdog, ATimeoutNamesItsRemedy) {
  EXPECT_THAT([] { backends::check_cuda(cudaErrorLaunchTimeout, "running"); },
              ::testing::ThrowsMessage<RunError>(HasSubstr("--batch")));
}

}  // namespace
}  // namespace kickdrift::testing_backends
