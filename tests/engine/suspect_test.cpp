#include <sstream>

#include "engine/runs.hpp"
#include "engine/suspect_warning.hpp"
#include "output/written.hpp"

namespace kickdrift::results {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

/// Doubts the second member of a batch, and the last body of its last member.
struct DoubtingBackend final : WrappedBackend {
  struct Doubting final : WrappedIntegration {
    using WrappedIntegration::WrappedIntegration;

    Outcomes finish() override {
      Outcomes outcomes = real->finish();
      outcomes.members.at(1).suspect = suspect::energy;
      outcomes.body_suspect.assign(outcomes.body_status.size(), 0);
      outcomes.body_suspect.back() = suspect::energy;
      return outcomes;
    }
  };

  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
    return std::make_unique<Doubting>(WrappedBackend::start(problem, members));
  }
};

class Suspects : public Runs {
 protected:
  Suspects() { text = circle + "[[body]]\na = { values = [2, 3, 4, 5] }\n"; }
};

TEST_F(Suspects, AreStoredCountedExportedAndWarnedOf) {
  options.backends = {std::make_shared<DoubtingBackend>()};
  EXPECT_EQ(go().totals.suspect, 2);
  EXPECT_THAT(values(out, "suspect"), ElementsAre(0, 1, 0, 0));
  EXPECT_THAT(values(out, "body_suspect"), ElementsAre(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1));
  EXPECT_THAT(warnings,
              HasSubstr("2 of 4 members (50%) are suspect, with 1 massless body: the en"));
  std::ostringstream table;
  export_csv(out, table, ExportRows::bodies);
  EXPECT_THAT(table.str(), HasSubstr(",suspect,body_suspect\n"));
  EXPECT_THAT(table.str(), testing::EndsWith(",0,1\n"));

  warnings.clear();
  EXPECT_TRUE(go().already_complete);
  EXPECT_THAT(warnings, HasSubstr("2 of 4 members"));
}

TEST_F(Suspects, ASoundRunHasNoneEvenWhileMembersArePending) {
  options.batch_size = 2;
  EXPECT_EQ(go_until(0.5).totals.suspect, 0);
  EXPECT_THAT(values(out, "suspect"), testing::Each(0));
  EXPECT_THAT(values(out, "body_suspect"), testing::Each(0));
  EXPECT_EQ(go().totals.suspect, 0);
  EXPECT_EQ(warnings, "");
}

TEST_F(Suspects, GetARemedyThatSuitsTheMethod) {
  const auto remedy = [&](const std::vector<std::string>& method) {
    const ResultTotals totals{.status_counts = {0, 1}, .suspect = 1, .suspect_bits = 1};
    return suspect_warning(sweep_of(text, method).plan(), totals);
  };
  EXPECT_THAT(remedy({}), testing::AllOf(HasSubstr("Shorten dt"), HasSubstr("regularized")));
  EXPECT_THAT(remedy({"integrate.steps=10"}), HasSubstr("Raise steps"));
  EXPECT_THAT(
      remedy({"integrate.scheme=", "integrate.tolerance=0.1", "integrate.split=regularized"}),
      testing::AllOf(HasSubstr("Lower tolerance"), Not(HasSubstr("regularized"))));
  text += "[[body]]\nname = 'dust'\ncount = 5000\na = '6 + index'\n";
  EXPECT_THAT(remedy({}), Not(HasSubstr("tolerance")));
}

}  // namespace
}  // namespace kickdrift::results
