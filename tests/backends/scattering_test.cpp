// The stop `resolved` and the outcomes that it tells.

#include <fmt/core.h>

#include <algorithm>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Scatterings : public OnBackend {};
INSTANTIATE_ON(Scatterings, every_backend);

Scattering outcome(const Outcomes& outcomes, std::size_t member = 0) {
  return static_cast<Scattering>(outcomes.measures.at("outcome").at(member));
}

Case scattering(const std::string& bodies, const std::string& stop = "",
                const std::string& method = "split = 'regularized', tolerance = 1e-14") {
  return from_run_file(
      fmt::format("body = [{}]\nintegrate = {{{}, t_end = 1000}}\nstop = {{resolved = true{}}}",
                  bodies, method, stop));
}

// By IAS15 and heyoka, with Fewbody's rules tested at whole times.
TEST_P(Scatterings, EndAsInOtherCodes) {
  struct Row {
    double vx, b;
    Scattering outcome;
    double over, a, e;
    std::vector<double> companions;
  };
  using enum Scattering;
  for (const Row& row : {Row{2.5, 0.4, ionized, 24, NAN, NAN, {-1, -1, -1}},
                         Row{2.5, 1.2, preserved, 85, 1.535880100, 0.439208206, {1, 0, -1}},
                         Row{0.7, 6.0, preserved, 163, 0.999492635, 0.010454618, {1, 0, -1}},
                         Row{0.7, 1.0, preserved, 639, 0.977345917, 0.974950738, {1, 0, -1}},
                         Row{0.7, -1.0, exchange, 159, 0.728295122, 0.913155347, {2, -1, 0}}}) {
    if (GetParam() == "cuda" && row.over > 30) {
      continue;  // The emulator would take minutes.
    }
    const Outcomes outcomes = run(scattering(fmt::format(
        "{{m = 1}}, {{m = 1, a = 1, inc = 30, node = 40, mean_anomaly = 50, as_pair = true}},"
        "{{m = 1, around = 'inner', x = -60, y = {}, vx = {}}}",
        row.b, row.vx)));
    EXPECT_EQ(outcomes.members[0].status, Status::resolved);
    EXPECT_EQ(outcome(outcomes), row.outcome) << row.b;
    EXPECT_EQ(outcomes.measures.at("companion"), row.companions);
    // We look every four steps, of up to a quarter of the period.
    EXPECT_NEAR(outcomes.members[0].final_time, row.over + 4, 6) << row.b;
    if (row.outcome != ionized) {
      // The tide that is left still changes them by as much as its tolerance.
      EXPECT_NEAR(outcomes.measures.at("pair_a")[0], row.a, 1e-5) << row.b;
      EXPECT_NEAR(outcomes.measures.at("pair_e")[0], row.e, 1e-5) << row.b;
    }
  }
}

TEST_P(Scatterings, TellPairsTriplesAndMergers) {
  const std::string method = "tolerance = 1e-9";
  const std::string binary = "{m = 1}, {m = 1, a = 1, as_pair = true}, ";
  const std::string leaving = "m = 1, around = 'inner', x = 900, vx = 3";
  const Outcomes two = run(scattering(
      binary + "{name = 'C', " + leaving + "}, {m = 1, a = 2, around = 'C', as_pair = true}", "",
      method));
  EXPECT_EQ(outcome(two), Scattering::preserved);
  EXPECT_EQ(two.measures.at("companion"), (std::vector<double>{1, 0, 3, 2}));
  EXPECT_NEAR(two.measures.at("pair_a")[3], 2, 1e-5);

  EXPECT_EQ(outcome(run(scattering(binary + "{m = 1, a = 9, around = 'inner'}", "", method))),
            Scattering::multiple);

  const Outcomes merged = run(
      scattering("{m = 1, radius = 0.2}, {m = 1, radius = 0.2, a = 1, e = 0.9, mean_anomaly = 180},"
                 "{" +
                     leaving + "}",
                 ", on_collision = 'merge'", method));
  EXPECT_EQ(merged.members[0].status, Status::resolved);
  EXPECT_EQ(outcome(merged), Scattering::merger);
}

TEST_P(Scatterings, ABodyThatWillComeBackResolvesNothing) {
  // Its pericentre lies within the binary.
  Case c = scattering(
      "{m = 1}, {m = 1, a = 1}, {m = 1, around = 'inner', a = 500, e = 0.999, mean_anomaly = 60}",
      "", "tolerance = 1e-9");
  c.problem.t_end = {9, 0};
  const Outcomes outcomes = run(c);
  EXPECT_EQ(outcomes.members[0].status, Status::finished);
  EXPECT_EQ(outcome(outcomes), Scattering::unresolved);
}

// Hut & Bahcall (1983) give 0.0694 in the limit; 40,000 members in heyoka gave 0.0681 +- 0.0013.
TEST(Ionization, HasItsCrossSection) {
  const Case c = from_run_file(R"toml(
    ensemble = {samples = 12000}
    body = [{m = 1}, {m = 1, a = 1, orientation = "random", mean_anomaly = {uniform = [0, 360]}},
            {m = 1, around = "inner", v_inf = "8 * sqrt(1.5)", distance = 100, impact = {power = [0, 1], index = 1}}]
    integrate = {split = "regularized", tolerance = 1e-9, t_end = 2000}
    stop = {resolved = true})toml");
  const Outcomes outcomes = integrate(*make_backend("two_threads"), c.problem, c.members);
  const auto ionized = std::ranges::count(outcomes.measures.at("outcome"), 3.0);
  // Three times the two errors of sampling, added in quadrature.
  EXPECT_NEAR(static_cast<double>(ionized) / 12000, 0.0681, 0.008);
}

}  // namespace
}  // namespace kickdrift::testing_backends
