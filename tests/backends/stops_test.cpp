#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Stops : public OnBackend {};

constexpr std::array every_split = {Split::kinetic, Split::kepler, Split::regularized};

/// Two almost massless bodies pass within 0.003 at t = 0.537, inside a step 10 units long.
Case flyby() {
  return cases::gravity("1e-9 0 0 0 0 0 0   1e-9 -53.7 0.003 0 100 0 0", 1, 0.1);
}

TEST_P(Stops, AFallOntoAMassIsAnEncounter) {
  for (const Split split : every_split) {
    Case c = from_run_file(R"(
      body = [{m = 1}, {x = 1, vy = {values = [0, 1]}}]
      integrate = {dt = 0.1, t_end = 3}
      stop = {encounter = 0.01})");
    c.problem.split = split;
    const Outcomes result = run(c);
    EXPECT_EQ(result.members[0].status, Status::encounter);
    // The fall takes pi / sqrt(8); a step of 0.1 resolves its end only roughly.
    EXPECT_NEAR(result.members[0].final_time, 1.11, 0.02);
    EXPECT_EQ(result.members[0].stop_body, 1);
    EXPECT_EQ(result.members[0].stop_partner, 0);
    EXPECT_EQ(result.members[1].status, Status::finished);
  }
}

TEST_P(Stops, AFlybyInsideAStepIsFoundWithItsTime) {
  for (const char* scheme : {"leapfrog", "velocity-verlet", "forest-ruth", "multi-product-4"}) {
    for (const double t_end : {1.0, 0.55}) {  // In a whole step, and in the last partial one.
      Case c = with_scheme(flyby(), scheme);
      c.problem.t_end = t_end;
      c.problem.least_separation = true;
      c.problem.stops.encounter = 0.005;
      const Outcomes result = run(c);
      // A straight line reaches 0.005 when x = -0.004; gravity bends it by 1e-10.
      EXPECT_EQ(result.members[0].status, Status::encounter) << scheme;
      EXPECT_NEAR(result.members[0].final_time, 0.53696, 1e-8) << scheme;
      EXPECT_NEAR(result.final_state.position[3].hi, -0.004, 1e-6) << scheme;

      c.problem.stops.encounter = 0.002;
      EXPECT_EQ(outcome_of(c).status, Status::finished) << scheme;
      EXPECT_NEAR(outcome_of(c).least_separation, 0.003, 1e-8) << scheme;
    }
  }
}

TEST_P(Stops, AnEncounterAfterTheEndIsNotOne) {
  for (const Split split : every_split) {
    Case c = with_scheme(flyby(), "leapfrog", split);
    c.problem.t_end = 0.53;
    c.problem.least_separation = true;
    c.problem.stops.encounter = 0.005;
    EXPECT_EQ(outcome_of(c).status, Status::finished);
  }
}

TEST_P(Stops, BackwardSubstepsCauseNoFalseEncounter) {
  // The pair recedes from just outside the limit; the scheme's third drift goes back inside it.
  Case c = with_scheme(cases::gravity("1e-9 0 0 0 0 0 0   1e-9 1.01 0 0 1 0 0", 5, 1), "yoshida-8");
  c.problem.least_separation = true;
  c.problem.stops.encounter = 1;
  EXPECT_EQ(outcome_of(c).status, Status::finished);
}

TEST_P(Stops, BodiesWithRadiiCollide) {
  Case c = flyby();
  c.members.radius = {0.002, 0.003};
  c.problem.stops.collision = c.problem.least_separation = true;
  const auto [snapshots, result] = run_with_snapshots(c, 21);
  EXPECT_EQ(result.members[0].status, Status::collision);
  EXPECT_NEAR(result.members[0].final_time, 0.53696, 1e-8);
  EXPECT_TRUE(std::isfinite(snapshots[10].position[0].hi));
  EXPECT_TRUE(std::isnan(snapshots[11].position[0].hi));  // t = 0.55, in the step of the collision.
}

TEST_P(Stops, HillEncountersUseTheMutualRadius) {
  // At conjunction the planets are 0.1 apart, which is 0.1 / (1.05 cbrt(3e-9 / 3)) = 95.2 radii.
  Case c = from_run_file(R"(
    body = [{m = 1}, {m = 1e-9, a = 1}, {m = 2e-9, a = 1.1, mean_anomaly = 30}]
    integrate = {split = "kepler", dt = 0.3, t_end = 10}
    stop = {encounter_hill = 95.4})");
  const Outcome close = outcome_of(c);
  EXPECT_EQ(close.status, Status::encounter);
  EXPECT_EQ(close.stop_body, 2);
  EXPECT_EQ(close.stop_partner, 1);
  c.problem.stops.encounter_hill = 95;
  EXPECT_EQ(outcome_of(c).status, Status::finished);
}

