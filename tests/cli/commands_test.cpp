#include <fcntl.h>
#include <unistd.h>

#include <numeric>

#include "cli/program.hpp"

namespace kickdrift::results {
namespace {

using testing::HasSubstr;
using Commands = Program;

TEST_F(Commands, RunNamesItsOutputAfterTheRunFileAndSaysWhatItUsed) {
  const Ending ending = kickdrift({"run", "sweep.toml"});
  EXPECT_TRUE(ended_with(ending, 0, "running: 40 members on c"));
  EXPECT_THAT(ending.out, testing::ContainsRegex("outcomes +[0-9]+ finished, [0-9]+ escape"));
  EXPECT_THAT(ending.out, HasSubstr("energy error  median"));
  EXPECT_TRUE(equals_unbroken("sweep.h5"));
}

TEST_F(Commands, JsonAgreesWithTheFile) {
  const nlohmann::json summary = execute(run("out.h5") + Words{"--json"}).json();
  const std::vector<double> steps = values(folder / "out.h5", "steps");
  const std::vector<double> statuses = values(folder / "out.h5", "status");
  EXPECT_EQ(summary["backend"], "cpu");
  EXPECT_EQ(summary["members"], 40);
  EXPECT_EQ(summary["member_steps"], std::accumulate(steps.begin(), steps.end(), 0.0));
  EXPECT_GT(summary["integrate_seconds"], 0);
  EXPECT_EQ(summary["status_counts"]["escape"], std::count(statuses.begin(), statuses.end(), 1));
  EXPECT_EQ(kickdrift({"info", "out.h5", "--json"}).json()["status_counts"],
            summary["status_counts"]);
}

TEST_F(Commands, QuietPrintsNothing) {
  const Ending ending = execute(run("out.h5") + Words{"--quiet"});
  EXPECT_EQ(ending.status, 0);
  EXPECT_EQ(ending.out + ending.err, "");
}

TEST_F(Commands, ADryRunDescribesAndWritesNothing) {
  settings = {"output.snapshots=1000"};
  const Ending ending = execute(run("out.h5") + Words{"--dry-run"});
  EXPECT_THAT(ending.out, HasSubstr("40 = 10 speed x 4 sample"));
  const double promised =
      execute(run("out.h5") + Words{"--dry-run", "--json"}).json()["result_bytes"];
  EXPECT_EQ(folder.contents().size(), 1);
  execute(run("out.h5"));
  // HDF5's own structures take some tens of kilobytes.
  EXPECT_NEAR(std::filesystem::file_size(folder / "out.h5"), promised, 64e3);
}

TEST_F(Commands, BadInputGetsStatusTwoItsCauseAndNoFileTouched) {
  folder.write("taken.h5", "precious");
  folder.write("unbound.toml", triples + "[[body]]\na = 1\ne = 1.5\n");
  const auto before = folder.contents();
  const auto refused = [&](const Words& arguments, const std::string& cause) {
    EXPECT_TRUE(ended_with(kickdrift(arguments), 2, cause)) << cause;
    EXPECT_TRUE(folder.contents() == before) << cause;
  };
  const Words sweep = {"run", "sweep.toml"};
  const Words replacing = sweep + Words{"-o", "taken.h5", "--overwrite"};
  refused(replacing + Words{"--set", "system.unit=si"}, "units");
  refused(replacing + Words{"--set", "body.a.m=-1"}, "negative");
  refused(replacing + Words{"--set", "body.a.x=nan"}, "finite");
  refused(replacing + Words{"--set", "integrate.dt=0"}, "dt");
  refused({"run", "unbound.toml"}, "hyperbol");
  refused(replacing + Words{"--set", "body.b.a=1"}, "Cartesian");
  refused({"run", "absent.toml"}, "absent.toml");
  refused({"info", "sweep.toml"}, "give the .h5 file");
  refused({"schemes", "whfast"}, "wisdom-holman");
  refused(sweep + Words{"-o", "taken.h5"}, "taken.h5 already exists");
  refused(
      replacing + Words{"--set", "ensemble.samples=1000000", "--set", "output.snapshots=9999999"},
      "PB, and its disk has");

  refused(sweep + Words{"-o", "taken.h5", "--resume"}, "as a kickdrift result");
  refused(sweep + Words{"-o", "sweep.toml", "--overwrite"}, "also an input");
  refused(sweep + Words{"-o", "no/out.h5"}, "there is no folder no");
  refused(sweep + Words{"-o", ".", "--overwrite"}, "is a folder");
  refused(replacing + Words{"--resume"}, "excludes");
  refused(sweep + Words{"--shard", "4/4"}, "count from 0");
  refused(sweep + Words{"--shard", "-1/4"}, "--shard");
  refused(sweep + Words{"--shard", "2"}, "I/N");
  refused(sweep + Words{"--threads", "-2"}, "--threads");
  refused(sweep + Words{"--backend", "cdua"}, "did you mean 'cuda'");
  refused(sweep + Words{"--simd", "abacus"}, "abacus");
  refused(sweep + Words{"--backend", "cpu", "--devices", "0"}, "--devices");
  refused(sweep + Words{"--fast"}, "--fast");
  refused({"rnu", "sweep.toml"}, "did you mean 'run'");
  refused({"simulate", "sweep.toml"}, "no command 'simulate'. 'kickdrift --help'");
  refused(sweep + Words{"--backend", "gpu"}, "did you mean 'cuda'");
  refused(sweep + Words{"--backend", "opencl"}, "'opencl'. Choose from");
  refused(sweep + Words{"--dt", "0.1"}, "--set integrate.dt=");
  refused({"export", "absent.h5", "table.csv"}, "named with -o");
  refused({}, "Usage");
  refused({"info", "sweep.toml"}, "sweep.toml");
  refused({"export", "absent.h5", "-o", "table.csv"}, "absent.h5");
  refused({"merge", "absent.h5", "-o", "out.h5"}, "absent.h5");
}

TEST_F(Commands, AResultNamedAsATableGetsAWarning) {
  EXPECT_TRUE(ended_with(execute(run("out.csv")), 0, "will be an HDF5 file"));
}

TEST_F(Commands, ASweepWithNoFiniteMemberFails) {
  settings = {"body.a.vx=1e307",      "system.center=false", "integrate.dt=100",
              "integrate.t_end=1000", "stop.escape=",        "stop.encounter="};
  EXPECT_TRUE(ended_with(execute(run("out.h5")), 1, "no member stayed finite"));
  EXPECT_THAT(values(folder / "out.h5", "status"), testing::Each(6));
}

TEST_F(Commands, EverySimdTargetGivesTheSameFile) {
  const Words targets = kickdrift({"devices", "--json"}).json()["simd_targets"];
  ASSERT_FALSE(targets.empty());
  for (const std::string& target : targets) {
    execute(run(target) + Words{"--simd", target});
    EXPECT_TRUE(equals_unbroken(target)) << target;
  }
}

TEST_F(Commands, FiveShardsMergeIntoTheWhole) {
  settings = {"output.snapshots=3"};
  Words parts;
  for (const std::string index : {"3", "1", "4", "0", "2"}) {
    kickdrift({"run", "sweep.toml", "--set", settings[0], "--shard", index + "/5"});
    parts.push_back("sweep.part-" + index + "-of-5.h5");
  }
  EXPECT_THAT(kickdrift({"export", parts[0]}).out, testing::ContainsRegex("\n3,[^\n]*\n8,"));
  EXPECT_TRUE(ended_with(kickdrift(Words{"merge", "-o", "out.h5"} + parts), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Commands, ExportReplacesATableOnlyWhenTold) {
  execute(run("out.h5"));
  const Words to_file = {"export", "out.h5", "-o", "table.csv"};
  folder.write("table.csv", "precious");
  EXPECT_TRUE(ended_with(kickdrift(to_file), 2, "already exists"));
  EXPECT_TRUE(
      ended_with(execute(program + to_file + Words{"--overwrite"}, {1000}), 1, "too large"));
  EXPECT_EQ(read_file(folder / "table.csv"), "precious");
  EXPECT_TRUE(ended_with(kickdrift(to_file + Words{"--overwrite"}), 0));
  EXPECT_EQ(read_file(folder / "table.csv"), kickdrift({"export", "out.h5"}).out);
}

TEST_F(Commands, TheStoredRunFileRepeatsTheRun) {
  settings = {"integrate.dt=0.02", "body.c.z={ values = [0.1, 0.3] }"};
  execute(run("out.h5"));
  folder.write("again.toml", kickdrift({"info", "out.h5", "--run-file"}).out);
  kickdrift({"run", "again.toml"});
  EXPECT_TRUE(same_datasets(folder / "again.h5", folder / "out.h5"));
}

TEST_F(Commands, HelpHasExamples) {
  EXPECT_THAT(kickdrift({"--version"}).out, testing::MatchesRegex("kickdrift [0-9.]+\n"));
  for (const Words& command : {Words{}, {"run"}, {"info"}, {"export"}, {"merge"}}) {
    const Ending ending = kickdrift(command + Words{"--help"});
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.out, HasSubstr("Example"));
  }
}

TEST_F(Commands, ProgressIsABarOnATerminalAndLinesInALog) {
  settings = {"integrate.t_end=1e9", "stop.escape=", "stop.encounter="};
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const Words light = {"--threads", "1"};
  Process logged(run("log.h5") + light, folder);
  {
    Process shown(Words{"env", "TERM=xterm"} + run("bar.h5") + light, folder,
                  {.terminal = ptsname(terminal)});
    std::string screen;
    EXPECT_TRUE(shown.wait_until([&] {
      std::array<char, 256> text{};
      screen.append(text.data(), std::max<ssize_t>(0, read(terminal, text.data(), text.size())));
      return screen.find(" left") != std::string::npos;
    }));
    EXPECT_THAT(screen, testing::ContainsRegex("\r\\[[#.]+\\] [0-9.]+% in .* steps/s"));
  }
  close(terminal);
  EXPECT_TRUE(logged.wait_until([&] { return logged.errors().ends_with(" left\n"); }));
  EXPECT_EQ(logged.errors().find_first_of("\r\x1b"), std::string::npos);
}

}  // namespace
}  // namespace kickdrift::results
