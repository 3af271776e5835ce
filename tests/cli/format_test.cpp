#include <cmath>
#include <csignal>

#include "cli/program.hpp"
#include "kickdrift/result.hpp"

namespace kickdrift::results {
namespace {

/// The files in fixtures/format-1 were written by version 0.1.0, and must never be made again:
/// they stand for users' stored results. `circles.h5` was stopped with its second batch under way,
/// and the others about a third of the way through.
class FormatOne : public Program {
 protected:
  FormatOne() {
    std::filesystem::copy(KICKDRIFT_SOURCE_DIR "/tests/cli/fixtures/format-1", folder.path(),
                          std::filesystem::copy_options::recursive);
  }

  /// Each planet goes round its circle at the rate a^-1.5.
  void expect_circles(const std::string& file) const {
    const std::vector<double> radius = values(folder / file, "planet.a");
    const std::vector<double> position = values(folder / file, "final_position");
    ASSERT_THAT(radius, testing::ElementsAre(1, 2, 3, 4));
    for (std::size_t i = 0; i < radius.size(); ++i) {
      // Rounding drifts the phase by eps dt n^1.5, or 1e-10; truncation is far smaller.
      const double angle = 2000 / std::pow(radius[i], 1.5);
      EXPECT_NEAR(position[6 * i + 3], radius[i] * std::cos(angle), 1e-9);
      EXPECT_NEAR(position[6 * i + 4], radius[i] * std::sin(angle), 1e-9);
    }
  }

  /// Resumes NAME.h5, and runs NAME.toml afresh into `unbroken.h5`.
  void resume(const std::string& name, const std::string& backend = "cpu") {
    const Words command = {"run", name + ".toml", "--backend", backend, "--json"};
    const Ending resumed = kickdrift(command + Words{"--resume"});
    const Ending unbroken = kickdrift(command + Words{"-o", "unbroken.h5"});
    ASSERT_TRUE(ended_with(resumed, 0));
    EXPECT_LT(resumed.json()["member_steps"], 0.75 * unbroken.json()["member_steps"].get<double>())
        << resumed.err;
    EXPECT_EQ(resumed.json()["status_counts"], unbroken.json()["status_counts"]);
    EXPECT_EQ(resumed.json()["suspect"], 0);
    file_ = name + ".h5";
  }

  /// Compares the resumed and the unbroken run, in the entries that `is_wanted`.
  void expect_near(const std::string& dataset, double bound,
                   const std::function<bool(std::size_t)>& is_wanted = {}) const {
    const std::vector<double> resumed = values(folder / file_, dataset);
    const std::vector<double> unbroken = values(folder / "unbroken.h5", dataset);
    ASSERT_EQ(resumed.size(), unbroken.size());
    for (std::size_t i = 0; i < resumed.size(); ++i) {
      if (!is_wanted || is_wanted(i)) {
        EXPECT_NEAR(resumed[i], unbroken[i], bound) << dataset << " " << i;
      }
    }
  }

 private:
  std::string file_;
};

TEST_F(FormatOne, AResultOpens) {
  expect_circles("complete.h5");
  EXPECT_THAT(kickdrift({"info", "complete.h5"}).out, testing::HasSubstr("4 finished"));
  EXPECT_THAT(kickdrift({"export", "complete.h5"}).out,
              testing::HasSubstr("\n3,4,finished,2000,200000,-1,-1,"));
}

TEST_F(FormatOne, ACheckpointResumes) {
  const Ending resumed = kickdrift({"run", "circles.toml", "--resume", "--json"});
  ASSERT_TRUE(ended_with(resumed, 0));
  // Starting the two members again would take all their steps.
  EXPECT_LT(resumed.json()["member_steps"], 2 * 200000) << resumed.err;
  expect_circles("circles.h5");
}

TEST_F(FormatOne, TheKeplerSplitResumesWithMegnoAndStops) {
  resume("planets");
  expect_near("body_status", 0);
  expect_near("body_final_time", 0.01);  // Bodies that had stopped keep the end of their step.
  expect_near("final_time", 1e-9);
  expect_near("final_position", 1e-8, [](std::size_t i) { return i % 18 < 9; });  // Rounding.
  expect_near("megno", 0.05);  // The tangents began differently, which fades as ln(t) / t.
  expect_near("lyapunov", 1e-4);
}

TEST_F(FormatOne, AdaptiveStepsResumeInAMovingFrame) {
  resume("triples");
  expect_near("body_final_time", 0.5);  // The one that had escaped keeps the end of its step.
  // The two took other steps; errors of 1e-13 a step shift the phase as the square of 2e4 steps.
  expect_near("final_position", 1e-6, [](std::size_t i) { return i % 15 / 3 != 3; });
  expect_near("energy_error", 1e-11);
  expect_near("megno", 0.1);
}

TEST_F(FormatOne, DoubleDoubleResumesWithItsDigits) {
  resume("digits");
  expect_near("final_position", 0);
  expect_near("final_position_lo", 1e-18);  // A tolerance of 1e-22, over 6,000 steps.
}

TEST_F(FormatOne, TheReferenceResumes) {
  resume("scalar", "reference");
  expect_near("final_position", 1e-12);
  expect_near("megno", 0.05);
  expect_near("lyapunov", 1e-4);
}

TEST_F(Program, TheToolsOfHdf5ReadAResultAndKickdriftReadsTheirs) {
  settings = {"output.snapshots=3"};
  execute(run("out.h5"));
  const Ending dump = execute({"h5dump", "out.h5"});
  if (dump.status == 127) {
    GTEST_SKIP() << "the HDF5 tools are not installed";
  }
  EXPECT_TRUE(ended_with(dump, 0));
  EXPECT_THAT(dump.out, testing::HasSubstr("\"pending finished escape encounter collision megno"));
  EXPECT_THAT(execute({"h5dump", "-d", "member", "-s", "38", "-c", "2", "out.h5"}).out,
              testing::HasSubstr("38, 39"));
  ASSERT_TRUE(ended_with(execute({"h5repack", "-f", "GZIP=1", "out.h5", "packed.h5"}), 0));
  EXPECT_EQ(values(folder / "packed.h5", "final_position"),
            values(folder / "out.h5", "final_position"));

  settings.emplace_back("integrate.dt=0.0005");
  interrupt(run("cut.h5"), "cut.h5", SIGTERM);
  execute({"h5repack", "-f", "GZIP=1", "cut.h5", "packed.h5"});
  EXPECT_TRUE(ended_with(execute(run("packed.h5") + Words{"--resume"}), 2, "compressed"));
}

}  // namespace
}  // namespace kickdrift::results
