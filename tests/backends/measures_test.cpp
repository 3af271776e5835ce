// Transits, extremes, closest approaches and stops on elements, against closed forms and
// independent integrations.

#include <fmt/core.h>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Measured : public OnBackend {
 protected:
  /// The emulator is a thousand times slower.
  bool is_quick() const { return GetParam() != "cuda"; }

  std::vector<double> transits_of(const Outcomes& outcomes, std::size_t body,
                                  const std::string& name = "transit_time") const {
    const std::vector<double>& counts = outcomes.measures.at("transit_count");
    const std::vector<double>& all = outcomes.measures.at(name);
    const double* first = all.data() + body * (all.size() / counts.size());
    return {first, first + static_cast<std::size_t>(counts.at(body))};
  }
};
INSTANTIATE_ON(Measured, every_backend);

Case lone_planet(const std::string& orbit, const std::string& method) {
  return from_run_file(fmt::format(R"(
    system = {{units = "au-day-msun"}}
    body = [{{m = 1}}, {{m = 3e-5, period = 10, {}}}]
    integrate = {{{}}}
    output = {{transits = true}})",
                                   orbit, method));
}

/// Of an edge-on orbit of period 10, which transits at the true anomaly 90 - peri.
double first_transit(double e, double peri, double mean_anomaly) {
  const double half = (90 - peri) * pi / 360;
  const double eccentric =
      2 * std::atan2(std::sqrt(1 - e) * std::sin(half), std::sqrt(1 + e) * std::cos(half));
  const double turns = (eccentric - e * std::sin(eccentric)) / (2 * pi) - mean_anomaly / 360;
  return 10 * (turns - std::floor(turns));
}

const std::vector<std::string> exact_for_two_bodies = {
    "split = 'kepler', dt = 0.5", "split = 'kepler', dt = 13",
    "split = 'hybrid', dt = 0.05, encounter_tolerance = 1e-14", "tolerance = 1e-14",
    "split = 'regularized', tolerance = 1e-14"};

TEST_P(Measured, ALonePlanetTransitsWhenKeplersEquationSays) {
  EXPECT_NEAR(first_transit(0.03, 40, 10), 1.039010158278, 1e-12);
  for (const std::string& method : exact_for_two_bodies) {
    for (const auto& [e, peri, node] :
         {std::array{0.03, 40.0, 0.0}, {0.8, 100.0, 180.0}, {0.8, 280.0, 70.0}}) {
      for (const int direction : {1, -1}) {
        const std::string orbit =
            fmt::format("e = {}, inc = 90, peri = {}, node = {}, mean_anomaly = 10", e, peri, node);
        const int count = is_quick() ? 30 : 1;
        const auto times = transits_of(
            run(lone_planet(orbit, fmt::format("{}, t_end = {}", method, 10 * count * direction))),
            1);
        ASSERT_EQ(times.size(), count) << method << orbit << direction;
        for (int k = 0; k < count; ++k) {
          EXPECT_NEAR(times[k], first_transit(e, peri, 10) + 10 * (direction > 0 ? k : -1 - k),
                      1e-9)
              << method << orbit;
        }
      }
    }
  }
}

TEST_P(Measured, ATransitOnAStepsEndCountsOnceAtAnyTilt) {
  const double a = std::cbrt(0.01720209895 * 0.01720209895 * (1 + 3e-5) * 25 / (pi * pi));
  for (const char* method : {"split = 'kepler', dt = 0.5", "split = 'hybrid', dt = 0.5",
                             "scheme = 'multi-product-14', dt = 0.25"}) {
    for (const double inc : {90.0, 87.0, 93.0, 170.0}) {
      const int count = is_quick() ? 30 : 2;
      const Outcomes outcomes = run(lone_planet(fmt::format("inc = {}", inc),
                                                fmt::format("{}, t_end = {}", method, 10 * count)));
      const auto times = transits_of(outcomes, 1);
      ASSERT_EQ(times.size(), count) << method << inc;
      for (int k = 0; k < count; ++k) {
        EXPECT_NEAR(times[k], 2.5 + 10 * k, 1e-9) << method << inc;
      }
      EXPECT_NEAR(transits_of(outcomes, 1, "transit_distance").back(),
                  a * std::abs(std::cos(inc * pi / 180)), 1e-11);
      EXPECT_NEAR(transits_of(outcomes, 1, "transit_speed").back(), 2 * pi * a / 10, 1e-11);
    }
  }
}

