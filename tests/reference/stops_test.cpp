#include "reference/runs.hpp"

namespace kickdrift::cases {
namespace {

TEST(Stops, AFallingBodyIsAnEncounter) {
  const Case fall = gravity("1 0 0 0 0 0 0  0 1 0 0 0 0 0", 2, 0.1);
  const double exact = (std::acos(0.1) + std::sqrt(0.01 * 0.99)) / std::sqrt(2.0);
  // Leapfrog does not resolve the fall, so it is right only to a share of its step.
  for (auto [c, bound] : {std::pair{with(fall, "leapfrog", Split::kinetic, 0.1), 0.05},
                          {with(fall, "leapfrog", Split::kepler, 0.1), 1e-8},
                          {adaptive(fall, 1e-12), 1e-8}}) {
    c.problem.stops.encounter = 0.01;
    const Outcome outcome = run(c).members[0];
    EXPECT_EQ(outcome.status, Status::encounter);
    EXPECT_NEAR(outcome.final_time, exact, bound);
    EXPECT_EQ(outcome.stop_body, 1);
    EXPECT_EQ(outcome.stop_partner, 0);
  }
}

TEST(Stops, AFlybyInsideOneStepIsFound) {
  // Nearly free bodies: they pass at 0.03 and are 0.05 apart at t = 0.496.
  for (const double dt : {0.3, 1.0, 5.0}) {
    Case c = gravity("1e-12 0 0 0 0 0 0  1e-12 -5 0.03 0 10 0 0", 1, dt);
    c.problem.least_separation = true;
    c.problem.stops.encounter = 0.02;
    EXPECT_EQ(run(c).members[0].status, Status::finished);
    EXPECT_NEAR(run(c).members[0].least_separation, 0.03, 1e-8);
    c.problem.stops.collision = true;
    c.members.radius = {0.01, 0.04};
    const Outcomes end = run(c);
    EXPECT_EQ(end.members[0].status, Status::collision);
    EXPECT_NEAR(end.members[0].final_time, 0.496, 1e-8);
    EXPECT_NEAR(end.final_state.position[3].hi, -0.04, 1e-8);
  }
}

TEST(Stops, HillRadiiComeFromTheInitialOrbits) {
  Case c = with(gravity("1 0 0 0 0 0 0  1e-5 1 0 0 0 1 0  2e-5 -1.1025 0 0 0 -20/21 0", 100, 1),
                "saba-2", Split::kepler, 0.1);
  c.problem.stops.encounter_hill = 6;
  const Outcomes end = run(c);
  const std::vector<Wide>& q = end.final_state.position;
  EXPECT_EQ(end.members[0].status, Status::encounter);
  // The masses change the semi-major axes by 1e-5 of themselves.
  EXPECT_NEAR(std::hypot(q[6].hi - q[3].hi, q[7].hi - q[4].hi), 6 * std::cbrt(1e-5) * 1.05125,
              1e-5);
}

TEST(Stops, EscapeIgnoresTheMotionOfTheWhole) {
  Case c = gravity("1 0 0 0 10 0 0  0.001 0 1 0 11 0 0", 10, 0.125);
  c.problem.stops.escape = 5;
  EXPECT_EQ(run(c).members[0].status, Status::finished);
  c.members.velocity[3] = 13;
  const Outcome outcome = run(c).members[0];
  EXPECT_EQ(outcome.status, Status::escape);
  EXPECT_EQ(outcome.stop_body, 1);
  EXPECT_EQ(std::ceil(outcome.final_time / 0.125), outcome.steps);
  const std::vector<Wide> q = run(c).final_state.position;
  EXPECT_NEAR(std::hypot(q[3].hi - q[0].hi, q[4].hi - q[1].hi), 5, 1e-12);  // Rounded at 20.
}

TEST(Stops, MasslessBodiesStopAloneUntilTheLast) {
  const Case base =
      gravity("1 0 0 0 0 0 0  0 1 0 0 0 4 0  0 0 3 0 0 0 0  0.001 0 0 2 0.7 0 0", 20, 0.01);
  for (Case c : {base, with(base, "saba-2", Split::kepler, 0.01), adaptive(base, 1e-10)}) {
    c.problem.stops.escape = 6;
    c.problem.stops.encounter = 0.2;
    const Outcomes end = run(c);
    EXPECT_EQ(end.body_status, (std::vector{Status::encounter, Status::escape, Status::encounter,
                                            Status::encounter}));
    EXPECT_LT(end.body_final_time[1], 2.5);
    // Free fall from 3 to 0.2; the planet changes it by a thousandth.
    const double x = 0.2 / 3;
    EXPECT_NEAR(end.members[0].final_time,
                (std::acos(std::sqrt(x)) + std::sqrt(x * (1 - x))) * std::sqrt(13.5), 0.01);
    EXPECT_EQ(end.members[0].stop_body, 2);
  }
}

TEST(Stops, ALostParticleSparesTheRest) {
  const Case clean = four_bodies();
  for (Case c : {clean, with(clean, "saba-2", Split::kepler, 0.1), adaptive(clean, 1e-10)}) {
    c.problem.bodies = 5;
    c.members.mass.emplace_back(0);
    c.members.position.resize(15, NAN);
    c.members.velocity.resize(15, 0);
    const Outcomes end = run(c);
    EXPECT_EQ(end.members[0].status, Status::finished);
    EXPECT_EQ(end.body_status[4], Status::non_finite);
  }
}

TEST(Stops, CoincidentMassesAreMarked) {
  const Case twins = gravity("1 0 0 0 0 0 0  1 0 0 0 0 0 0", 1, 0.1);
  for (const Case& c : {twins, with(twins, "2B", Split::kepler, 0.1),
                        with(twins, "2B", Split::regularized, 0.1), adaptive(twins, 1e-10)}) {
    EXPECT_EQ(run(c).members[0].status, Status::non_finite);
  }
  const Case fall = adaptive(gravity("1 0 0 0 0 0 0  1 1 0 0 0 0 0", 1, 0), 1e-10, Split::kinetic);
  EXPECT_EQ(run(fall).members[0].status, Status::non_finite);
}

TEST(Stops, StepLimitAndEnergyError) {
  Case c = with(pythagorean_to_10(), "leapfrog", Split::kinetic, 0.125);
  c.problem.max_steps = 80;
  EXPECT_EQ(run(c).members[0].status, Status::finished);
  c.problem.max_steps = 79;
  EXPECT_EQ(run(c).members[0].status, Status::max_steps);
  EXPECT_EQ(run(c).members[0].final_time, 9.875);
  c.problem.stops.energy_error = 1e-2;
  EXPECT_EQ(run(c).members[0].status, Status::energy_error);
  EXPECT_GT(run(c).members[0].energy_error, 1e-2);
}

TEST(Megno, TendsToTwoOnARegularOrbitAndStopsAChaoticOne) {
  Case c = with(gravity("1 0 0 0 0 0 0  1e-5 1 0 0 0 1 0  1e-5 0 1.8 0 -0.745 0 0", 3000, 1),
                "saba-1", Split::kepler, 0.3);
  const States plain = run(c).final_state;
  c.problem.megno = true;
  c.problem.stops.megno = 5;
  const Outcomes regular = run(c);
  EXPECT_NEAR(regular.members[0].megno, 2, 0.05);
  EXPECT_EQ(regular.final_state.position, plain.position);

  c.members.position[7] = 1.06;
  c.members.velocity[6] = -0.971;
  EXPECT_EQ(run(c).members[0].status, Status::megno);
}

TEST(Megno, LyapunovExponentOfAnUnstablePoint) {
  // At the saddle (0, 1) of Henon and Heiles, displacements in y grow as exp(t).
  Case c = model("henon-heiles", "0 1 0 0 0 0", {}, 200, 0.1);
  c.problem.megno = true;
  const Outcome outcome = run(c).members[0];
  EXPECT_NEAR(outcome.lyapunov, 1, 0.02);  // The start is off the unstable direction by O(1).
  EXPECT_NEAR(outcome.megno, 100, 1);
}

}  // namespace
}  // namespace kickdrift::cases
