#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "components/component.hpp"
#include "models/figures.hpp"
#include "models/measures.hpp"

namespace kickdrift::papers {
namespace {

class Papers : public testing::TestWithParam<std::size_t> {};

TEST_P(Papers, AreReproducedAndOnThePage) {
  const Table table = all_tables[GetParam()]();
  SCOPED_TRACE(table.title);
  ASSERT_FALSE(table.figures.empty());
  for (const Figure& figure : table.figures) {
    EXPECT_NEAR(figure.ours, figure.expected, figure.tolerance) << figure.label;
  }
  std::ostringstream page;
  page << std::ifstream(KICKDRIFT_SOURCE_DIR "/docs/papers.md").rdbuf();
  EXPECT_TRUE(page.str().find(to_markdown(table)) != std::string::npos)
      << "run `tools/build papers` for:" << to_markdown(table);
}

INSTANTIATE_TEST_SUITE_P(Table, Papers, testing::Range<std::size_t>(0, std::size(all_tables)));

TEST(EveryScheme, IsSymplecticIfAndOnlyIfItClaimsToBe) {
  // A potential with no symmetry to hide a defect, and a step long enough for order 16 to show one.
  const Case c = cases::model("henon-heiles", "0.9 0.4 0 0.1 0.8 0", {}, 0.75, 1);
  for (const Scheme& scheme : schemes()) {
    if (traits_of(scheme).symplectic) {
      EXPECT_LT(symplectic_defect(c, scheme), defect_resolution) << scheme.name;
    } else {
      EXPECT_GT(symplectic_defect(c, scheme), 100 * defect_resolution) << scheme.name;
    }
  }
}

TEST(EveryScheme, OfPlainStagesKeepsItsOrderAndTheFormInTheSectorBend) {
  for (const Scheme& scheme : schemes()) {
    if (!is_plain(scheme)) {
      continue;
    }
    for (int form = 0; form < 3; ++form) {
      // Two schemes need H quadratic in the momenta, as only the expanded forms are.
      const int order =
          form == 0 && scheme.name.starts_with("blanes-moan-rkn-6") ? 4 : scheme.order;
      SCOPED_TRACE(scheme.name + " in form " + std::to_string(form));
      // Few enough steps to stay above rounding; the next order then shifts it by up to a third.
      EXPECT_NEAR(order_of(sector_bend(form), scheme,
                           order >= 12  ? 2
                           : order >= 8 ? 8
                                        : 64),
                  order, 0.35);
      if (traits_of(scheme).symplectic) {
        Case c = sector_bend(form);
        c.problem.t_end = 0.125;  // A triple jump's substeps must not lose the particle.
        EXPECT_LT(symplectic_defect(c, scheme), defect_resolution);
      }
    }
  }
}

}  // namespace
}  // namespace kickdrift::papers
