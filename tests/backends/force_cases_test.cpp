// Each force against an independent integration and a closed form. States are from heyoka 7.13.2,
// to ten decimals, and REBOUNDx 5.1.0 or galpy 1.12.1 agrees with them where it has the force.

#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "backends/fixtures.hpp"
#include "kickdrift/elements.hpp"

namespace kickdrift::testing_backends {
namespace {

using State6 = std::array<double, 6>;

/// These are too long for the emulator, where `ForceBits` stands in.
class ForceCases : public OnBackend {
 protected:
  static constexpr const char* adaptive = "split = 'regularized', tolerance = 1e-14";

  Outcomes run_text(const std::string& text, const std::string& method, double t_end) {
    return run(
        from_run_file(fmt::format("{}\nintegrate = {{{}, t_end = {}}}", text, method, t_end)));
  }

  /// The reference takes one method, to save time.
  std::vector<std::string> methods(double dt) const {
    std::vector<std::string> all = {
        fmt::format("split = 'kepler', scheme = 'kahan-li-8', dt = {}", dt)};
    if (GetParam() == "cpu") {
      all.insert(all.end(), {adaptive, "tolerance = 1e-15"});
    }
    return all;
  }

  /// Of one body about the first, or about the origin if it is alone.
  static State6 state_of(const States& states, std::size_t body = 1) {
    State6 state{};
    for (std::size_t k = 0; k < 3; ++k) {
      state.at(k) = states.position[3 * body + k].hi - (body > 0 ? states.position[k].hi : 0);
      state.at(3 + k) = states.velocity[3 * body + k].hi - (body > 0 ? states.velocity[k].hi : 0);
    }
    return state;
  }

  static Elements elements_of(const State6& s, double mu = 1) {
    return to_elements({{s[0], s[1], s[2]}, {s[3], s[4], s[5]}}, mu);
  }

  static double gap(const State6& a, const State6& b) {
    double most = 0;
    for (std::size_t k = 0; k < a.size(); ++k) {
      most = std::abs(a.at(k) - b.at(k)) < most ? most : std::abs(a.at(k) - b.at(k));
    }
    return most;
  }

  /// Returns the last state that it found.
  State6 expect_state(const std::string& text, double t_end, double dt, const State6& expected,
                      double bound = 1e-8) {
    State6 found{};
    for (const std::string& method : methods(dt)) {
      const Outcomes end = run_text(text, method, t_end);
      found = state_of(end.final_state);
      EXPECT_LT(gap(found, expected), bound) << method;
      EXPECT_EQ(end.members[0].suspect | end.body_suspect[1], 0) << method;
    }
    return found;
  }

  static std::string binary(double c, double e, const std::string& keys,
                            const std::string& third = "") {
    return fmt::format(R"(system = {{c = {}, center = true}}
      body = [{{m = 0.6}}, {{m = 0.4, a = 1, e = {}, mean_anomaly = 180}}, {}]
      force = [{{kind = "post-newtonian", {}}}])",
                       c, e, third, keys);
  }
};

TEST_P(ForceCases, OblatenessTurnsNodeAndPericentre) {
  const std::string bodies =
      "body = [{m = 1}, {a = 3, e = 0.2, inc = 40, node = 30, peri = 50, mean_anomaly = 10}]\n";
  const State6 expected = {-2.7274940620, -1.7388282261, -0.8297374213,
                           0.2113728598,  -0.3418813801, -0.3225662296};
  const Elements end = elements_of(expect_state(
      bodies + "force = [{kind = 'oblateness', j2 = 1e-3, radius = 1}]", 1e4, 1, expected));
  // Murray & Dermott (1999), ch. 6. The elements also swing, by J2 (R/p)^2 / e radians.
  EXPECT_NEAR(end.node, 30 - 0.266611 * 180 / pi, 0.05);
  EXPECT_NEAR(end.peri, 50 + 0.336572 * 180 / pi, 0.1);
}

TEST_P(ForceCases, J4AddsToTheSpeedOfAnEquatorialCircle) {
  // There v^2 = (GM / r) (1 + 3/2 J2 (R/r)^2 - 15/8 J4 (R/r)^4).
  const double speed = std::sqrt((1 + 1.5 * 0.01 / 4 + 15.0 / 8 * 0.03 / 16) / 2);
  const State6 end =
      state_of(run_text(fmt::format(R"(body = [{{m = 1, radius = 1}}, {{y = 2, vz = {}}}]
    force = [{{kind = "oblateness", j2 = 0.01, j4 = -0.03, axis = [-5, 0, 0]}}])",
                                    speed),
                        "tolerance = 1e-13", 10)
                   .final_state);
  EXPECT_NEAR(end[1], 2 * std::cos(5 * speed), 1e-11);  // A hundred tolerances.
  EXPECT_NEAR(end[2], 2 * std::sin(5 * speed), 1e-11);
}

