#include "cli/program.hpp"

namespace kickdrift::results {
namespace {

using CheckCommands = Program;

TEST_F(CheckCommands, SchemesListsAndAnalyses) {
  EXPECT_THAT(kickdrift({"schemes"}).out, testing::HasSubstr("\nkahan-li-8 "));
  EXPECT_EQ(kickdrift({"schemes", "chin-c", "--json"}).json()["order"], 4);
  const std::string stages = R"(integrate.scheme={ stages = [["kick", 1], ["drift", 1]] })";
  EXPECT_EQ(kickdrift({"schemes", "sweep.toml", "--set", stages, "--json"}).json()["order"], 1);
  EXPECT_TRUE(ended_with(kickdrift({"schemes", "leapfrogg"}), 2, "did you mean 'leapfrog'"));
}

TEST_F(CheckCommands, ValidatePassesTheCpu) {
  const Words command = {"validate", "sweep.toml", "--effort", "0.01", "--members", "3"};
  const Ending ending = kickdrift(command + Words{"--backend", "cpu", "--json"});
  ASSERT_TRUE(ended_with(ending, 0));
  EXPECT_EQ(ending.json()["passed"], true);
  EXPECT_EQ(ending.json()["members"].size(), 3U);
  EXPECT_TRUE(ended_with(kickdrift(command + Words{"--backend", "reference"}), 2, "cuda or cpu"));
}

TEST_F(CheckCommands, CompareTriesTheSchemesAskedFor) {
  const Ending ending =
      kickdrift({"compare", "sweep.toml", "--schemes", "2B,KL8", "--effort", "0.01", "--json"});
  ASSERT_TRUE(ended_with(ending, 0));
  EXPECT_EQ(ending.json()["trials"].front()["scheme"], "position-verlet");
  EXPECT_EQ(ending.json()["cheapest"].back()["scheme"], "kahan-li-8");
}

}  // namespace
}  // namespace kickdrift::results
