// Switching between Kepler steps and adaptive ones.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numeric>

#include "backends/fixtures.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift::testing_backends {
namespace {

class Hybrid : public OnBackend {};

Case about_a_star(const std::string& bodies, const std::string& integrate, const char* more = "") {
  return from_run_file(fmt::format(
      "body = [{{m = 1}}, {}]\nintegrate = {{split = 'hybrid', {}}}\n{}", bodies, integrate, more));
}

/// By another method on another back end.
Outcomes truth_of(Case c) {
  c.problem.split = Split::regularized;
  c.problem.scheme = find_scheme("multi-product-12");
  c.problem.tolerance = 1e-14;
  return integrate(*make_reference_backend(), c.problem, c.members);
}

TEST_P(Hybrid, ADeepEncounterConvergesWithTheStep) {
  // The pair passes at an eighth of its Hill radius, and the third planet starts out of order.
  for (const char* mass : {"1e-3", "0"}) {
    const std::string bodies = fmt::format(
        "{{m = 5e-4, a = 3}}, {{m = 1e-3, a = 1}}, {{m = {}, a = 1.2, e = 0.2, mean_anomaly = -60, "
        "peri = 80}}",
        mass);
    const char* more = "output.least_separation = true";
    const Outcomes truth = truth_of(about_a_star(bodies, "dt = 1, t_end = 8", more));
    ASSERT_LT(truth.members[0].least_separation, 0.012);
    double bound = 3e-3;  // The Kepler split misses by more than 1.
    for (const double dt : {0.12, 0.03, 0.0075}) {
      const Outcomes end = run(about_a_star(bodies, fmt::format("dt = {}, t_end = 8", dt), more));
      const double error = position_error(end.final_state, truth.final_state);
      EXPECT_LT(error, bound) << mass << ' ' << dt;
      EXPECT_NEAR(end.members[0].least_separation, truth.members[0].least_separation, 1e-4);
      // Of second order, with room for where the switches happen to fall, down to the tolerance.
      bound = std::max(error / 4, 3e-8);
    }
  }
}

TEST_P(Hybrid, EachSchemeHasItsCorrector) {
  const char* bodies = "{m = 1e-6, a = 1, e = 0.05}, {m = 1e-6, a = 1.8, mean_anomaly = 20}";
  for (const char* scheme : {"wisdom-holman", "velocity-verlet", "saba-2", "chin-4a"}) {
    for (const int end : {9, -9}) {
      const Case c =
          about_a_star(bodies, fmt::format("dt = 0.1, t_end = {}, scheme = '{}'", end, scheme));
      const Outcome outcome = outcome_of(c);
      // Without one the error is near m h^2 / 12 = 1e-9.
      EXPECT_LT(outcome.energy_error, 2e-11) << scheme;
      EXPECT_NEAR(outcome.steps, 91, 2) << scheme;
    }
  }
}

TEST_P(Hybrid, AStepThatIsFarTooLongIsShortened) {
  const char* bodies = "{m = 1e-3, a = 1, e = 0.99, mean_anomaly = 180}, {m = 1e-3, a = 6}";
  const Case c = about_a_star(bodies, "dt = 100, t_end = 20");
  // The outer planet's tide is 5e-6 of the force, and six switches keep a hundredth of it each.
  EXPECT_LT(position_error(run(c).final_state, truth_of(c).final_state), 1e-5);
  // Relativity is 40 times as much where they would fall, so there are none.
  const Case relativistic =
      about_a_star(bodies, "dt = 100, t_end = 20", "system = {gr = true, c = 300}");
  EXPECT_LT(position_error(run(relativistic).final_state, truth_of(relativistic).final_state),
            1e-5);
}

TEST_P(Hybrid, StopsAreMetAtTheirMoments) {
  for (const char* mass : {"1e-4", "0"}) {
    const std::string bodies = fmt::format(
        "{{m = 1e-4, a = 1}}, {{m = {}, a = 2, e = 0.45, peri = 15, mean_anomaly = -20}}", mass);
    for (const char* stop :
         {"stop.encounter_hill = 9", "stop.encounter = 0.4", "stop.escape = 2.7"}) {
      const Case c = about_a_star(bodies, "dt = 0.05, t_end = 40", stop);
      const Outcome truth = truth_of(c).members[0];
      const Outcome end = outcome_of(c);
      ASSERT_NE(truth.status, Status::finished) << stop;
      EXPECT_EQ(end.status, truth.status) << stop;
      EXPECT_EQ(end.stop_body, truth.stop_body) << stop;
      EXPECT_NEAR(end.final_time, truth.final_time, 1e-5) << stop;  // m^2 h^2 t is 1e-9.
    }
  }
}

TEST_P(Hybrid, FollowsTheLeastSeparationOfPlanetsBesideAFarParticle) {
  const Case c = about_a_star("{m = 1e-6, a = 1}, {m = 1e-6, a = 1.4, mean_anomaly = 90}, {a = 9}",
                              "dt = 0.1, t_end = 8", "output.least_separation = true");
  // The cubic between two steps is good to h^4 / 384, and the velocities hold half a kick.
  EXPECT_NEAR(outcome_of(c).least_separation, truth_of(c).members[0].least_separation, 1e-5);
}

TEST_P(Hybrid, TakesOneBodyAndForcesAboutIt) {
  const Outcomes alone = run(about_a_star("{a = 1, e = 0.5}", "dt = 0.1, t_end = '4 * pi'"));
  EXPECT_NEAR(alone.final_state.position[3].hi, 0.5, 1e-8);
  const Case oblate = about_a_star(
      "{m = 1e-3, a = 2}, {m = 1e-3, a = 1, e = 0.2, inc = 30}, {a = 0.5}", "dt = 0.03, t_end = 3",
      "force = [{kind = 'oblateness', j2 = 0.01, radius = 0.1}]");
  // The force moves the innermost body by 1e-2.
  EXPECT_LT(position_error(run(oblate).final_state, truth_of(oblate).final_state), 1e-6);
}

TEST_P(Hybrid, RefusesWhatItCannotDo) {
  const Case given = about_a_star("{m = 1e-3, a = 1}", "dt = 0.1, t_end = 1");
  const auto refusal = [&](const char* word, auto change) {
    Case c = given;
    change(c.problem);
    EXPECT_THAT([&] { run(c); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(word)));
  };
  refusal("MEGNO", [](Problem& p) { p.megno = true; });
  refusal("double", [](Problem& p) { p.precision = Precision::single; });
  refusal("own corrector", [](Problem& p) { p.scheme = with_corrector(p.scheme, 3); });
  refusal("encounter_tolerance", [](Problem& p) { p.encounter_tolerance = 0; });
}

INSTANTIATE_ON(Hybrid, every_backend);

class HybridBits : public OnBackend {};

/// Planets that scatter, and comets that cross their orbits.
Case scattering(int planets, int comets, double t_end, int members = 3) {
  const std::string swarm = fmt::format(R"(
    [[body]]
    count = {}
    a = {{uniform = [1, 2.5]}}
    e = {{uniform = [0.3, 0.95]}}
    mean_anomaly = {{uniform = [0, 360]}}
    peri = {{uniform = [0, 360]}})",
                                        comets);
  return from_run_file(fmt::format(R"(
    ensemble.samples = {}
    integrate = {{split = "hybrid", dt = 0.1, t_end = {}}}
    stop.escape = 4
    [[body]]
    m = 1
    radius = 0.1
    [[body]]
    count = {}
    m = 1e-3
    a = "1.5 / 1.25^index"
    e = {{uniform = [0, 0.2]}}
    inc = {{uniform = [0, 5]}}
    mean_anomaly = {{uniform = [0, 360]}}
    {})",
                                   members, t_end, planets, comets > 0 ? swarm : ""));
}