TEST_P(ForceCases, ABinaryAtFirstOrderHasItsAdvanceAndItsPeriod) {
  for (const char* form : {"form = 'pairwise'", "form = 'complete'"}) {
    expect_state(binary(1000, 0.5, form), 2000, 0.15,
                 {-0.6197232683, -0.8640379026, 0, 0.9336882462, -0.0956596891, 0}, 1e-7);
    // After ten radial periods it is at apocentre again, ten advances on (Damour & Deruelle 1985).
    const State6 end =
        state_of(run_text(binary(1000, 0.5, form), adaptive, 62.832080942).final_state);
    EXPECT_NEAR(std::atan2(-end[1], -end[0]), 2.513274e-4,
                2e-9);  // The next order, and the period's digits.
  }
}

TEST_P(ForceCases, ATripleTellsTheTwoFormsApart) {
  const std::string third =
      "{m = 0.8, around = 'inner', a = 8, e = 0.2, inc = 50, node = 20, peri = 70}";
  expect_state(
      binary(1000, 0.5, "form = 'complete'", third), 1000, 0.08,
      {-0.3443083138, -0.1648813304, 0.8527964992, -0.7769982313, -0.6842469624, 0.2685588620},
      1e-6);
  expect_state(
      binary(1000, 0.5, "terms = [1]", third), 1000, 0.08,
      {-0.3445308026, -0.1650767638, 0.8528751410, -0.7768803037, -0.6841853832, 0.2682540765},
      1e-6);
}

TEST_P(ForceCases, EachOrderKeepsItsEnergyAndSpinToTheNext) {
  const std::string third = "{m = 0.8, around = 'inner', a = 5, e = 0.2, inc = 50}";
  for (const auto& [keys, others, power] : {std::tuple{"terms = [1]", std::string(), 4},
                                            {"terms = [1, 2]", "", 6},
                                            {"form = 'complete'", third, 4}}) {
    const Outcome slow = run_text(binary(100, 0.5, keys, others), adaptive, 2.5).members[0];
    const Outcome fast = run_text(binary(50, 0.5, keys, others), adaptive, 2.5).members[0];
    // A wrong coefficient would leave a power less by 2.
    EXPECT_NEAR(std::log2(fast.energy_error / slow.energy_error), power, 0.2) << keys;
    EXPECT_NEAR(std::log2(fast.angular_momentum_error / slow.angular_momentum_error), power, 0.2)
        << keys;
  }
  EXPECT_TRUE(std::isnan(
      run_text(binary(100, 0.5, "terms = 1", third), adaptive, 1).members[0].energy_error));
}

TEST_P(ForceCases, ACircleAtSecondOrderHasBlanchetsFrequency) {
  // Blanchet (2014), sec. 7.4, with gamma = GM / (r c^2).
  const double nu = 0.24;
  const double gamma = 1e-4;
  const double frequency =
      std::sqrt(1 + (nu - 3) * gamma + (6 + 41 * nu / 4 + nu * nu) * gamma * gamma);
  const State6 end = state_of(run_text(fmt::format(R"(system = {{c = 100}}
    body = [{{m = 0.6}}, {{m = 0.4, x = 1, vy = {}}}]
    force = [{{kind = "post-newtonian", terms = [1, 2]}}])",
                                                   frequency),
                                       adaptive, 3)
                                  .final_state);
  // The third order is 1e-10, and the second 2e-7.
  EXPECT_NEAR(end[0], std::cos(3 * frequency), 1e-9);
  EXPECT_NEAR(end[1], std::sin(3 * frequency), 1e-9);
}

