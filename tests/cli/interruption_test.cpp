#include <unistd.h>

#include <chrono>
#include <csignal>
#include <numeric>
#include <random>
#include <thread>

#include "cli/program.hpp"
#include "kickdrift/result.hpp"

namespace kickdrift::results {
namespace {

class Interruption : public Program {
 protected:
  Interruption() {
    settings = {"integrate.dt=0.002", "ensemble.samples=16", "output.snapshots=12"};
  }

  void expect_kills_to_change_no_bit(int count);

  std::uint64_t pending() const {
    return read_result_info(folder / "out.h5").totals.count(Status::pending);
  }
};

void Interruption::expect_kills_to_change_no_bit(int count) {
  // A checkpoint at every chance keeps the run writing for much of its time.
  settings.emplace_back("output.checkpoint_seconds=0");
  const auto began = std::chrono::steady_clock::now();
  ASSERT_TRUE(ended_with(execute(run("whole.h5") + Words{"--batch", "32"}), 0));
  const auto duration = std::chrono::steady_clock::now() - began;

  std::mt19937 random(2024);
  int kills_with_state = 0;
  for (int kills = 0; kills < count;) {
    const Words division = {"--batch", std::to_string(16 + random() % 48), "--threads",
                            std::to_string(1 + random() % 2)};
    Process process(run("out.h5") + division + Words{"--resume"}, folder);
    // The line comes just before the first write.
    process.wait_until([&] { return !process.errors().empty(); });
    std::this_thread::sleep_for(duration * (random() % 1000) / 4000);
    process.signal(SIGKILL);
    const Ending ending = process.wait();
    ASSERT_THAT(ending.status, testing::AnyOf(0, -SIGKILL)) << ending.err;
    ASSERT_THAT(ending.err, testing::Not(testing::HasSubstr("warning")));
    kills += ending.status == 0 ? 0 : 1;
    kills_with_state += folder.saved_batches("out.h5").empty() ? 0 : 1;
    if (std::filesystem::exists(folder / "out.h5")) {
      ASSERT_TRUE(agrees_so_far(folder / "out.h5", folder / "whole.h5")) << "kill " << kills;
      if (read_result_info(folder / "out.h5").header.complete) {
        std::filesystem::remove(folder / "out.h5");
      }
    }
  }
  EXPECT_GT(kills_with_state, 0);
  EXPECT_TRUE(ended_with(execute(run("out.h5") + Words{"--resume"}), 0));
  EXPECT_TRUE(same_datasets(folder / "out.h5", folder / "whole.h5"));
}

TEST_F(Interruption, FiftyKillsChangeNoBit) {
  expect_kills_to_change_no_bit(50);
}

TEST_F(Interruption, KillsAmidEncountersAndMergersChangeNoBit) {
  folder.write("sweep.toml", R"(
    stop = {escape = 10, on_escape = "remove", on_collision = "merge"}
    body = [{m = 1, radius = 0.02},
            {count = 3, m = 2e-3, radius = 0.002, a = "1.25^index", inc = {rayleigh = 2}, mean_anomaly = {uniform = [0, 360]}},
            {count = 4, a = {uniform = [0.5, 3]}, e = 0.3, peri = {uniform = [0, 360]}}]
    integrate = {split = "hybrid", dt = 0.2, t_end = 1000})");
  settings = {"ensemble.samples=40", "output.snapshots=4"};
  expect_kills_to_change_no_bit(12);
}

TEST_F(Interruption, SignalsSaveTheWorkAndSetTheStatus) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string output = std::to_string(signal) + ".h5";
    const Ending stopped = interrupt(run(output) + Words{"--json"}, output, signal);
    ASSERT_TRUE(ended_with(stopped, 128 + signal, "--resume"));
    const Ending resumed = execute(run(output) + Words{"--resume", "--json"});
    EXPECT_TRUE(equals_unbroken(output));
    const std::vector<double> steps = values(folder / output, "steps");
    EXPECT_EQ(double{stopped.json()["member_steps"]} + double{resumed.json()["member_steps"]},
              std::accumulate(steps.begin(), steps.end(), 0.0));
  }
}