TEST_P(HybridBits, AreThoseOfScalarCodeWhateverThePausesAndOutputs) {
  for (const Case& c : {scattering(3, 0, 30), scattering(2, 3, 12), scattering(6, 0, 2)}) {
    const Outcomes expected = integrate(*make_backend("portable"), c.problem, c.members);
    EXPECT_TRUE(same_bits(run_with_snapshots(c, 5).second, expected));
    auto integration = backend_->start(c.problem, c.members);
    advance_with_restarts(*integration, c.problem.t_end);
    EXPECT_TRUE(same_bits(integration->finish(), expected));
  }
}

const std::vector<std::string> kernel_backends = {"cpu", "two_threads", "cuda", "cuda_compiled"};
INSTANTIATE_ON(HybridBits, kernel_backends);

Case only_bodies(Case c, const std::vector<std::size_t>& kept) {
  const Members all = std::exchange(c.members, {});
  c.members.count = 1;
  c.members.dt = all.dt;
  for (const std::size_t i : kept) {
    c.members.mass.push_back(all.mass[i]);
    c.members.radius.push_back(all.radius[i]);
    for (std::size_t k = 3 * i; k < 3 * i + 3; ++k) {
      c.members.position.push_back(all.position[k]);
      c.members.velocity.push_back(all.velocity[k]);
    }
  }
  c.problem.bodies = kept.size();
  return c;
}