// IAS15 and heyoka's events in 80-bit arithmetic agree on these to 7e-12 day.
TEST_P(Measured, TwoPlanetsNearResonanceTransitAsInOtherCodes) {
  for (const char* method :
       {"tolerance = 1e-15", "split = 'regularized', tolerance = 1e-15",
        "split = 'kepler', scheme = 'wisdom-holman-modified-kick', dt = 0.05"}) {
    const Outcomes outcomes = run(from_run_file(fmt::format(R"(
      system = {{units = "au-day-msun"}}
      body = [{{m = 1}},
        {{m = 3e-5, period = 10, e = 0.03, inc = 89.5, peri = 40, mean_anomaly = 10}},
        {{m = 6e-5, period = 20.4, e = 0.05, inc = 89, node = 1, peri = 200, mean_anomaly = 130, around = "inner"}}]
      integrate = {{{}, t_end = {}}}
      output = {{transits = true}})",
                                                            method, is_quick() ? 1500 : 12)));
    const auto inner = transits_of(outcomes, 1);
    const auto outer = transits_of(outcomes, 2);
    ASSERT_EQ(inner.size(), is_quick() ? 150 : 2) << method;
    ASSERT_EQ(outer.size(), is_quick() ? 74 : 1) << method;
    EXPECT_NEAR(inner[0], 1.0390044552, 1e-9) << method;
    EXPECT_NEAR(inner[1], 11.0398400986, 1e-9) << method;
    EXPECT_NEAR(outer[0], 7.1090099209, 1e-9) << method;
    EXPECT_NEAR(transits_of(outcomes, 1, "transit_distance")[0], 0.000777009520, 1e-12) << method;
    EXPECT_NEAR(transits_of(outcomes, 1, "transit_speed")[0], 0.058202954448, 1e-11) << method;
    if (is_quick()) {
      EXPECT_NEAR(inner[75], 750.9407049986, 1e-9) << method;
      EXPECT_NEAR(inner[149], 1490.7857725578, 1e-9) << method;
      EXPECT_NEAR(outer[37], 762.0044916405, 1e-9) << method;
      EXPECT_NEAR(outer[73], 1496.5406587342, 1e-9) << method;
    }
  }
}

TEST_P(Measured, TheCountGoesOnWhenThereIsNoMoreRoom) {
  Case c = lone_planet("inc = 90", "split = 'kepler', dt = 1, t_end = 200");
  c.problem.measures.transit_room = 3;
  const Outcomes outcomes = run(c);
  EXPECT_EQ(outcomes.measures.at("transit_count"), (std::vector{0.0, 20.0}));
  ASSERT_EQ(outcomes.measures.at("transit_time").size(), 6);
  EXPECT_NEAR(outcomes.measures.at("transit_time")[5], 22.5, 1e-12);
}

TEST_P(Measured, TheExtremesOfAnEllipseAreItsApsidesAndItsHeight) {
  for (const std::string& method : exact_for_two_bodies) {
    const auto m = run(from_run_file(fmt::format(R"(
      body = [{{m = 1, x = 3, vy = 0.4}}, {{m = 0.1, a = 2, e = 0.4, inc = 30, peri = 90, mean_anomaly = 33}}]
      integrate = {{{}, t_end = 20}}
      output = {{extremes = ["a", "e", "inc", "q", "r", "z"]}})",
                                                 method)))
                       .measures;
    for (const auto& [name, least, most] : {std::tuple<std::string, double, double>{"a", 2, 2},
                                            {"e", 0.4, 0.4},
                                            {"inc", 30, 30},
                                            {"q", 1.2, 1.2},
                                            {"r", 1.2, 2.8},
                                            {"z", -1.4, 0.6}}) {
      // Hundreds of steps, each within the tolerance.
      EXPECT_NEAR(m.at("min_" + name)[1], least, 1e-11) << method << name;
      EXPECT_NEAR(m.at("max_" + name)[1], most, 1e-11) << method << name;
    }
    EXPECT_TRUE(std::isnan(m.at("max_e")[0]));
  }
}