TEST_P(ForceCases, GravitationalWavesShrinkAnOrbitAsPetersSays) {
  const Elements end = elements_of(
      expect_state(binary(20, 0.6, "terms = [2.5]"), 1e4, 0.1,
                   {-0.6974034202, 0.7262523819, 0, -0.9213684478, -0.1630295096, 0}, 1e-7));
  EXPECT_NEAR(end.a, 0.900245,
              7e-5);  // Peters (1964) averages over an orbit, which loses this much.
  EXPECT_NEAR(end.e, 0.565016, 2e-5);
}

TEST_P(ForceCases, MigrationDampsAtItsThreeRates) {
  const Elements end = elements_of(
      expect_state(
          R"(body = [{m = 1}, {m = 1e-3, a = 1, e = 0.05, inc = 2}]
    force = [{kind = "migration", tau_a = -1e4, tau_e = -1e3, tau_inc = -2e3}])",
          1000, 0.3,
          {-0.2487624276, 0.8714676216, 0.0184588067, -1.0130390915, -0.2697543596, -0.0057200380}),
      1.001);
  // The rates are averages, and the elements swing by a radian's worth of them.
  EXPECT_NEAR(end.a, 0.902188, 1e-4);
  EXPECT_NEAR(end.e, 0.05 * std::exp(-1), 1.5e-4);
  EXPECT_NEAR(end.inc, 2 * std::exp(-0.5), 1e-3);
}

TEST_P(ForceCases, MigrationCapturesAPairIntoResonance) {
  if (GetParam() != "cpu") {
    GTEST_SKIP() << "8,000 orbits take it a minute";
  }
  const State6 end = state_of(run_text(R"(
    body = [{m = 1}, {m = 2e-4, a = 1}, {name = "c", m = 2e-4, around = "inner", a = 1.62, mean_anomaly = 90}]
    force = [{kind = "migration", tau_e = -1e3}, {kind = "migration", name = "outer", on = "c", tau_a = -6e5}])",
                                       methods(0.2).front(), 5e4)
                                  .final_state);
  EXPECT_LT(gap(end, {0.78707450, 0.56787551, 0, -0.60132427, 0.81234151, 0}), 1e-6);
  const Elements inner = elements_of(end, 1.0002);
  EXPECT_NEAR(inner.e, 0.01486, 1e-3);  // The balance of the two, to first order in e.
}

TEST_P(ForceCases, ATideFollowsHutsRates) {
  const Elements end = elements_of(
      expect_state(
          R"(body = [{m = 1}, {m = 1e-3, a = 1, e = 0.3, mean_anomaly = 180, radius = 0.03}]
    force = [{kind = "tide", k2 = 0.5, lag = 0.2, spin = 1.2}])",
          5000, 0.15, {-0.9749367149, -0.0460892105, 0, -0.1225923046, -0.9606976539, 0}),
      1.001);
  // The tide itself moves the osculating elements by its share of the force, 1e-4, and over e.
  EXPECT_NEAR(end.a, 0.89936, 3e-4);
  EXPECT_NEAR(end.e, 0.19279, 3e-4);
  EXPECT_NEAR(end.peri * pi / 180, 0.99058, 2e-3);
}

TEST_P(ForceCases, DustLosesAngularMomentumWithTheAngle) {
  const State6 end =
      expect_state(R"toml(system = {c = 1e4}
    body = [{m = 1}, {x = -1.4, vy = "-sqrt(0.8 * 0.6 / 1.4)"}]
    force = [{kind = "radiation", beta = 0.2}])toml",
                   5000, 0.15, {-0.6237058834, 0.4654734496, 0, -0.6845035002, -0.6098833873, 0});
  const double angle = 2 * pi * 961 + std::atan2(-end[1], -end[0]);
  EXPECT_NEAR(end[0] * end[4] - end[1] * end[3], std::sqrt(0.8 * 0.84) - 2e-5 * angle,
              1e-11);  // Exact, but for rounding.
}

