#include <csignal>
#include <numeric>

#include "cli/program.hpp"
#include "kickdrift/result.hpp"

namespace kickdrift::results {
namespace {

class Mpi : public Program {
 protected:
  void SetUp() override {
    if (std::string_view(KICKDRIFT_MPIEXEC).empty()) {
      GTEST_SKIP() << "this build has no MPI";
    }
    settings = {"ensemble.samples=16", "output.snapshots=3"};
  }

  /// On this machine alone, through shared memory. Other MPIs ignore the variables.
  static Words launch(int ranks) {
    return {"env",
            "OMPI_ALLOW_RUN_AS_ROOT=1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
            "OMPI_MCA_rmaps_base_oversubscribe=1",
            "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
            "OMPI_MCA_pml=ob1",
            "OMPI_MCA_btl=self,vader",
            "OMPI_MCA_btl_vader_single_copy_mechanism=none",
            "OMPI_MCA_oob_tcp_if_include=lo",
            KICKDRIFT_MPIEXEC,
            "-n",
            std::to_string(ranks)};
  }

  /// The launcher's own way, with a colon, crashes Open MPI 5.0.7 if ranks may outnumber cores.
  static Words launch(int ranks, const Words& command, const Words& last_ranks_command) {
    const std::string choose = R"(
      if [ "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = "$0" ]; then exec "${@:$1+2}"; fi
      exec "${@:2:$1}")";
    return launch(ranks) +
           Words{"bash", "-c", choose, std::to_string(ranks - 1), std::to_string(command.size())} +
           command + last_ranks_command;
  }
};

TEST_F(Mpi, ThreeRanksLeaveOneFileAndOneSummary) {
  const Ending ending = execute(launch(3) + run("out.h5") + Words{"--json", "--batch", "8"});
  ASSERT_TRUE(ended_with(ending, 0));
  EXPECT_EQ(folder.contents().size(), 2);
  EXPECT_TRUE(equals_unbroken("out.h5"));
  const std::vector<double> steps = values(folder / "out.h5", "steps");
  EXPECT_EQ(ending.json()["member_steps"], std::accumulate(steps.begin(), steps.end(), 0.0));
  EXPECT_TRUE(ended_with(execute(launch(2) + run("out.h5")), 2, "already exists"));
}

TEST_F(Mpi, AJobResumesWithAnyNumberOfRanks) {
  // The launcher takes a second to pass the signal on, and the run must outlast that.
  settings.emplace_back("integrate.dt=0.0002");
  EXPECT_NE(interrupt(launch(3) + run("out.h5"), "out.h5", SIGTERM).status, 0);
  EXPECT_FALSE(read_result_info(folder / "out.h5").header.complete);
  const Ending resumed = execute(launch(2) + run("out.h5") + Words{"--resume"});
  EXPECT_TRUE(ended_with(resumed, 0));
  EXPECT_THAT(resumed.err, testing::Not(testing::HasSubstr("start again")));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Mpi, ARankThatCannotStartEndsTheJobWithItsMessage) {
  const Words job = run("out.h5");
  EXPECT_TRUE(ended_with(execute(launch(3, job, job + Words{"--simd", "abacus"})), 2, "rank 2: "));
  EXPECT_TRUE(ended_with(execute(launch(3, job, job + Words{"--set", "ensemble.seed=1"})), 2,
                         "rank 2 has another run file"));
  EXPECT_EQ(folder.contents().size(), 1);
}

TEST_F(Mpi, RanksMustNameOneOutput) {
  const Words resume = {"--resume"};
  const Words apart = launch(2, run("a.h5") + resume, run("b.h5") + resume);
  EXPECT_TRUE(ended_with(execute(apart), 2, "--no-mpi"));
  EXPECT_EQ(folder.contents().size(), 1);
  EXPECT_TRUE(ended_with(execute(launch(2, run("a.h5"), run(folder / "a.h5"))), 0));
  EXPECT_TRUE(ended_with(execute(apart), 2, "given the output b.h5"));
}

TEST_F(Mpi, ARunThatARankOfAnotherProgramStartsGoesAlone) {
  const Words host = {KICKDRIFT_BUILD_DIR "/mpi_probe", "start"};
  EXPECT_TRUE(ended_with(execute(launch(2) + host + run("out.h5")), 0, "--no-mpi"));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Mpi, ARankThatWaitsForAnotherProgramSaysSo) {
  Process job(launch(2, run("out.h5"), {"sleep", "60"}), folder);
  EXPECT_TRUE(job.wait_until([&] { return job.errors().find("--no-mpi") != std::string::npos; }));
}

TEST_F(Mpi, LongMessagesArriveWholeAndOneThatFindsNoMemoryBlocksNobody) {
  // Around one part of a message, several parts, twice the probe's memory, and a short one after.
  const Words lengths = {"1048575", "1048576", "1048577", "3145733", "67108864", "9"};
  const Ending ending = execute(launch(2) + Words{KICKDRIFT_BUILD_DIR "/mpi_probe"} + lengths);
  ASSERT_TRUE(ended_with(ending, 0));
  EXPECT_EQ(ending.out, "whole whole whole whole dropped whole ");
}

TEST_F(Mpi, EachRankTakesTheGpuOfItsLocalRankAndAFailureThereEndsTheJob) {
  if (std::string_view(KICKDRIFT_EMULATOR).empty()) {
    GTEST_SKIP() << "this build has no CUDA";
  }
  settings = {"integrate.dt=0.05"};
  const Words on_gpu = run("out.h5", "cuda") + Words{"--resume"};
  const Words two_gpus = {KICKDRIFT_EMULATOR, "--devices", "2"};
  const Ending failed =
      execute(launch(2, two_gpus + on_gpu, two_gpus + Words{"--fail-launch", "1"} + on_gpu));
  EXPECT_TRUE(ended_with(failed, 1, "rank 1: "));
  EXPECT_TRUE(ended_with(execute(launch(3) + two_gpus + on_gpu), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

}  // namespace
}  // namespace kickdrift::results
