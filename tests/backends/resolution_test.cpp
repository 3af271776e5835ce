// The `encounter` and `pericentre` bits of `suspect`.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Resolution : public OnBackend {
 protected:
  /// Of the last body, which is massless in the second of two runs.
  std::vector<int> reasons(const char* bodies, const char* integrate, const char* more = "") {
    const auto run_with = [&](const char* mass) {
      return run(
          from_run_file(fmt::format("body = [{{m = 1}}, {}, m = {}}}]\nintegrate = {{{}}}\n{}",
                                    bodies, mass, integrate, more)));
    };
    const Outcomes massless = run_with("0");
    EXPECT_EQ(massless.members[0].suspect, 0);
    return {run_with("1e-3").members[0].suspect & ~suspect::energy,
            massless.body_suspect.back() & ~suspect::energy};
  }
};

using testing::Each;

TEST_P(Resolution, AFlybyIsMarkedUnlessItIsResolvedOrStopped) {
  // They meet head on after a time of 0.99, at 0.02 and a speed of 2, near the 16th kick.
  const char* bodies = "{m = 1e-3, a = 1}, {a = 1.02, inc = 180, mean_anomaly = -113";
  EXPECT_THAT(reasons(bodies, "split = 'kepler', dt = 0.0635, t_end = 1.3"),
              Each(testing::Truly([](int bits) { return bits & suspect::encounter; })));
  EXPECT_THAT(reasons(bodies, "dt = 0.0635, t_end = 1.3"), Each(suspect::encounter));
  EXPECT_THAT(reasons(bodies, "split = 'kepler', dt = 0.004, t_end = 1.3"), Each(0));
  EXPECT_THAT(reasons(bodies, "dt = 0.004, t_end = 1.3"), Each(0));
  EXPECT_THAT(reasons(bodies, "split = 'kepler', dt = 0.0635, t_end = 1.3", "stop.encounter = 0.1"),
              Each(0));
  EXPECT_THAT(reasons(bodies, "split = 'hybrid', dt = 0.0635, t_end = 1.3"), Each(0));
}

TEST_P(Resolution, APericentreIsMarkedUnlessItIsResolvedOrExact) {
  const char* bodies = "{m = 1e-7, a = 0.01}, {a = 1, e = 0.95, mean_anomaly = -30";
  EXPECT_THAT(reasons("{m = 1e-9, a = 9}, {a = 1, e = 0.95, mean_anomaly = -30",
                      "split = 'kepler', dt = 0.1, t_end = 1"),
              Each(testing::Truly([](int bits) { return bits & suspect::pericentre; })));
  EXPECT_THAT(reasons(bodies, "split = 'kepler', dt = 0.0003, t_end = 0.6"), Each(0));
  EXPECT_THAT(
      reasons("{a = 1, e = 0.95, mean_anomaly = -30", "split = 'kepler', dt = 0.1, t_end = 1"),
      Each(0));
}

TEST_P(Resolution, ACorrectorAndABinaryMarkNothing) {
  const char* planets = "{m = 1e-3, a = 1, e = 0.1}, {a = 1.7, mean_anomaly = 5";
  EXPECT_THAT(reasons(planets, "split = 'kepler', corrector = 11, dt = 0.3, t_end = 30"), Each(0));
  EXPECT_THAT(reasons(planets, "scheme = 'kahan-li-8', dt = 0.5, t_end = 10"), Each(0));
  EXPECT_THAT(reasons("{m = 1, a = 1}, {a = 3.5, around = 'inner'",
                      "split = 'kepler', dt = 0.2, t_end = 30"),
              Each(0));
}

INSTANTIATE_ON(Resolution, every_backend);

/// The Jacobi constant of a body, where the first two are on a unit circle in the plane z = 0.
double jacobi_constant(const std::vector<Wide>& q, const std::vector<Wide>& v, std::size_t i,
                       double m) {
  const auto from = [&](std::size_t j) {
    return std::hypot(q[3 * i].hi - q[3 * j].hi, q[3 * i + 1].hi - q[3 * j + 1].hi,
                      q[3 * i + 2].hi);
  };
  const double speed = std::hypot(v[3 * i].hi, v[3 * i + 1].hi, v[3 * i + 2].hi);
  const double spin = q[3 * i].hi * v[3 * i + 1].hi - q[3 * i + 1].hi * v[3 * i].hi;
  return speed * speed / 2 - 1 / from(0) - m / from(1) - std::sqrt(1 + m) * spin;
}

TEST(ResolutionOfComets, CatchesThoseThatLoseTheirJacobiConstant) {
  for (const char* steps : {"split = 'kepler', dt = 0.1",
                            "split = 'kepler', scheme = 'saba-4', dt = 0.3", "dt = 0.03"}) {
    const Case c = from_run_file(fmt::format(R"(
      system.center = true
      integrate = {{t_end = 500, {}}}
      [[body]]
      m = 1
      [[body]]
      m = 1e-3
      a = 1
      [[body]]
      count = 2000
      a = {{uniform = [0.6, 1.6]}}
      e = {{uniform = [0, 0.6]}}
      inc = {{rayleigh = 5}}
      peri = {{uniform = [0, 360]}}
      mean_anomaly = {{uniform = [0, 360]}})",
                                             steps));
    const Outcomes end = integrate(*make_backend("cpu"), c.problem, c.members);
    int wrong = 0;
    int missed = 0;
    int marked = 0;
    for (std::size_t i = 2; i < c.problem.bodies; ++i) {
      const double ratio =
          jacobi_constant(end.final_state.position, end.final_state.velocity, i, 1e-3) /
          jacobi_constant(c.members.position, c.members.velocity, i, 1e-3);
      const bool is_wrong = std::abs(ratio - 1) > 1e-2;
      wrong += is_wrong ? 1 : 0;
      missed += is_wrong && end.body_suspect[i] == 0 ? 1 : 0;
      marked += end.body_suspect[i] != 0 ? 1 : 0;
    }
    EXPECT_GT(wrong, 100) << steps;
    EXPECT_LE(100 * missed, wrong) << steps;
    EXPECT_LT(marked - wrong, (2000 - wrong) / 2) << steps;  // To mark all would be no help.
  }
}

}  // namespace
}  // namespace kickdrift::testing_backends