TEST_P(ForceCases, TheKeplerSplitDriftsEachGrainUnderItsOwnPressure) {
  // With no drag the drift is all of the motion, even for a grain that is blown away.
  const std::string dust = R"(system = {c = 1e30}
    body = [{m = 1}, {name = "dust", count = 5, a = 1}]
    force = [{kind = "radiation", beta = "0.4 * index"}])";
  EXPECT_LT(position_error(run_text(dust, "split = 'kepler', dt = 3", 30).final_state,
                           run_text(dust, "tolerance = 1e-15", 30).final_state),
            1e-12);
}

TEST_P(ForceCases, TheYarkovskyEffectMovesTheAxis) {
  // da/dt = 2 a2 / (n a^2 (1 - e^2)) (Farnocchia et al. 2013, eq. 5), over a hundred orbits.
  const Elements end = elements_of(state_of(run_text(R"(body = [{m = 1}, {a = 1, e = 0.5, inc = 30}]
    force = [{kind = "nongravitational", a2 = 1e-8}])",
                                                     adaptive, 200 * pi)
                                                .final_state));
  EXPECT_NEAR((end.a - 1) / (2e-8 / 0.75 * 200 * pi), 1, 1e-3);
}

TEST_P(ForceCases, MassLossMatchesMeshcherskysSolution) {
  const std::string star = R"toml(body = [{name = "star", m = 2}, {a = 1, e = 0.3}]
    force = [{kind = "mass-loss", on = "star", m = "2 / (1 + t / 20)"}])toml";
  const State6 exact = {-4.5485924125, 1.9728368553, 0, -0.2130825513, -0.2041723157, 0};
  expect_state(star, 60, 0.1, exact);
  // Three quarters of the mass go. With that in its kicks, Wisdom-Holman would be 2e-2 off.
  const Outcomes end = run_text(star, "split = 'kepler', dt = 0.1", 60);
  EXPECT_LT(gap(state_of(end.final_state), exact), 1e-3);
  EXPECT_NEAR(end.final_mass[0], 0.5, 1e-15);
}

TEST_P(ForceCases, SlowMassLossWidensAnOrbit) {
  const double mu = 2 / std::exp(1) + 1e-3;
  const Elements end = elements_of(
      expect_state(R"toml(body = [{name = "star", m = 2}, {m = 1e-3, a = 1, e = 0.3}]
    force = [{kind = "mass-loss", on = "star", m = "2 * exp(-t / 2000)"}])toml",
                   2000, 0.15, {-1.4789301244, -2.5114556364, 0, 0.4698720285, -0.1145072546, 0}),
      mu);
  EXPECT_NEAR(end.a, 2.001 / mu, 7e-3);  // The loss in a radian of the last orbit is 1 / 400.
  EXPECT_NEAR(end.e, 0.3, 3e-3);
}

TEST_P(ForceCases, AGrowingStarEngulfsAtTheMomentOfContact) {
  for (const char* method :
       {"split = 'kepler', dt = 0.3", "split = 'kepler', scheme = 'saba-2', dt = 0.3",
        "split = 'hybrid', dt = 0.3", "tolerance = 1e-13", adaptive}) {
    // The orbits are circles, and the radius reaches 1 at t = 9 and 2 at t = 19.
    const Outcomes end = run_text(R"(body = [{name = "star", m = 1}, {a = 1}, {m = 1e-20, a = 2}]
      force = [{kind = "mass-loss", on = "star", radius = "0.1 + t / 10"}])",
                                  method, 30);
    EXPECT_EQ(end.body_status[1], Status::collision) << method;
    EXPECT_NEAR(end.body_final_time[1], 9, 1e-6)
        << method;  // The hybrid's tolerance, over the rate.
    EXPECT_NEAR(end.final_radius[0], 1, 1e-7) << method;
    const Outcome planet = run_text(R"(body = [{name = "star", m = 1}, {m = 1e-3, a = 2}]
      force = [{kind = "mass-loss", on = "star", radius = "0.1 + t / 10"}])",
                                    method, 30)
                               .members[0];
    EXPECT_NEAR(planet.final_time, 19, 1e-6) << method;
  }
}

