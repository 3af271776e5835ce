#include <csignal>

#include "cli/emulated.hpp"
#include "kickdrift/result.hpp"

namespace kickdrift::results {
namespace {

TEST_F(Emulated, CudaGivesTheBitsOfTheCpuForAnyCountAndThreadOrder) {
  for (const int members : {1, 31, 33, 1000}) {
    // A tight bound, so that members stop at different times within forty steps.
    settings = {"parameters.speed=0.9", "ensemble.samples=" + std::to_string(members),
                "integrate.dt=0.1", "integrate.t_end=4.01", "stop.escape=3"};
    for (const char* order : {"forward", "reverse"}) {
      ASSERT_TRUE(ended_with(execute(on_gpu({"--order", order}) + Words{"--overwrite"}), 0));
      EXPECT_TRUE(equals_unbroken("out.h5")) << members << " members, " << order;
    }
  }
  const ResultInfo info = read_result_info(folder / "out.h5");
  EXPECT_GT(info.totals.count(Status::finished), 0);
  EXPECT_GT(info.totals.count(Status::escape), 0);
  EXPECT_EQ(info.header.backend, "cuda");
  EXPECT_THAT(info.header.device, testing::HasSubstr("emulat"));
}

TEST_F(Emulated, TwoDevicesGiveTheBitsOfOneProcess) {
  settings = {"output.snapshots=3"};
  ASSERT_TRUE(ended_with(execute(on_gpu({"--devices", "3"}) + Words{"--devices", "0,2"}), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Emulated, ARunBegunOnCudaEndsOnTheCpu) {
  settings = {"output.snapshots=20", "output.megno=true", "integrate.dt=0.005"};
  const Ending stopped = interrupt(on_gpu({}), "out.h5", SIGKILL);
  ASSERT_EQ(stopped.status, -SIGKILL) << stopped.err;
  const Ending resumed = execute(run("out.h5") + Words{"--resume"});
  EXPECT_THAT(resumed.err, testing::Not(testing::HasSubstr("start again")));
  EXPECT_TRUE(equals_unbroken("out.h5"));
  EXPECT_EQ(read_result_info(folder / "out.h5").header.backend, "cuda; cpu");
}

TEST_F(Emulated, ARunFinishedOnTheCpuIsExtendedOnCuda) {
  settings = {"integrate.t_end=14.003"};
  execute(run("out.h5"));
  settings = {};
  const Ending extended = execute(on_gpu({}) + Words{"--resume"});
  EXPECT_THAT(extended.err, testing::Not(testing::HasSubstr("start again")));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Emulated, AnUnusableDeviceIsAnErrorThatNamesTheCause) {
  const auto fails = [&](const Words& emulator_options, const std::string& cause) {
    EXPECT_TRUE(ended_with(execute(on_gpu(emulator_options)), 1, cause)) << cause;
  };
  fails({"--driver", "none"}, "driver");
  fails({"--driver", "old"}, "driver");
  fails({"--capability", "6.1"}, "sm_61");
  fails({"--devices", "0"}, "GPU");
  EXPECT_TRUE(ended_with(execute(on_gpu({}) + Words{"--devices", "1"}), 2, "numbered 0 to 0"));
  EXPECT_EQ(folder.contents().size(), 1);
  fails({"--memory", "256"}, "memory");
}

TEST_F(Emulated, AutoTakesAUsableGpuOrSaysWhyNot) {
  settings = {"integrate.t_end=0.1", "ensemble.samples=70"};
  const Words automatic = run("out.h5", "auto") + Words{"--json", "--overwrite"};
  EXPECT_EQ(execute(Words{KICKDRIFT_EMULATOR} + automatic).json()["backend"], "cuda");
  const Ending without = execute(Words{KICKDRIFT_EMULATOR, "--driver", "old"} + automatic);
  EXPECT_TRUE(ended_with(without, 0, "driver"));
  EXPECT_EQ(without.json()["backend"], "cpu");
}

TEST_F(Emulated, AutoLeavesASmallRunToTheCpu) {
  settings = {"integrate.t_end=0.1", "ensemble.samples=2"};
  const Words automatic =
      Words{KICKDRIFT_EMULATOR} + run("out.h5", "auto") + Words{"--json", "--overwrite"};
  const Ending small = execute(automatic);
  EXPECT_TRUE(ended_with(small, 0, "too small"));
  EXPECT_EQ(small.json()["backend"], "cpu");
  EXPECT_FALSE(small.json().contains("kernel"));
  EXPECT_EQ(execute(automatic + Words{"--kernel", "generic"}).json()["backend"], "cuda");
}

TEST_F(Emulated, AGpuThatMiscalculatesFailsItsSelfCheck) {
  folder.write("cluster.toml", "cluster = [{n = 600}]\nintegrate = {steps = 3, t_end = 0.01}");
  const Words defective = {KICKDRIFT_EMULATOR, "--defect", "fma"};
  for (const Words& command : {run("out.h5", "cuda") + Words{"--kernel", "generic", "--resume"},
                               run("out.h5", "cuda") + Words{"--kernel", "compiled", "--resume"},
                               program + Words{"run", "cluster.toml", "--backend", "cuda"}}) {
    EXPECT_TRUE(ended_with(execute(defective + command), 3, "--backend cpu"));
  }
  EXPECT_EQ(read_result_info(folder / "out.h5").totals.count(Status::finished), 0);
  EXPECT_TRUE(ended_with(execute(run("out.h5") + Words{"--resume"}), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Emulated, AMemberCrossesOnceEachWayAndThenOnlyForSnapshots) {
  constexpr double members = 500;
  const auto bytes = [&](const std::string& output) {
    settings = {"ensemble.samples=50", "integrate.dt=0.1", "integrate.t_end=1.01", output};
    const auto json = execute(on_gpu({}) + Words{"--json", "--overwrite"}).json();
    EXPECT_TRUE(equals_unbroken("out.h5"));
    EXPECT_GT(json["launches"], 0);
    return std::pair(json["bytes_to_device"].get<double>() / members,
                     json["bytes_from_device"].get<double>() / members);
  };
  const auto [up, down] = bytes("output.snapshots=0");
  EXPECT_LT(up + down, 1200);
  // At the least, six doubles for each of three bodies.
  EXPECT_GE(down, 144);
  // Each of four more stretches sends a member's number, its target and its flags.
  EXPECT_LT(bytes("output.snapshots=6").first, up + 4 * 20);
}

TEST_F(Emulated, AFailedLaunchIsReportedAndTheRunResumes) {
  settings = {"integrate.dt=0.05"};
  // In the self-check, and well after it.
  for (const char* launch : {"2", "30"}) {
    EXPECT_TRUE(
        ended_with(execute(on_gpu({"--fail-launch", launch}) + Words{"--resume"}), 1, "launch"));
  }
  EXPECT_TRUE(ended_with(execute(on_gpu({}) + Words{"--resume"}), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Emulated, ASweepLargerThanTheDeviceRunsInBatches) {
  // The positions and velocities alone take 576 kB.
  settings = {"ensemble.samples=400", "integrate.t_end=0.03"};
  EXPECT_TRUE(ended_with(execute(on_gpu({"--memory", "256K"})), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

}  // namespace
}  // namespace kickdrift::results
