// What the descriptions and the table of rules promise.

#include <fstream>
#include <sstream>

#include "backends/fixtures.hpp"
#include "components/rules.hpp"
#include "support/refusal.hpp"

namespace kickdrift::testing_backends {
namespace {

std::string manual(const std::string& page) {
  std::stringstream text;
  text << std::ifstream(KICKDRIFT_SOURCE_DIR "/docs/" + page).rdbuf();
  return text.str();
}

TEST(Rules, AreTheRowsOfTheManualsLimits) {
  std::string rows = "|---|---|\n";
  for (const Rule& rule : rules()) {
    rows += std::string("| ") + rule.manual + " |\n";
  }
  EXPECT_THAT(manual("limits.md"), testing::HasSubstr(rows + "\n"));
}

TEST(Rules, RefuseAComponentThatABackEndDoesNotName) {
  Case c = four_bodies();
  const Capabilities simple = {"simple", {"kinetic", "gravity", "resolution"}};
  check_rules({c.problem, &simple});
  c.problem.stops.escape = 5;
  EXPECT_REFUSED(check_rules({c.problem, &simple}), "the simple back end lacks 'escape'");
}

TEST(Components, HaveTheirKeysAndDatasetsInTheManual) {
  const std::string keys = manual("run-file.md") + manual("forces.md");
  for (const components::Component& component : components::all()) {
    for (const components::Key& key : component.keys) {
      EXPECT_THAT(keys, testing::HasSubstr("`" + std::string(key.name) + "`"));
    }
    for (const components::Dataset& dataset : component.datasets) {
      EXPECT_THAT(manual("results.md"), testing::HasSubstr(std::string("`") + dataset.name + "`"));
    }
  }
}

TEST(SavedState, OfAnotherComponentOrVersionIsRefused) {
  const auto backend = make_backend("cpu");
  Case c = four_bodies();
  c.problem.least_separation = true;
  const auto run = backend->start(c.problem, c.members);
  std::vector<double> saved = run->save();
  run->restore(saved);
  saved.back() += 1;  // The version of the last component.
  EXPECT_REFUSED(run->restore(saved), "another run");
}

}  // namespace
}  // namespace kickdrift::testing_backends