TEST_P(ForceCases, AStarOrbitsInTheMilkyWay) {
  for (const char* method : {"tolerance = 1e-14", "scheme = 'blanes-moan-rkn-6-14', dt = 0.02"}) {
    for (const char* mass : {"0", "1"}) {
      const Outcomes end = run_text(
          fmt::format(R"(body = [{{m = {}, x = 1, z = 0.05, vx = 0.2, vy = 0.9, vz = 0.25}}]
        force = [{{kind = "milky-way"}}])",
                      mass),
          method, 100);
      // From SciPy's DOP853.
      EXPECT_LT(gap(state_of(end.final_state, 0), {-0.3795419708, 0.9512114593, 0.1497126885,
                                                   -0.7448192077, -0.5046067345, 0.0462139486}),
                1e-8);
      EXPECT_GT(end.members[0].energy_error, 0);
      EXPECT_LT(end.members[0].energy_error, 1e-11);
    }
  }
}

TEST_P(ForceCases, TheMilkyWayHasItsFrequenciesAtTheSunInAnyUnits) {
  const double speed = 220 * 1.022712165045695e-3;  // In kpc / Myr.
  for (const auto& [units, length, rate] :
       {std::tuple{"nbody", 1.0, 1.0}, {"kpc-myr-msun", 8.0, speed / 8}}) {
    const State6 end = state_of(run_text(fmt::format(R"(system = {{units = "{}"}}
      body = [{{x = {}, vy = {}, vx = {}, vz = {}}}]
      force = [{{kind = "milky-way"}}])",
                                                     units, length, length * rate,
                                                     1e-7 * length * rate, 1e-7 * length * rate),
                                         "tolerance = 1e-15", 2 / rate)
                                    .final_state,
                                0);
    // The oscillations are linear to a few times their size.
    EXPECT_NEAR((std::hypot(end[0], end[1]) / length - 1) * 1e7,
                std::sin(2 * 1.340959647012) / 1.340959647012, 1e-5);
    EXPECT_NEAR(end[2] / length * 1e7, std::sin(2 * 2.725540575477) / 2.725540575477, 1e-5);
  }
}

TEST_P(ForceCases, ATypedGalaxyIsGalas) {
  const std::string galaxy = R"toml(system = {G = 4.498502151469554e-12}
    body = [{x = 8, z = 0.4, vx = 0.04, vy = 0.2, vz = 0.05}]
    force = [{kind = "potential", formula = """-G * (6.8e10 / sqrt(x^2 + y^2 + (3 + sqrt(z^2 + 0.28^2))^2)
      + 5e9 / (r + 1) + 1.71e9 / (r + 0.07) + 5.4e11 * log(1 + r / 15.62) / r)"""}])toml";
  for (const char* method : {"tolerance = 1e-14", "scheme = 'chin-4c', dt = 0.04"}) {
    EXPECT_LT(gap(state_of(run_text(galaxy, method, 3000).final_state, 0),
                  {-4.0491448496, -5.4030770731, -0.5579311011, 0.1500708961, -0.1948943323,
                   0.0417567318}),
              1e-8)
        << method;
  }
}

TEST_P(ForceCases, TypedAndBuiltInAgreeToRounding) {
  const std::string radial = "(x * vx + y * vy + z * vz) / r^2";
  const auto dust = [&](char k) {
    return fmt::format("a{0} = '0.1 / r^2 * ({0} / r - ({1} * {0} + v{0}) / 50)'", k, radial);
  };
  for (const auto& [built_in, typed] :
       {std::pair<std::string, std::string>{"kind = 'oblateness', j2 = 0.01, radius = 0.5",
                                            "kind = 'potential', source = 'star', formula = '0.01 "
                                            "* 0.5^2 * (3 * z^2 / r^2 - 1) / (2 * r^3)'"},
        {"kind = 'radiation', beta = 0.1",
         fmt::format("kind = 'acceleration', source = 'star', reaction = false, {}, {}, {}",
                     dust('x'), dust('y'), dust('z'))}}) {
    const auto end = [&](const std::string& force) {
      return run_text(
                 "system = {c = 50}\nbody = [{name = 'star', m = 1}, {m = 0.01, a = 1, e = 0.2, "
                 "inc = 30}, {a = 3}]\nforce = [{" +
                     force + "}]",
                 "scheme = 'yoshida-8', dt = 0.1", 10)
          .final_state;
    };
    EXPECT_LT(position_error(end(built_in), end(typed)), 1e-13) << typed;
  }
}

