#include <fmt/core.h>

#include "backends/fixtures.hpp"
#include "kickdrift/elements.hpp"
#include "support/refusal.hpp"

namespace kickdrift::testing_backends {
namespace {

class Oblateness : public OnBackend {};

Case satellite(const std::string& method, double t_end) {
  return from_run_file(fmt::format(R"(
    body = [{{m = 1}}, {{a = 3, e = 0.2, inc = 40, node = 30, peri = 50, mean_anomaly = 10}}]
    force = [{{kind = "oblateness", j2 = 1e-3, radius = 1}}]
    integrate = {{{}, t_end = {}}})",
                                   method, t_end));
}

/// Two oblate bodies with tilted axes, in a moving frame, with a massive and a massless body more.
Case moons(const std::string& method, int steps = 0) {
  const Case c = from_run_file(fmt::format(R"(
    body = [{{name = "star", m = 1, vy = 0.1}}, {{a = 2.6, e = 0.1, inc = 50}},
            {{name = "planet", m = 0.05, a = 1.5, e = 0.2, inc = 20, mean_anomaly = 200}}, {{m = 0.01, a = 4, inc = 70}}]
    force = [{{kind = "oblateness", j2 = 0.05, j4 = -0.02, radius = 0.7, axis = [1, 0, 3]}},
             {{kind = "oblateness", name = "bulge", source = "planet", j2 = 0.2, radius = 0.4, axis = [0, 2, 1]}}]
    integrate = {{{}, t_end = 4}})",
                                           method));
  return steps > 0 ? with_steps(c, steps) : c;
}

const States& converged_moons() {
  static const Case c = moons("tolerance = 1e-16, scheme = 'multi-product-14'");
  static const States end = integrate(*make_backend("reference"), c.problem, c.members).final_state;
  return end;
}

TEST_P(Oblateness, GivesTheStateOfAnIndependentIntegration) {
  // From heyoka 7.13.2, to ten decimals; REBOUNDx 5.1.0 agrees to 5e-11.
  const States expected = {{0, 0, 0, -2.7274940620, -1.7388282261, -0.8297374213},
                           {0, 0, 0, 0.2113728598, -0.3418813801, -0.3225662296}};
  std::vector<std::string> methods = {"split = 'kepler', scheme = 'saba-10-6-4', dt = 1"};
  if (GetParam() != "cuda") {  // Too long for the emulator, where `HasTheBitsOfTheCpu` stands in.
    methods.insert(methods.end(),
                   {"tolerance = 1e-14", "split = 'regularized', tolerance = 1e-14"});
  }
  for (const std::string& method : methods) {
    const Outcomes result = run(satellite(method, 10000));
    EXPECT_LT(position_error(result.final_state, expected), 1e-8) << method;
    EXPECT_LT(velocity_error(result.final_state, expected), 1e-8) << method;
    EXPECT_EQ(result.body_suspect[1], 0);
  }
}

TEST_P(Oblateness, J4AddsToTheSpeedOfAnEquatorialCircle) {
  // There v^2 = (GM / r) (1 + 3/2 J2 (R/r)^2 - 15/8 J4 (R/r)^4); Murray & Dermott (1999), ch. 6.
  const double speed = std::sqrt((1 + 1.5 * 0.01 / 4 + 15.0 / 8 * 0.03 / 16) / 2);
  const States end = run(from_run_file(fmt::format(R"(
    body = [{{m = 1, radius = 1}}, {{y = 2, vz = {}}}]
    force = [{{kind = "oblateness", j2 = 0.01, j4 = -0.03, axis = [-5, 0, 0]}}]
    integrate = {{tolerance = 1e-13, t_end = 10}})",
                                                   speed)))
                         .final_state;
  EXPECT_NEAR(end.position[4].hi, 2 * std::cos(5 * speed), 1e-11);  // A hundred tolerances.
  EXPECT_NEAR(end.position[5].hi, 2 * std::sin(5 * speed), 1e-11);
}

TEST_P(Oblateness, LeavesEverySchemeItsOrder) {
  struct Method {
    const char* text;
    int order;
  };
  for (const auto [text, order] : {Method{"scheme = 'velocity-verlet'", 2},
                                   {"scheme = 'chin-4c'", 4},
                                   {"scheme = 'chin-4a'", 4},
                                   {"scheme = 'chin-4a-prime'", 4},
                                   {"scheme = 'takahashi-imada-processed'", 4},
                                   {"scheme = 'nystrom-4'", 4},
                                   {"split = 'kepler', scheme = 'chin-4c'", 4},
                                   {"split = 'kepler', scheme = 'leapfrog'", 2},
                                   {"split = 'regularized', scheme = 'forest-ruth'", 4},
                                   {"split = 'regularized', scheme = {family = 'multi-product', "
                                    "order = 4, base = 'velocity-verlet'}",
                                    4}}) {
    const auto error = [&, method = std::string(text) + ", dt = 1"](int steps) {
      return position_error(run(moons(method, steps)).final_state, converged_moons());
    };
    // The next order is a few per cent at these steps; a missing gradient would give 2.
    EXPECT_NEAR(std::log2(error(40) / error(80)), order, 0.3) << text;
  }
}

