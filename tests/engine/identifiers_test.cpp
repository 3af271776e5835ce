// Catalogue numbers that a double would round.

#include <fstream>
#include <sstream>

#include "engine/runs.hpp"

namespace kickdrift::results {
namespace {

using testing::HasSubstr;

class Identifiers : public Runs {
 protected:
  Identifiers() {
    text =
        "[ensemble]\ntable = 't.csv'\nsamples = 2\n[[body]]\nm = 1\n[[body]]\na = 'a'\n"
        "[integrate]\ndt = 0.01\nt_end = 0.1\n";
    std::ofstream(folder / "t.csv") << "a,gaia\n1,9223372036854775807\n2,9007199254740993\n";
  }

  static std::string exported(const std::filesystem::path& file) {
    std::ostringstream table;
    export_csv(file, table, ExportRows::members);
    return table.str();
  }
};

TEST_F(Identifiers, KeepEveryDigitThroughShardsAndALaterRun) {
  std::vector<std::filesystem::path> parts;
  for (std::uint64_t index = 0; index < 3; ++index) {
    options.output = parts.emplace_back(folder / ("part" + std::to_string(index)));
    options.shard = {index, 3};
    go();
  }
  merge(parts, out, IfExists::refuse);
  EXPECT_THAT(exported(out), testing::AllOf(HasSubstr("\n1,1,1,9223372036854775807,"),
                                            HasSubstr("\n2,2,2,9007199254740993,")));
  text =
      "ensemble.from = { file = 'out.h5', members = [3, 0] }\n[integrate]\ndt = 0.01\nt_end = 0.1";
  go_unbroken();
  EXPECT_THAT(
      exported(whole),
      testing::ContainsRegex("\n0,[^\n]*,9007199254740993,[^\n]*\n1,[^\n]*,9223372036854775807,"));
}

TEST_F(Identifiers, TooLongForAnIntegerGetAWarningUnlessTheyAreRoundNumbers) {
  std::ofstream(folder / "t.csv") << "a,id,kg\n1,123456789012345678901,5972000000000000000000000\n";
  overrides = {"ensemble.samples=1"};
  EXPECT_THAT(sweep().plan().warnings, testing::ElementsAre(HasSubstr("'id' has whole numbers")));
}

}  // namespace
}  // namespace kickdrift::results