TEST_P(ForceCases, ATypedPotentialShearsTheTangentThatMegnoFollows) {
  const auto megno = [&](const char* force, const char* body) {
    return run_text(
               fmt::format("body = [{}]\nforce = [{}]\noutput = {{megno = true}}", body, force),
               "scheme = 'chin-4c', dt = 0.1", 2000)
        .members[0]
        .megno;
  };
  // An oscillator is isochronous, and Henon and Heiles's potential is chaotic at an energy of 1/6.
  EXPECT_NEAR(megno("{kind = 'potential', formula = 'r^2 / 2'}", "{x = 1, vy = 0.5}"), 0, 0.05);
  EXPECT_NEAR(megno("{kind = 'potential', formula = '-1 / r'}", "{x = 1, vy = 0.9}"), 2, 0.1);
  EXPECT_NEAR(megno("{kind = 'milky-way'}", "{x = 1, vy = 0.9, vx = 0.1}"), 2, 0.1);
  EXPECT_GT(megno("{kind = 'potential', formula = 'r^2 / 2 + x^2 * y - y^3 / 3'}",
                  "{y = -0.1, vx = 0.568}"),
            20);
}

TEST_P(ForceCases, AFormulaThatIsLostMarksItsMemberAlone) {
  for (const char* mass : {"0", "1"}) {
    const Outcomes end = run_text(fmt::format(R"toml(parameters = {{last = {{values = [1, 9]}}}}
      body = [{{m = {}, x = 1}}]
      force = [{{kind = "acceleration", az = "sqrt(last - t)"}}])toml",
                                              mass),
                                  "dt = 0.01", 4);
    EXPECT_EQ(end.members[0].status, Status::non_finite);
    EXPECT_NEAR(end.members[0].final_time, 1, 0.021);
    EXPECT_EQ(end.members[1].status, Status::finished);
    EXPECT_NEAR(end.final_state.velocity[5].hi, (27 - std::pow(5, 1.5)) * 2 / 3,
                1e-6);  // The midpoint rule's error.
  }
}

TEST_P(ForceCases, ATrackGivesItsCurveAndResumesToTheSameBits) {
  const auto path = std::filesystem::path(::testing::TempDir()) /
                    fmt::format("kickdrift-track-{}.csv", GetParam());
  std::ofstream table(path);
  table << "age,mass\n";
  for (int row = 0; row <= 600; ++row) {
    table << fmt::format("{},{}\n", row / 10.0, 2 / (1 + row / 200.0));
  }
  table.close();
  for (const char* method : {"split = 'kepler', scheme = 'saba-10-6-4', dt = 0.001", adaptive}) {
    const Case c = from_run_file(fmt::format(
        R"(body = [{{name = "star", m = 2}}, {{a = 1, e = 0.3}}]
      force = [{{kind = "mass-loss", on = "star", m = {{track = '{}', time = "age", column = "mass"}}}}]
      integrate = {{{}, t_end = 60}})",
        path.string(),
        GetParam() == "cpu" ? method : "split = 'kepler', scheme = 'saba-10-6-4', dt = 0.1"));
    const Outcomes whole = run(c);
    // The spline errs by h^4 (d/dt)^4 m / 384 = 8e-11, which the phase gathers over ten orbits.
    EXPECT_LT(gap(state_of(whole.final_state),
                  {-4.5485924125, 1.9728368553, 0, -0.2130825513, -0.2041723157, 0}),
              3e-8);
    const auto first = backend_->start(c.problem, c.members);
    first->advance(17.3, {});
    const auto second = backend_->start(c.problem, c.members);
    second->restore(first->save());
    advance_with_restarts(*second, 60);
    EXPECT_TRUE(same_bits(second->finish(), whole));
  }
  std::filesystem::remove(path);
}

INSTANTIATE_ON(ForceCases, (std::vector<std::string>{"cpu", "reference"}));

}  // namespace
}  // namespace kickdrift::testing_backends