TEST(HybridOverLongSpans, AKozaiCycleKeepsItsSemiMajorAxis) {
  const Case c = about_a_star(
      "{m = 1e-6, a = 1, e = 0.01, inc = 88}, {m = 1, around = 'inner', a = 10}",
      "dt = 0.3, t_end = 15000", "system = {gr = true, c = 1000}\noutput.least_separation = true");
  const Outcomes end = integrate(*make_backend("cpu"), c.problem, c.members);
  ASSERT_LT(end.members[0].least_separation, 0.02);
  const auto size = [](const std::vector<Wide>& x) {
    return std::hypot(x[3].hi - x[0].hi, x[4].hi - x[1].hi, x[5].hi - x[2].hi);
  };
  // The companion's tide, 1e-3 of the force, makes the osculating value swing by twice that.
  EXPECT_NEAR(2 / size(end.final_state.position) - std::pow(size(end.final_state.velocity), 2), 1,
              4e-3);
}

TEST(HybridOverLongSpans, EqualStarsKeepTheirEnergyAsPlanetsDo) {
  const Case c = about_a_star(
      "{count = 2, m = 1, a = '1.3^index', inc = {rayleigh = 2}, mean_anomaly = {uniform = [0, "
      "360]}}",
      "dt = 0.2, t_end = 1000", "ensemble.samples = 32");
  const Outcomes end = integrate(*make_backend("cpu"), c.problem, c.members);
  EXPECT_THAT(end.members, testing::Each(testing::Field(&Outcome::suspect, 0)));
}

TEST(HybridOverLongSpans, GiantsMeetTheFatesThatTraceGivesThem) {
  const Sweep sweep = Sweep::from_file(KICKDRIFT_SOURCE_DIR "/examples/planet-scattering.toml");
  std::vector<std::uint64_t> numbers(sweep.plan().members);
  std::iota(numbers.begin(), numbers.end(), 0);
  const Outcomes end = integrate(*make_backend("two_threads"), sweep.plan().problem,
                                 sweep.generate(numbers).members);
  const auto share = [&](Status fate) {
    return static_cast<double>(std::ranges::count(end.body_status, fate)) / 256;
  };
  // REBOUND 5.2.5 with 128 members; three standard errors of the difference.
  EXPECT_NEAR(share(Status::escape), 0.227, 3 * std::hypot(0.039, 0.028));
  EXPECT_NEAR(share(Status::collision), 0.078, 3 * std::hypot(0.024, 0.018));
  EXPECT_THAT(end.members,
              testing::Each(testing::Field(&Outcome::energy_error, testing::Lt(1e-2))));
}

TEST(HybridSwarm, NoMasslessBodyChangesAnotherOrTheMassiveOnes) {
  const auto backend = make_backend("cpu");
  const auto run = [&](const Case& c) { return integrate(*backend, c.problem, c.members); };
  const Case whole = scattering(2, 6000, 150, 1);  // More than one part, and than one leg.
  const Outcomes all = run(whole);
  ASSERT_EQ(all.members[0].status, Status::finished);
  ASSERT_GT(std::ranges::count(all.body_status, Status::collision), 10);
  const Outcomes planets = run(only_bodies(whole, {0, 1, 2}));
  EXPECT_TRUE(std::ranges::equal(planets.final_state.position,
                                 std::span(all.final_state.position).first(9)));
  for (std::size_t i = 3; i < 6003; i += 599) {
    const Outcomes one = run(only_bodies(whole, {0, 1, 2, i}));
    EXPECT_EQ(one.body_status[3], all.body_status[i]);
    EXPECT_EQ(one.body_final_time[3], all.body_final_time[i]);
    EXPECT_EQ(one.final_state.position[9], all.final_state.position[3 * i]);
  }
}

TEST(HybridSwarm, ASatelliteKeepsItsOrbitFromLegToLeg) {
  const Case c = about_a_star(
      "{name = 'b', m = 1e-3, a = 1}, {m = 2e-3, a = 1.7, mean_anomaly = 90}, {around = 'b', a = "
      "0.002}",
      "dt = 0.25, t_end = 300");
  const States end = integrate(*make_backend("cpu"), c.problem, c.members).final_state;
  // The star's tide makes the radius swing by 2e-5 of itself, and the copy strays by a tenth of it.
  EXPECT_NEAR(
      std::hypot(end.position[9].hi - end.position[3].hi, end.position[10].hi - end.position[4].hi),
      0.002, 2e-6);
}

}  // namespace
}  // namespace kickdrift::testing_backends
