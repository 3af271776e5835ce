// Orbits at the edges of what a method takes: they come out right, or are marked.

#include <fmt/core.h>

#include "backends/fixtures.hpp"
#include "kickdrift/elements.hpp"
#include "support/refusal.hpp"

namespace kickdrift::testing_backends {
namespace {

class Extremes : public OnBackend {};

Elements orbit_of(const States& s, double mu) {
  Cartesian relative;
  for (std::size_t k = 0; k < 3; ++k) {
    relative.position[k] = s.position[3 + k].hi - s.position[k].hi;
    relative.velocity[k] = s.velocity[3 + k].hi - s.velocity[k].hi;
  }
  return to_elements(relative, mu);
}

TEST_P(Extremes, TheRegularizedSplitFollowsAFastFlyby) {
  for (const double mass : {0.0, 1e-3, 1.0}) {
    for (const double speed : {40, 3000}) {
      Case c = cases::gravity(fmt::format("1 0 0 0 0 0 0   {} -20 0.5 0 {} 0 0", mass, speed),
                              2000 / speed, 1);
      c.problem.max_steps = 200;
      const Outcomes result = run(regularized(c, 1e-12));
      EXPECT_EQ(result.members[0].status, Status::finished) << mass << ", " << speed;
      // The Kepler split is exact for two bodies. The tolerance is of distances up to 2000.
      const States exact =
          run(with_scheme(with_steps(c, 100), "wisdom-holman", Split::kepler)).final_state;
      EXPECT_LT(position_error(result.final_state, exact), 1e-8) << mass << ", " << speed;
    }
  }
}

TEST_P(Extremes, AFlybyTooFastForThePrecisionOfItsEnergyDoesNotStall) {
  Case c = regularized(cases::gravity("1 0 0 0 0 0 0   1e-3 -10 1 0 2000 0 0", 20, 1), 1e-5);
  c.problem.precision = Precision::single;
  c.problem.max_steps = 200;
  const Outcomes result = run(c);
  EXPECT_EQ(result.members[0].status, Status::finished);
  EXPECT_NEAR(result.final_state.position[3].hi, 39990, 1);  // A few tolerances of a straight line.
}

TEST_P(Extremes, APassingStarCostsAPlanetNoStepsOrDigits) {
  // The star's kinetic energy is 1e8 times the planet's binding energy.
  const std::string planet = "1 0 0 0 0 0 0   1e-6 1 0 0 0 1.2 0";
  const Outcomes alone = run(regularized(cases::gravity(planet, 30, 1), 1e-12));
  Case c = regularized(cases::gravity(planet + "   1 -1e5 1e5 0 20 0 0", 30, 1), 1e-12);
  c.problem.max_steps = 3 * alone.members[0].steps;
  const Outcomes passed = run(c);
  EXPECT_EQ(passed.members[0].status, Status::finished);
  // In degrees. The star's tide, 4e-16 of the pull, is nothing; the reference rounds T at 1e-11 U.
  EXPECT_NEAR(orbit_of(passed.final_state, 1 + 1e-6).mean_anomaly,
              orbit_of(alone.final_state, 1 + 1e-6).mean_anomaly,
              GetParam() == "reference" ? 1e-5 : 1e-7);
}

TEST_P(Extremes, ARegularizedClockThatTurnsBackEndsItsMemberThere) {
  Case c = from_run_file(R"(
    ensemble = {samples = 96}
    body = [{m = 1}, {m = 1, a = 1, mean_anomaly = {uniform = [0, 360]}}, {m = 1, x = 6, y = {uniform = [-1, 1]}, vx = -3}]
    integrate = {split = "regularized", scheme = "forest-ruth", dt = 0.8, t_end = 8, max_steps = 300})");
  int failed = 0;
  for (const Outcome& outcome : run(c).members) {
    failed += outcome.status == Status::non_finite ? 1 : 0;
    EXPECT_GE(outcome.final_time, 0);
    EXPECT_EQ(outcome.final_time == 8, outcome.status == Status::finished);
  }
  EXPECT_GT(failed, 0);
}

TEST_P(Extremes, ADriftOfManyTurnsKeepsItsOrbit) {
  for (const double e : {0.0, 0.7}) {
    const Outcomes result = run(from_run_file(fmt::format(R"(
      body = [{{m = 1}}, {{a = 1, e = {}}}]
      integrate = {{split = "kepler", steps = 1, t_end = 31415927}})",
                                                          e)));
    const Elements orbit = orbit_of(result.final_state, 1);
    EXPECT_NEAR(orbit.a, 1, 1e-14);
    // 31415927 = 5e6 (2 pi) + 0.46410206762; the rounding of the period is multiplied by 5e6.
    EXPECT_NEAR(std::fmod(orbit.peri + orbit.mean_anomaly, 360) * pi / 180, 0.46410206762, 3e-7);
  }
}

TEST_P(Extremes, ADriftOfManyTurnsKeepsItsTangent) {
  const Outcome outcome = outcome_of(from_run_file(R"(
    body = [{m = 1}, {m = 0.1, a = 1, e = 0.3}]
    integrate = {split = "kepler", dt = 15.1, t_end = 8000}
    output = {megno = true})"));
  // Shear makes the tangent grow as t. Without the skipped turns it would stay bounded.
  EXPECT_NEAR(outcome.megno, 2, 0.1);
}

TEST_P(Extremes, RelativityTurnsABinaryOfAnyMasses) {
  for (const double first : {0.0, 1e-3, 0.5, 1.0}) {
    for (const Split split : {Split::kinetic, Split::kepler, Split::regularized}) {
      if (first == 0 && split == Split::kepler) {
        continue;
      }
      // Three orbits from apocentre, with a = 1 and e = 0.6.
      Case c = cases::gravity(
          fmt::format("{} 0 0 0 0 0 0   {} -1.6 0 0 0 -0.5 0", first, 1 - first), 6 * pi, pi / 32);
      c = split == Split::kepler ? with_scheme(c, "saba-4", split) : regularized(c, 1e-12);
      c.problem.split = split;
      c.problem.light_speed = 1000;
      const Outcomes result = run(c);
      // Robertson (1938); the next order in 1 / c^2 adds about 1e-5.
      const double expected = 3 * 6 * pi / (1e6 * (1 - 0.36));
      EXPECT_NEAR(orbit_of(result.final_state, 1).peri * pi / 180 / expected, 1, 1e-3) << first;
      EXPECT_LT(result.members[0].energy_error, 1e-9);  // The term itself is 1e-5 of the energy.
    }
  }
}

TEST_P(Extremes, ALostEnergyIsSuspectInAnyFrame) {
  const Outcomes result = run(from_run_file(R"(
    body = [{m = 1, vx = {values = [0, 1000]}}, {m = 1e-3, a = 1, e = 0.9, mean_anomaly = 180}]
    integrate = {dt = {values = [0.1, 0.002]}, t_end = 5})"));
  for (std::size_t m = 0; m < 4; ++m) {
    EXPECT_EQ(result.members[m].suspect, m % 2 == 0 ? suspect::energy | suspect::encounter : 0)
        << m;
  }
  EXPECT_LT(result.members[2].energy_error, 1e-6);  // The frame's motion hides it here.
}

TEST_P(Extremes, AnEnergyNearZeroIsNotSuspect) {
  const Outcome outcome = outcome_of(from_run_file(R"(
    system = {center = true}
    body = [{m = 1}, {m = 1, q = 1, e = 0.9999999}]
    integrate = {dt = 0.01, t_end = 5})"));
  EXPECT_GT(outcome.energy_error, 1);
  EXPECT_EQ(outcome.suspect, 0);
}

TEST_P(Extremes, AMasslessBodyAboutOneMassIsSuspectAlone) {
  const Outcomes result = run(from_run_file(R"(
    body = [{m = 1, vz = 3}, {a = 0.1}, {a = 3}]
    integrate = {dt = 0.1, t_end = 20}
    stop = {escape = 10})"));
  EXPECT_EQ(result.members[0].suspect, 0);
  EXPECT_EQ(result.body_suspect,
            (std::vector<std::int8_t>{0, suspect::energy | suspect::encounter, 0}));
}

TEST_P(Extremes, AModelThatLosesItsEnergyIsSuspect) {
  const Case c = cases::model("oscillator", "1 0 0 0 0 0", {1}, 10, 0.1);
  EXPECT_EQ(outcome_of(with_scheme(c, "leapfrog")).suspect, 0);
  EXPECT_EQ(outcome_of(with_scheme(c, "euler")).suspect, suspect::energy);
  // Past the stability limit it grows to 1e279, whose square no double holds.
  const Case unstable = cases::model("oscillator", "1 0 0 0 0 0", {10}, 100, 0.3);
  EXPECT_EQ(outcome_of(with_scheme(unstable, "leapfrog")).suspect, suspect::energy);
}

TEST_P(Extremes, ABackEndRefusesWhatARunFileDoes) {
  const auto start = [&](auto spoil) {
    Case c = four_bodies();
    spoil(c);
    backend_->start(c.problem, c.members);
  };
  EXPECT_REFUSED(start([](Case& c) { c.problem.t_end = NAN; }), "finite");
  EXPECT_REFUSED(start([](Case& c) { c.problem.gravitational_constant = -1; }), "G must");
  EXPECT_REFUSED(start([](Case& c) { c.problem.stops.escape = -1; }), "not negative");
  EXPECT_REFUSED(start([](Case& c) { c.members.mass[1] = -1; }), "negative mass");
  EXPECT_REFUSED(start([](Case& c) {
                   c = with_scheme(c, "wisdom-corrector-3", Split::kepler);
                   c.problem.stops.energy_error = 0.1;
                 }),
                 "corrector");
}

TEST_P(Extremes, AnEnergyIsZeroAtTheRoundingOfADoubleInEveryPrecision) {
  // The speed of escape, to the digits of a double.
  Case c = with_scheme(
      cases::gravity("1 0 0 0 0 -0.70710678118654757 0   1 2 0 0 0 0.70710678118654757 0", 1, 0.01),
      "leapfrog");
  const double in_double = outcome_of(c).energy_error;
  c.problem.precision = Precision::double_double;
  EXPECT_LT(in_double, 1e-4);
  EXPECT_NEAR(outcome_of(c).energy_error, in_double, 1e-14);
}

INSTANTIATE_ON(Extremes, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