// By SciPy's DOP853 with events, to ten places.
TEST_P(Measured, AStarInTheMilkyWayTurnsWhereOtherCodesSay) {
  if (!is_quick()) {
    GTEST_SKIP() << "MeasureBits covers the device";
  }
  for (const char* method : {"tolerance = 1e-14", "scheme = 'multi-product-12', dt = 0.01"}) {
    const auto m = run(from_run_file(fmt::format(R"(
      body = [{{x = 1, z = 0.05, vx = 0.2, vy = 0.9, vz = 0.25}}]
      force = [{{kind = "milky-way"}}]
      integrate = {{{}, t_end = 100}}
      output = {{extremes = ["r", "z"]}})",
                                                 method)))
                       .measures;
    EXPECT_NEAR(m.at("min_r")[0], 0.7836352017, 2e-10) << method;
    EXPECT_NEAR(m.at("max_r")[0], 1.1158887194, 2e-10) << method;
    EXPECT_NEAR(std::max(m.at("max_z")[0], -m.at("min_z")[0]), 0.1686151491, 2e-10) << method;
  }
}

TEST_P(Measured, AnAsteroidsMissOfTheEarthIsNotTheMoonsDistance) {
  const auto m = run(from_run_file(R"(
    system = {units = "au-day-msun"}
    body = [{m = 1}, {name = "Earth", m = 3.0035e-6, a = 1},
            {m = 3.69e-8, a = 0.00257, around = "Earth"},
            {around = "Earth", x = -0.05, y = 0.02, vx = 0.005}]
    integrate = {tolerance = 1e-12, t_end = 20}
    output = {closest = ["Earth"]})"))
                     .measures;
  EXPECT_NEAR(m.at("closest_distance")[3], 0.019517, 1e-6);  // By IAS15, to these places.
  EXPECT_TRUE(std::isnan(m.at("closest_distance")[1]));
}

TEST_P(Measured, AHyperbolaIsClosestAtItsPericentre) {
  for (const std::string& method : exact_for_two_bodies) {
    const auto m = run(from_run_file(fmt::format(R"(
      body = [{{name = "star", m = 1}}, {{q = 0.7, e = 1.5, inc = 10, time_since_peri = -3.3}}]
      integrate = {{{}, t_start = 100, t_end = 107}}
      output = {{closest = ["star"]}})",
                                                 method)))
                       .measures;
    EXPECT_NEAR(m.at("closest_distance")[1], 0.7, 1e-12) << method;
    EXPECT_NEAR(m.at("closest_time")[1], 103.3, 1e-9) << method;
  }
}

TEST_P(Measured, AStopOnElementsEndsTheOrbitAtItsLimit) {
  const std::vector<std::pair<std::string, std::string>> stops = {
      {"e = 0.12", "max_e"}, {"q = 0.88", "min_q"}, {"a_change = 0.02", "min_a"}};
  for (const char* method : {"split = 'kepler', dt = 0.2", "tolerance = 1e-12"}) {
    for (const auto& [stop, extreme] : stops) {
      const Outcomes outcomes = run(from_run_file(fmt::format(R"(
        body = [{{m = 1}}, {{m = 1e-9, a = 1, e = 0.1}}]
        force = [{{kind = "migration", tau_a = -400, tau_e = 50}}]
        integrate = {{{}, t_end = 40}}
        stop = {{{}}}
        output = {{extremes = ["a", "e", "q"]}})",
                                                              method, stop)));
      EXPECT_EQ(outcomes.members[0].status, Status::elements) << method << stop;
      EXPECT_EQ(outcomes.members[0].stop_body, 1);
      const double limit = extreme == "max_e" ? 0.12 : extreme == "min_q" ? 0.88 : 0.98;
      // The moment is found to 1e-9 of a step.
      EXPECT_NEAR(outcomes.measures.at(extreme)[1], limit, 1e-10) << method << stop;
    }
  }
}