TEST_P(Oblateness, IsPartOfTheEnergyAndOfItsStop) {
  for (const char* method : {"tolerance = 1e-13", "split = 'regularized', tolerance = 1e-13",
                             "split = 'kepler', scheme = 'saba-10-6-4', dt = 0.1"}) {
    Case c = moons(method);
    c.problem.stops.energy_error = 1e-10;  // The harmonics' share of the energy changes by 1e-3.
    const Outcome outcome = outcome_of(c);
    EXPECT_EQ(outcome.status, Status::finished) << method;
    EXPECT_LT(outcome.energy_error, 1e-11) << method;
    EXPECT_TRUE(std::isnan(outcome.angular_momentum_error));
  }
}

TEST_P(Oblateness, WorksInEveryPrecision) {
  for (const char* method : {"scheme = 'chin-4c'", "split = 'kepler', scheme = 'chin-4c'",
                             "scheme = 'multi-product-6'"}) {
    Case c = moons(std::string(method) + ", dt = 1", 16);
    for (const auto& [precision, bound] : {std::pair{Precision::single, 1e-4},
                                           {Precision::double_, 1e-13},
                                           {Precision::double_double, 1e-27}}) {
      c.problem.precision = precision;
      const auto exact = make_reference_backend({.threads = 1, .quadruple = true});
      // A thousand roundings of each.
      EXPECT_LT(
          position_error(run(c).final_state, integrate(*exact, c.problem, c.members).final_state),
          bound)
          << method;
    }
  }
}

TEST_P(Oblateness, ShearsTheTangentThatMegnoFollows) {
  for (const char* method : {"split = 'kepler', dt = 1.5", "scheme = 'chin-4c', dt = 1"}) {
    Case c = satellite(method, 6000);
    const States plain = run(c).final_state;
    c.problem.megno = true;
    const Outcomes result = run(c);
    EXPECT_NEAR(result.members[0].megno, 2, 0.15) << method;  // As ln(t) / t, after 180 orbits.
    EXPECT_EQ(result.final_state.position, plain.position);
  }
}

TEST_P(Oblateness, HasTheBitsOfTheCpuInAnyBatch) {
  if (GetParam() == "reference") {
    GTEST_SKIP() << "it computes in more digits";
  }
  for (const char* method :
       {"dt = 0.3, scheme = 'chin-4c'", "dt = 0.3, split = 'kepler', scheme = 'chin-4a'",
        "split = 'regularized', tolerance = 1e-9"}) {
    for (const bool megno : {false, true}) {
      const Case c = from_run_file(fmt::format(R"(
        body = [{{m = 1, radius = 1}}, {{count = 20, a = {{uniform = [2, 5]}}, e = {{uniform = [0, 0.7]}}, inc = 30, mean_anomaly = -20}}, {{m = 0.1, a = 9}}]
        force = [{{kind = "oblateness", j2 = {{values = [0.01, 0.02, 0.03]}}, axis = [{{uniform = [0, 1]}}, 0, 1]}}]
        integrate = {{{}, t_end = 2.9}}
        output = {{megno = {}}})",
                                               method, megno));
      const Outcomes all = run(c);
      const Case last = subset(c, {2});
      EXPECT_TRUE(same_bits(all, integrate(*make_backend("portable"), c.problem, c.members)))
          << method;
      EXPECT_EQ(bits_of(run(last), 0), bits_of(all, 2)) << method;
    }
  }
}

TEST(OblatenessInARunFile, IsRefusedWithTheCauseAndThePlace) {
  const auto read = [](const std::string& force) {
    from_run_file(
        "body = [{name = 'Earth', m = 1}, {a = 2}]\nintegrate = {dt = 0.01, t_end = "
        "1}\n[[force]]\n" +
        force);
  };
  EXPECT_REFUSED(read("kind = 'oblatenes'"), "did you mean 'oblateness'");
  EXPECT_REFUSED(read("kind = 'oblateness'\nJ2 = 1e-3"), "did you mean 'j2'");
  EXPECT_REFUSED(read("kind = 'oblateness'\nj2 = 1e-3"), "test.toml:3: this force needs 'radius'");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = -1"), "above zero");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = 1\naxis = [0, 0, 0]"), "no direction");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = 1\naxis = 23"), "is a vector");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = 1\nsource = 'earth'"), "did you mean 'Earth'");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = 1\n[[force]]\nkind = 'oblateness'"),
                 "name of its own");
  EXPECT_REFUSED(read("kind = 'oblateness'\nradius = 1\nname = 'Earth'"), "name of its own");
  EXPECT_REFUSED(from_run_file("integrate = {dt = 1, t_end = 1}\n[[force]]\nkind = 'oblateness'"),
                 "no bodies");
}

INSTANTIATE_ON(Oblateness, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
