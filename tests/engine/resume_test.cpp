#include <cmath>
#include <fstream>

#include "engine/runs.hpp"

namespace kickdrift::results {
namespace {

using testing::HasSubstr;
using Resume = Runs;

TEST_F(Resume, ACancelledRunKeepsWhatEndedAndMarksTheRestPending) {
  const RunSummary summary = go_until(7);
  EXPECT_FALSE(summary.complete);
  EXPECT_EQ(summary.totals.count(Status::pending), 24);
  EXPECT_FALSE(read_result_info(out).header.complete);
  EXPECT_TRUE(std::isnan(values(out, "energy_error")[16]));
  EXPECT_TRUE(std::isnan(values(out, "final_position").back()));
  go_unbroken();
  EXPECT_TRUE(agrees_so_far(out, whole));
}

TEST_F(Resume, RepeatsNoStepAndChangesNoBit) {
  const std::vector<std::vector<std::string>> variants = {
      {"output.snapshots=9", "output.elements=true", "output.megno=true"},
      {"integrate.precision=single"},
      {"integrate.precision=double-double", "integrate.dt=0.05"},
      {"integrate.split=kepler", "integrate.scheme=saba-2", "system.softening="},
      {"integrate.split=regularized", "integrate.scheme=", "integrate.tolerance=1e-9",
       "system.softening="},
      {"body.c.m=0"}};
  for (const auto& variant : variants) {
    SCOPED_TRACE(variant[0]);
    overrides = variant;
    options.if_exists = IfExists::overwrite;
    options.batch_size = 16;
    const std::int64_t before = go_until(7).member_steps;
    // Smaller batches than were saved, and one thread.
    options.if_exists = IfExists::resume;
    options.batch_size = 5;
    options.backend.threads = 1;
    warnings.clear();
    const std::int64_t after = go().member_steps;
    EXPECT_EQ(before + after, go_unbroken().member_steps);
    EXPECT_TRUE(same_datasets(out, whole));
    EXPECT_THAT(warnings, testing::Not(HasSubstr("start again")));
  }
}

TEST_F(Resume, OverlappingCheckpointsGiveTheNewestState) {
  std::int64_t steps = go_until(3).member_steps;
  options.batch_size = 5;
  steps += go_until(9).member_steps;
  options.batch_size = 40;
  steps += go().member_steps;
  EXPECT_EQ(steps, go_unbroken().member_steps);
  EXPECT_TRUE(same_datasets(out, whole));
}

TEST_F(Resume, AFinishedRunIsLeftAlone) {
  go();
  const auto before = folder.contents();
  const RunSummary again = go();
  EXPECT_TRUE(again.already_complete);
  EXPECT_EQ(again.member_steps, 0);
  EXPECT_TRUE(folder.contents() == before);
}

TEST_F(Resume, AnotherKindOfRecordRestartsTheMembersUnderWay) {
  overrides = {"output.snapshots=9", "integrate.t_end=2"};
  go_until(1);
  options.backend.name = "reference";
  go();
  EXPECT_THAT(warnings, HasSubstr("members that were under way start again"));
  EXPECT_EQ(read_result_info(out).header.backend, "cpu; reference");
  go_unbroken();
  const std::vector<double> mixed = values(out, "final_position");
  const std::vector<double> reference = values(whole, "final_position");
  EXPECT_TRUE(std::equal(mixed.begin() + 16 * 9, mixed.end(), reference.begin() + 16 * 9));
}

TEST_F(Resume, ADamagedCheckpointCostsOnlyTime) {
  options.keep_state = false;
  const std::vector<std::function<void(std::string&)>> damages = {
      [](std::string& bytes) { bytes.clear(); },
      [](std::string& bytes) { bytes.resize(bytes.size() / 2); },
      [](std::string& bytes) { bytes[bytes.size() - 100] ^= 1; },
      [](std::string& bytes) { bytes[8] = 2; }};
  for (const auto& damage : damages) {
    std::filesystem::remove(out);
    go_until(7);
    ASSERT_EQ(folder.saved_batches("out.h5").size(), 1);
    const std::filesystem::path saved_batch = folder.saved_batches("out.h5")[0];
    std::string bytes = read_file(saved_batch);
    damage(bytes);
    std::ofstream(saved_batch, std::ios::binary) << bytes;
    warnings.clear();
    go();
    EXPECT_THAT(warnings, HasSubstr(saved_batch.string() + " cannot be used"));
    EXPECT_TRUE(equals_unbroken());
    EXPECT_EQ(folder.contents().size(), 1);
  }
}

TEST_F(Resume, AnotherRunsCheckpointIsNotUsed) {
  options.keep_state = false;
  overrides = {"ensemble.seed=8"};
  go_until(7);
  const std::string foreign = read_file(folder.saved_batches("out.h5").at(0));
  std::filesystem::remove(out);
  overrides = {};
  go_until(7);
  std::ofstream(folder.saved_batches("out.h5").at(0), std::ios::binary) << foreign;
  go();
  EXPECT_THAT(warnings, HasSubstr("belongs to another run"));
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, AResultOlderThanItsCheckpointGetsItsSnapshotsAgain) {
  overrides = {"output.snapshots=9"};
  go_until(1);
  const std::string backup = read_file(out);
  options.batch_size = 8;
  go_until(9);
  folder.write("out.h5", backup);
  go();
  EXPECT_THAT(warnings, HasSubstr("lacks snapshots"));
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, NamesWhatChangedAndTouchesNothing) {
  folder.write("rows.csv", "shift\n0.1\n0.2\n");
  text += "[output]\ncheckpoint_seconds = 100\n";
  overrides = {"ensemble.table=rows.csv", "body.a.z=shift"};
  go_until(7);
  const auto before = folder.contents();
  const auto refused_with = [&](const std::string& change, const std::string& message) {
    overrides.push_back(change);
    EXPECT_REFUSED(go(), message);
    overrides.pop_back();
  };
  refused_with("integrate.dt=0.02", "integrate.dt was 0.01 and is now 0.02");
  refused_with("integrate.dt=0.0100000000000000000001", "integrate.dt was 0.01 and");
  refused_with("body.b.vz=0.1", "body[1].vz was left out and is now 0.1");
  refused_with("integrate.t_end=20", "Finish the run with its own t_end first");
  options.shard = {1, 2};
  EXPECT_REFUSED(go(), "--shard was 0/1 and is now 1/2");
  options.shard = {};
  EXPECT_TRUE(folder.contents() == before);

  folder.write("rows.csv", "shift\n0.1\n0.3\n");
  EXPECT_REFUSED(go(), "the table rows.csv has changed");
  folder.write("rows.csv", "shift\n0.1\n0.2\n");

  text = "# A remark.\n" + text;
  overrides.insert(overrides.end(), {"integrate.dt=1e-2", "output.checkpoint_seconds=5"});
  EXPECT_TRUE(go().complete);
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, RefusesAxesInAnotherOrder) {
  const std::string p = "p = { values = [1, 2] }\n";
  const std::string q = "q = { values = [3, 4] }\n";
  const std::string rest = "[[body]]\nm = 'p * q'\n[integrate]\ndt = 1\nt_end = 1\n";
  text = "[parameters]\n" + p + q + rest;
  go();
  text = "[parameters]\n" + q + p + rest;
  EXPECT_REFUSED(go(), "another order");
}

TEST_F(Resume, AFailingDeviceLosesNoEarlierBatch) {
  options.backends = {
      std::make_shared<StallingBackend>(1, 7, [] { throw RunError("it fell off"); })};
  EXPECT_THAT([&] { go(); }, testing::ThrowsMessage<RunError>("it fell off"));
  EXPECT_EQ(read_result_info(out).totals.count(Status::pending), 24);
  options.backends = {};
  go();
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, ACheckpointThatCannotBeWrittenLeavesTheLastOne) {
  options.keep_state = false;
  go_until(3);
  const std::filesystem::path saved_batch = folder.saved_batches("out.h5").at(0);
  const std::string saved = read_file(saved_batch);
  // A folder in the place of the next file makes writing it fail.
  options.on_start = [&](const RunPreview&) {
    std::filesystem::create_directory(folder / "out.h5.checkpoint/1.partial");
  };
  options.batch_size = 4;
  EXPECT_THAT([&] { go_until(9); }, testing::ThrowsMessage<RunError>(HasSubstr("cannot write")));
  EXPECT_EQ(read_file(saved_batch), saved);
  EXPECT_EQ(read_result_info(out).totals.count(Status::pending), 20);
  options.on_start = {};
  go();
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, ACallbackThatThrowsSavesTheStateFirst) {
  options.keep_state = false;
  std::atomic<bool> reached = false;
  options.backends = {std::make_shared<StallingBackend>(0, 7, [&] { reached = true; })};
  options.on_progress = [&, caller = std::this_thread::get_id()](const RunProgress&) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    if (reached) {
      throw std::logic_error("interrupted");
    }
  };
  EXPECT_THROW(go(), std::logic_error);
  EXPECT_EQ(folder.saved_batches("out.h5").size(), 1);
}

TEST_F(Resume, TwoRunsCannotWriteOneOutputUnderAnyName) {
  std::filesystem::create_symlink(out, elsewhere / "alias.h5");
  RunOptions second = options;
  second.output = elsewhere / "alias.h5";
  int attempts = 0;
  options.on_start = [&](const RunPreview&) {
    EXPECT_REFUSED(run(sweep(), second), "another run is writing");
    ++attempts;
  };
  go();
  EXPECT_EQ(attempts, 1);
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Resume, OverwritingKeepsTheOldResultUntilTheNewOneExists) {
  go();
  const auto before = folder.contents();
  options.if_exists = IfExists::overwrite;
  options.cancel = [] { return true; };
  EXPECT_FALSE(go().complete);
  EXPECT_TRUE(folder.contents() == before);
}

}  // namespace
}  // namespace kickdrift::results