TEST_F(Interruption, ASecondRunIsRefusedButReadersAreNot) {
  settings = {"integrate.t_end=1e9", "stop.escape=", "stop.encounter="};
  Process first(run("out.h5") + Words{"--threads", "1"}, folder);
  ASSERT_TRUE(first.wait_until([&] { return std::filesystem::exists(folder / "out.h5"); }));
  for (const char* way : {"--resume", "--overwrite"}) {
    EXPECT_TRUE(ended_with(execute(run("out.h5") + Words{way}), 2, "another run is writing"));
  }
  EXPECT_THAT(kickdrift({"info", "out.h5"}).out, testing::HasSubstr("40 pending"));
  // It would take days, so it can only end by obeying.
  first.signal(SIGTERM);
  EXPECT_EQ(first.wait().status, 128 + SIGTERM);
}

TEST_F(Interruption, AWriteErrorLosesNothingAndClaimsNothing) {
  const Words resume = run("out.h5") + Words{"--resume"};
  for (const std::uint64_t limit : {2000, 100000}) {
    EXPECT_TRUE(ended_with(execute(resume, {limit}), 1, "File too large"));
    EXPECT_EQ(folder.contents().size(), 1);
  }
  interrupt(resume, "out.h5", SIGTERM);
  const std::uint64_t pending_before = pending();
  // All but the last snapshot fits.
  const std::uint64_t limit = std::filesystem::file_size(folder / "out.h5") - 20000;
  EXPECT_TRUE(ended_with(execute(resume, {limit}), 1, "cannot write out.h5: File too large"));
  // Only the two members under way can have had their last snapshot already.
  EXPECT_THAT(pending(), testing::AnyOf(pending_before, pending_before - 2));
  EXPECT_TRUE(ended_with(execute(resume), 0));
  EXPECT_TRUE(equals_unbroken("out.h5"));
}

TEST_F(Interruption, AReadOnlyFolderIsNamedAndLeftAsItWas) {
  namespace fs = std::filesystem;
  interrupt(run("out.h5"), "out.h5", SIGTERM);
  fs::create_directory(folder / "out.h5.checkpoint");  // A stop between batches leaves none.
  execute(run("done.h5"));
  const auto before = folder.contents();
  const auto set_writable = [&](fs::perm_options change) {
    for (const fs::path& path : {folder.path(), folder / "out.h5.checkpoint"}) {
      fs::permissions(path, fs::perms::owner_write, change);
    }
  };
  set_writable(fs::perm_options::remove);
  const Surroundings mortal{.obey_permissions = true};
  EXPECT_TRUE(ended_with(execute(run("new.h5"), mortal), 1, "Permission denied"));
  EXPECT_TRUE(ended_with(execute(run("out.h5") + Words{"--resume"}, mortal), 1, "cannot write in"));
  EXPECT_TRUE(ended_with(execute(run("done.h5") + Words{"--resume"}, mortal), 0));
  set_writable(fs::perm_options::add);
  EXPECT_TRUE(folder.contents() == before);
}

TEST_F(Interruption, AnExportLeavesNoDraft) {
  settings = {"ensemble.samples=3000", "integrate.t_end=0"};
  execute(run("out.h5") + Words{"--discard-state"});
  const Words command = program + Words{"export", "out.h5", "--bodies", "-o", "table.csv"};
  const auto stop_export = [&](int signal) {
    Process process(command, folder);
    process.wait_until(
        [&] { return std::distance(std::filesystem::directory_iterator(folder.path()), {}) > 2; });
    process.signal(signal);
    return process.wait().status;
  };
  // On a busy machine the export can be over before the signal is sent.
  const int status = stop_export(SIGTERM);
  EXPECT_TRUE(std::filesystem::remove(folder / "table.csv") || status == 128 + SIGTERM);
  EXPECT_EQ(folder.contents().size(), 2);
  stop_export(SIGKILL);
  EXPECT_TRUE(ended_with(execute(command + Words{"--overwrite"}), 0));
  EXPECT_EQ(folder.contents().size(), 3);
}

}  // namespace
}  // namespace kickdrift::results