TEST_P(Stops, AMovingSystemHasNotEscaped) {
  for (const Split split : every_split) {
    Case c = with_scheme(cases::gravity("1 0 0 0 5 0 0   0.5 1 0 0 5 1.2 0", 20, 0.1), "leapfrog",
                         split);
    c.problem.stops.escape = 3;
    EXPECT_EQ(outcome_of(c).status, Status::finished);
  }
}

TEST_P(Stops, TheLighterBodyIsTheOneThatEscapes) {
  for (const Split split : {Split::kinetic, Split::kepler}) {
    Case c = with_scheme(cases::gravity("1e-9 0 0 0 0 0 0   3e-9 1 0 0 1 0 0", 20, 0.25),
                         "leapfrog", split);
    c.problem.stops.escape = 5.1;
    const Outcome outcome = outcome_of(c);
    EXPECT_EQ(outcome.status, Status::escape);
    EXPECT_EQ(outcome.stop_body, 0);
    EXPECT_NEAR(outcome.final_time, 4.1, 1e-7);  // Gravity delays a straight line by 1e-8.
  }
}

TEST_P(Stops, MasslessBodiesStopAloneAndTheLastEndsTheMember) {
  for (const Split split : every_split) {
    Case c = with_scheme(cases::gravity("1e-6 0 0 0 0 0 0   0 1 0 0 0 2 0   1e-9 0 0.1 0 0.003 0 0 "
                                        "0 0 -1 0 1 0 0   0 0 -1 0 1 0 0",
                                        20, 0.01),
                         "leapfrog", split);
    c.problem.stops.escape = std::sqrt(17);
    const auto [snapshots, result] = run_with_snapshots(c, 21);
    EXPECT_EQ(result.body_status, std::vector(5, Status::escape));
    // Straight lines reach the limit at t = 2 and 4; gravity and the moving centre change that by
    // 1e-5.
    EXPECT_NEAR(result.body_final_time[1], 2, 1e-4);
    EXPECT_NEAR(result.final_state.position[4].hi, 2 * result.body_final_time[1], 1e-4);
    EXPECT_NEAR(result.members[0].final_time, 4, 1e-4);
    EXPECT_EQ(result.members[0].final_time, result.body_final_time[3]);
    EXPECT_TRUE(std::isnan(snapshots[3].position[3].hi));
    EXPECT_NEAR(snapshots[3].position[9].hi, 3, 1e-4);
  }
}

TEST_P(Stops, CoincidentMassiveBodiesSpoilOnlyTheirMember) {
  Case c = from_run_file(R"(
    body = [{m = 1}, {m = 1, x = {values = [1, 2]}, vy = 1}]
    integrate = {dt = 0.01, t_end = 1, scheme = "velocity-verlet"})");
  c.members.position[3] = 0;
  const Outcomes result = run(c);
  EXPECT_EQ(result.members[0].status, Status::non_finite);
  EXPECT_EQ(result.members[1].status, Status::finished);
}

TEST_P(Stops, AMasslessBodyWithNoStateStopsAloneAtOnce) {
  for (const Split split : every_split) {
    Case c = with_scheme(cases::gravity("1 0 0 0 0 0 0   0 1 0 0 0 1 0   0 2 0 0 0 0.7 0", 1, 0.1),
                         "leapfrog", split);
    c.members.position[3] = NAN;
    const Outcomes result = run(c);
    EXPECT_EQ(result.body_status,
              (std::vector{Status::finished, Status::non_finite, Status::finished}));
  }
}

TEST_P(Stops, AHeadOnCollisionEndsAnAdaptiveRun) {
  Case c = with_scheme(cases::gravity("1 0 0 0 0 0 0   1 1 0 0 0 0 0", 2, 0), "multi-product-8");
  c.problem.tolerance = 1e-8;
  const Outcome outcome = outcome_of(c);
  EXPECT_EQ(outcome.status, Status::non_finite);
  EXPECT_NEAR(outcome.final_time, pi / 4, 1e-6);
}

TEST_P(Stops, AnEnergyErrorEndsTheMemberWhenItIsFirstExceeded) {
  for (const Split split : {Split::kinetic, Split::kepler}) {
    Case c = with_scheme(with_steps(four_bodies(), 50), "leapfrog", split);
    c.problem.stops.energy_error = outcome_of(c).energy_error / 2;
    const Outcome stopped = outcome_of(c);
    EXPECT_EQ(stopped.status, Status::energy_error);
    EXPECT_GT(stopped.energy_error, c.problem.stops.energy_error);
    c.problem.t_end = stopped.final_time - 0.02;
    EXPECT_LT(outcome_of(c).energy_error, c.problem.stops.energy_error);
  }
}

INSTANTIATE_ON(Stops, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