TEST_P(Measured, EachMemberRunsForItsOwnPeriod) {
  for (const char* method : {"split = 'kepler', steps = '10 * T'", "tolerance = 1e-14",
                             "split = 'regularized', tolerance = 1e-14"}) {
    const Case c = from_run_file(fmt::format(R"(
      parameters = {{T = {{values = [1, 2, 5]}}}}
      body = [{{m = 1}}, {{period = "T", e = 0.3}}]
      integrate = {{{}, t_end = "T"}})",
                                             method));
    const Outcomes outcomes = run(c);
    EXPECT_EQ(outcomes.members[0].final_time, 1);
    EXPECT_EQ(outcomes.members[1].final_time, 2);
    EXPECT_EQ(outcomes.members[2].final_time, 5);
    EXPECT_LT(position_error(outcomes.final_state, {c.members.position, c.members.velocity}), 1e-12)
        << method;
  }
}

TEST_P(Measured, EachMemberStopsAtItsOwnDistance) {
  const Outcomes outcomes = run(from_run_file(R"(
    body = [{m = 1}, {m = 1e-30, x = 2, vx = 1}]
    integrate = {tolerance = 1e-13, t_end = 99}
    stop = {escape = {values = [3, 8]}})"));
  // A radial parabola has r^(3/2) = r0^(3/2) + 3 t / sqrt(2).
  for (const auto& [member, r] : {std::pair{0, 3.0}, {1, 8.0}}) {
    EXPECT_NEAR(outcomes.members[member].final_time,
                (std::pow(r, 1.5) - std::pow(2, 1.5)) * std::numbers::sqrt2 / 3, 1e-8);
  }
}

class MeasureBits : public OnBackend {};
const std::vector<std::string> measuring_backends = {"two_threads", "cuda", "cuda_compiled"};
INSTANTIATE_ON(MeasureBits, measuring_backends);

const std::vector<std::string> every_kind_of_step = {
    "scheme = 'chin-4a', dt = 0.2",
    "scheme = 'multi-product-6', dt = 0.3",
    "split = 'kepler', dt = 0.3",
    "split = 'kepler', corrector = 3, dt = 0.3",
    "split = 'kepler', scheme = 'wisdom-holman-modified-kick', dt = 0.3",
    "split = 'hybrid', dt = 0.3",
    "tolerance = 1e-9",
    "split = 'regularized', tolerance = 1e-9"};

const std::string all_measures =
    "extremes = ['e', 'inc', 'r', 'z'], closest = ['b'], transits = true";

Case crowded(const std::string& method, const std::string& output, const std::string& stop = "",
             double radius = 0.25) {
  const bool has_dust = method.find("regularized") == std::string::npos;
  return from_run_file(fmt::format(R"(
    ensemble = {{samples = 5}}
    body = [{{m = 1, vy = 0.1}}, {}
            {{name = "b", m = 1e-3, a = 1, e = 0.1, inc = 80, mean_anomaly = {{uniform = [0, 360]}}, radius = {}}},
            {{m = 2e-3, a = 1.7, e = 0.2, inc = 85, mean_anomaly = {{uniform = [0, 360]}}, radius = {}}}]
    integrate = {{{}, t_end = 14}}
    stop = {{{}}}
    output = {{{}}})",
                                   has_dust ? "{a = 2.4, e = 0.1, inc = 95}," : "", radius, radius,
                                   method, stop, output));
}

TEST_P(MeasureBits, AreThoseOfTheCpu) {
  for (const std::string& method : every_kind_of_step) {
    const Case c = subset(crowded(method, all_measures, "a_change = 0.004"), {0, 1});
    EXPECT_TRUE(same_bits(run(c), integrate(*make_backend("cpu"), c.problem, c.members))) << method;
  }
}

TEST_P(MeasureBits, OfElementsAloneAreThoseOfTheCpuAndNearTheReferences) {
  for (const char* method :
       {"split = 'kepler', dt = 0.1", "split = 'kepler', corrector = 3, dt = 0.1"}) {
    const Case c = subset(crowded(method, "extremes = ['e']", "", 0), {0});
    const Outcomes outcomes = run(c);
    EXPECT_TRUE(same_bits(outcomes, integrate(*make_backend("cpu"), c.problem, c.members)));
    const auto exact = integrate(*make_backend("reference"), c.problem, c.members).measures;
    // They swing by 1e-2, and the two look half a step apart.
    EXPECT_NEAR(outcomes.measures.at("max_e")[2], exact.at("max_e")[2], 2e-5);
    EXPECT_NEAR(outcomes.measures.at("min_e")[1], exact.at("min_e")[1], 2e-5);
  }
}

