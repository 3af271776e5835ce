#include "engine/runs.hpp"

namespace kickdrift::results {
namespace {

using Extension = Runs;

TEST_F(Extension, GoesOnFromTheKeptStateToTheBitsOfALongerRun) {
  // No end is a multiple of the step.
  overrides = {"output.megno=true", "integrate.t_end=4.003"};
  std::int64_t steps = go().member_steps;
  for (const char* t_end : {"integrate.t_end=9.007", "integrate.t_end=15.004"}) {
    overrides[1] = t_end;
    options.batch_size -= 3;
    steps += go().member_steps;
    EXPECT_TRUE(equals_unbroken());
  }
  EXPECT_EQ(warnings, "");
  // Each member repeats at most the part-step at each earlier end.
  EXPECT_LE(steps, go_unbroken().member_steps + 2 * 40);
  EXPECT_EQ(read_result_info(out).header.t_end, 15.004);
}

TEST_F(Extension, WorksBackwards) {
  overrides = {"integrate.t_end=-3"};
  go();
  overrides = {"integrate.t_end=-8"};
  go();
  EXPECT_EQ(warnings, "");
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Extension, OfARunOfNoLengthGoesEitherWay) {
  for (const char* t_end : {"integrate.t_end=-1", "integrate.t_end=3.5"}) {
    std::filesystem::remove(out);
    overrides = {"integrate.t_start=0.1", "integrate.t_end=0.1", "output.megno=true"};
    go();
    overrides[1] = t_end;
    go();
    EXPECT_TRUE(equals_unbroken()) << t_end;
  }
  EXPECT_THAT(warnings, testing::Not(testing::HasSubstr("start again")));
}

TEST_F(Extension, MayTurnRoundUntilItIsDone) {
  overrides = {"integrate.t_end=0"};
  go();
  overrides = {};
  go_until(9);
  overrides = {"integrate.t_end=-2"};
  go();
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Extension, LeavesTheShorterResultUntilItIsDone) {
  overrides = {"integrate.t_end=4"};
  go();
  const std::string shorter = read_file(out);
  overrides = {};
  EXPECT_FALSE(go_until(9).complete);
  EXPECT_TRUE(read_file(out) == shorter);
  EXPECT_TRUE(go().complete);
  EXPECT_EQ(warnings, "");
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Extension, DoesNotUseStateFromBeyondItsEnd) {
  overrides = {"integrate.t_end=4"};
  go();
  overrides = {};
  go_until(9);
  overrides = {"integrate.t_end=6"};
  go();
  EXPECT_THAT(warnings, testing::HasSubstr("saved for another t_end"));
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Extension, StartsAgainWhereNoStateCanServe) {
  for (const std::string snapshots : {"output.snapshots=0", "output.snapshots=4"}) {
    std::filesystem::remove(out);
    options.keep_state = snapshots.ends_with('4');
    overrides = {snapshots, "integrate.t_end=4"};
    go();
    EXPECT_EQ(folder.contents().size(), 1);
    overrides = {snapshots};
    warnings.clear();
    go();
    EXPECT_THAT(warnings, testing::HasSubstr("start again from t_start"));
    EXPECT_TRUE(equals_unbroken());
  }
}

TEST_F(Extension, IsRefusedWhereItWouldChangeTheStepsTaken) {
  go();
  overrides = {"integrate.t_end=3"};
  EXPECT_REFUSED(go(), "not shortened");
  overrides = {"integrate.t_end=-30"};
  EXPECT_REFUSED(go(), "not shortened");
  std::filesystem::remove(out);
  overrides = {"integrate.steps=100"};
  go();
  overrides.emplace_back("integrate.t_end=30");
  EXPECT_REFUSED(go(), "Only a run that gives dt");
}

TEST_F(Extension, KeptStateTakesAboutAsMuchDiskAsTheResult) {
  overrides = {"ensemble.samples=200", "integrate.t_end=0.5"};
  options.batch_size = 0;
  go();
  double kept = 0;
  for (const auto& saved_batch : folder.saved_batches("out.h5")) {
    kept += static_cast<double>(std::filesystem::file_size(saved_batch));
  }
  EXPECT_GT(kept, 0);
  EXPECT_LT(kept, 1.25 * static_cast<double>(std::filesystem::file_size(out)));
}

}  // namespace
}  // namespace kickdrift::results
