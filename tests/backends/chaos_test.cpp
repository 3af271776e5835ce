#include <fmt/core.h>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Chaos : public OnBackend {};

Case two_planets(double outer, double t_end) {
  return from_run_file(fmt::format(R"(
    body = [{{m = 1}}, {{m = 1e-4, a = 1, e = 0.05}}, {{m = 1e-4, a = {}, e = 0.05, mean_anomaly = 100}}]
    integrate = {{split = "kepler", dt = 0.25, t_end = {}}}
    output = {{megno = true}})",
                                   outer, t_end));
}

TEST_P(Chaos, MegnoTendsToTwoOnARegularOrbit) {
  const Outcome outcome = outcome_of(two_planets(2.3, 5000));
  EXPECT_NEAR(outcome.megno, 2, 0.05);  // It approaches 2 as ln(t) / t.
  // The growth itself, ln(t) / t, would be 2e-3. A fit is left with Y's first rise, as 1 / t^2.
  EXPECT_LT(std::abs(outcome.lyapunov), 5e-5);
}

TEST_P(Chaos, TheLyapunovExponentIsThatOfAnUnstableEquilibrium) {
  // Henon and Heiles's saddle at y = 1 has y'' = (y - 1), and so the exponent 1.
  Case c = with_scheme(cases::model("henon-heiles", "0 1 0 0 0 0", {}, 200, 0.1), "kahan-li-6");
  c.problem.megno = true;
  EXPECT_NEAR(outcome_of(c).lyapunov, 1, 1e-2);  // A delay t0 of a few adds 12 (t0 / t)^2.
}

TEST_P(Chaos, MegnoStaysFiniteAndLeavesTheOrbitAlone) {
  Case c = two_planets(1.11, GetParam() == "cpu" ? 250000 : 10000);
  const Outcomes with = run(c);
  EXPECT_GT(with.members[0].megno, 10);
  EXPECT_TRUE(std::isfinite(with.members[0].megno));
  c.problem.megno = false;
  const Outcomes without = run(c);
  EXPECT_EQ(with.final_state.position, without.final_state.position);
  EXPECT_EQ(with.final_state.velocity, without.final_state.velocity);
}

TEST_P(Chaos, AMegnoThresholdEndsAChaoticMember) {
  Case c = two_planets(1.11, 10000);
  c.problem.stops.megno = 5;
  const Outcome outcome = outcome_of(c);
  EXPECT_EQ(outcome.status, Status::megno);
  EXPECT_NEAR(outcome.megno, 5, 0.05);  // One step adds less than this.
}

INSTANTIATE_ON(Chaos, every_backend);

/// The kernels' tangent, read from their saved state: 16 numbers for the member, then for each body
/// 15 that begin with each axis's q, its low part, v and its low part, and each axis's two
/// tangents. A list of drifts and kicks adds two more, for the tide.
TEST(Tangent, MatchesFiniteDifferencesOfTheSchemeItself) {
  const auto backend = make_backend("cpu");
  Case planets = cases::gravity(
      "1 0 0 0 0 0 0   0.01 1 0 0 0 1.2 0.1   0.02 -2.3 0 0 0 -0.65 0   0 0 4 0.1 -0.5 0 0", 6,
      0.6);
  planets.problem.megno = true;
  for (const Case& c : {with_scheme(planets, "chin-4c"), with_scheme(planets, "nystrom-4"),
                        with_scheme(planets, "wisdom-holman", Split::kepler),
                        with_scheme(planets, "chin-4a", Split::kepler)}) {
    const std::size_t each = c.problem.scheme.stages.empty() ? 21 : 23;
    const auto at = [&](std::size_t body, int axis) { return 16 + each * body + 4 * axis; };
    const auto tangent = [&](std::size_t i) { return 31 + each * (i / 3) + 2 * (i % 3); };
    const auto nudged_run = [&](double nudge) {
      const auto integration = backend->start(c.problem, c.members);
      std::vector<double> state = integration->save();
      for (std::size_t i = 0; i < 12; ++i) {
        state[at(i / 3, i % 3)] += nudge * state[tangent(i)];
        state[at(i / 3, i % 3) + 2] += nudge * state[tangent(i) + 1];
      }
      integration->restore(state);
      integration->advance(c.problem.t_end, {});
      return integration->save();
    };
    const auto middle = nudged_run(0);
    const auto ahead = nudged_run(1e-6);
    const auto behind = nudged_run(-1e-6);
    for (std::size_t i = 0; i < 12; ++i) {
      const std::size_t q = at(i / 3, i % 3);
      // Central differences err by 1e-12 times a third derivative, and by 1e-9 from rounding.
      EXPECT_NEAR((ahead[q] - behind[q]) / 2e-6, middle[tangent(i)], 1e-7) << c.problem.scheme.name;
      EXPECT_NEAR((ahead[q + 2] - behind[q + 2]) / 2e-6, middle[tangent(i) + 1], 1e-7);
    }
  }
}

}  // namespace
}  // namespace kickdrift::testing_backends