class EachKindOfStep : public ::testing::TestWithParam<std::size_t> {
 protected:
  Outcomes run(const Case& c, const std::string& backend = "cpu") const {
    return integrate(*make_backend(backend), c.problem, c.members);
  }
  const std::string& method_ = every_kind_of_step[GetParam()];
  const std::vector<std::string> stops_ = {"escape = 0", "encounter = 0.8", "a_change = 0.004",
                                           "on_collision = 'merge'"};
};
INSTANTIATE_TEST_SUITE_P(Measures, EachKindOfStep,
                         ::testing::Range(std::size_t{0}, every_kind_of_step.size()));

TEST_P(EachKindOfStep, MeasuringChangesNoBitOfTheOrbit) {
  for (const std::string& stop : stops_) {
    Outcomes measured = run(crowded(method_, all_measures, stop));
    measured.measures.clear();
    EXPECT_TRUE(same_bits(measured, run(crowded(method_, "", stop)))) << method_ << stop;
  }
}

TEST_P(EachKindOfStep, MeasuresDependOnNeitherRestartsNorSnapshotsNorNeighbours) {
  for (const std::string& stop : stops_) {
    const Case c = crowded(method_, all_measures, stop);
    const Outcomes straight = run(c);
    const auto backend = make_backend("cpu");
    const auto integration = backend->start(c.problem, c.members);
    for (const double time : {3.3, 7.1, 14.0}) {
      advance_with_restarts(*integration, {time, 0});
      integration->observe({time, 0});
    }
    EXPECT_TRUE(same_bits(integration->finish(), straight)) << method_ << stop;
    EXPECT_EQ(bits_of(run(subset(c, {3})), 0), bits_of(straight, 3)) << method_ << stop;
  }
}

TEST_P(EachKindOfStep, TheReferenceMeasuresTheSame) {
  for (const std::string& stop : stops_) {
    const Case c = crowded(method_, all_measures, stop);
    if (c.problem.split == Split::hybrid && c.problem.stops.a_change > 0) {
      continue;  // Its Kepler steps meet that stop at their end.
    }
    const auto ours = run(c).measures;
    for (const auto& [name, theirs] : run(c, "reference").measures) {
      for (std::size_t i = 0; i < theirs.size(); ++i) {
        // These long steps err by 1e-3, and so may two ways to look into them.
        EXPECT_TRUE(std::isnan(theirs[i])
                        ? std::isnan(ours.at(name)[i])
                        : std::abs(ours.at(name)[i] - theirs[i]) < 2e-3 * (1 + std::abs(theirs[i])))
            << method_ << stop << name << i << ": " << ours.at(name)[i] << ", " << theirs[i];
      }
    }
  }
}

// On `cpu` these take three chunks, which end at different times.
TEST(ManyParticles, AreMeasuredAsTheFirstAndLastAreAlone) {
  for (const char* split : {"kepler", "hybrid"}) {
    const auto measures = [&](const std::string& backend, int count) {
      const Case c = from_run_file(fmt::format(R"(
        body = [{{m = 1, vx = 0.1}}, {{name = "b", m = 1e-4, a = 0.5, e = 0.1, inc = 89}},
                {{count = {}, q = 1, e = "2.2 - index / {}", inc = 80, true_anomaly = -40}}]
        integrate = {{split = "{}", dt = 0.1, t_end = 9}}
        stop = {{escape = 3}}
        output = {{{}}})",
                                               count, count - 1, split, all_measures));
      return integrate(*make_backend(backend), c.problem, c.members).measures;
    };
    const auto many = measures("cpu", 1100);
    for (const auto& [name, few] : measures("reference", 2)) {
      const std::size_t each = few.size() / 4;
      for (std::size_t i = 0; i < few.size(); ++i) {
        const double ours = many.at(name)[i < 3 * each ? i : i + 1098 * each];
        // The planet's mass times the squared share of its period in a step, with a margin.
        EXPECT_TRUE(std::isnan(few[i]) ? std::isnan(ours) : std::abs(ours - few[i]) < 1e-4)
            << split << name << i << ": " << ours << ", " << few[i];
      }
    }
  }
}

}  // namespace
}  // namespace kickdrift::testing_backends
