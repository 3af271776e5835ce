// Members that go on after mergers and removals.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "backends/fixtures.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::testing_backends {
namespace {

class Mergers : public OnBackend {};

const char* const every_stepper[] = {"dt = 0.3", "dt = 0.3, scheme = 'chin-4c'",
                                     "dt = 0.3, split = 'kepler'", "dt = 0.3, split = 'hybrid'",
                                     "tolerance = 1e-12"};

/// With this G the bodies fly straight, to 1e-20 of their paths.
Case in_free_flight(const std::string& bodies, const char* steps, const char* more = "") {
  return from_run_file(
      fmt::format("system = {{G = 1e-22}}\nbody = [{}]\nintegrate = {{t_end = 10, {}}}\n"
                  "stop = {{on_collision = 'merge', on_escape = 'remove' {}}}",
                  bodies, steps, more));
}

double x_of(const std::vector<Wide>& vectors, std::size_t body) {
  return vectors.at(3 * body).hi;
}

/// Stops are found to some 1e-15 of a step, and the sums here are of order ten.
constexpr double exact = 1e-12;

TEST_P(Mergers, AFallingPairMeetsWhenKeplerSays) {
  const Outcomes end = run(from_run_file(R"(
    body = [{m = 1, x = -1.5, vy = 0.25, radius = 0.3}, {m = 3, x = 0.5, vy = 0.25, radius = 0.2}]
    integrate = {split = "regularized", tolerance = 1e-13, t_end = 10}
    stop = {on_collision = "merge"})"));
  // A fall from rest at d = 2 to r = d / 4, with G M = 4.
  const double time = std::sqrt(3.0) / 4 + pi / 3;
  const Outcome& member = end.members[0];
  EXPECT_EQ(member.status, Status::collision);
  EXPECT_NEAR(member.final_time, time, 1e-11);
  EXPECT_THAT(end.body_status, testing::ElementsAre(Status::collision, Status::finished));
  EXPECT_THAT(end.body_partner, testing::ElementsAre(1, -1));
  EXPECT_THAT(end.final_mass, testing::ElementsAre(1, 4));
  EXPECT_NEAR(end.final_radius[1], std::cbrt(0.035), 1e-15);
  EXPECT_NEAR(end.impact_speed[0], std::sqrt(12.0), 1e-10);
  EXPECT_NEAR(x_of(end.final_state.position, 0), -0.375, 1e-11);
  EXPECT_NEAR(x_of(end.final_state.position, 1), 0, 1e-15);
  EXPECT_NEAR(end.final_state.position[4].hi, 0.25 * time, 1e-11);
  // All but the motion of the centre of mass.
  EXPECT_NEAR(member.energy_removed, -1.5, 1e-10);
  EXPECT_LT(member.energy_error, 1e-10);
}

TEST_P(Mergers, TwoContactsMayFallInOneStep) {
  for (const char* steps : every_stepper) {
    const Outcomes end = run(in_free_flight(
        "{m = 3, radius = 0.5}, {m = 1, x = 2.25, vx = -1, radius = 0.5},"
        "{m = 1, y = 9, radius = 0.5}, {m = 1, x = -2.3, y = 9, vx = 1, radius = 0.5}",
        steps));
    SCOPED_TRACE(steps);
    EXPECT_EQ(end.members[0].status, Status::finished);
    EXPECT_THAT(end.body_partner, testing::ElementsAre(-1, 0, -1, 2));
    EXPECT_NEAR(end.body_final_time[1], 1.25, exact);
    EXPECT_NEAR(end.body_final_time[3], 1.3, exact);
    // Each product is where its pair's centre of mass would be.
    EXPECT_NEAR(x_of(end.final_state.position, 0), (2.25 - 10) / 4, exact);
    EXPECT_NEAR(x_of(end.final_state.position, 2), (10 - 2.3) / 2, exact);
    // Half the reduced mass times the squared speed, for each.
    EXPECT_NEAR(end.members[0].energy_removed, 0.375 + 0.25, exact);
    EXPECT_LT(end.members[0].angular_momentum_error, exact);
  }
}

TEST_P(Mergers, AProductMayTouchOthersAtOnceAndReplaceTheFirstBody) {
  for (const char* steps : every_stepper) {
    // The product is at x = 1.5 with the radius 1.26, and so reaches the third and the fourth.
    const Outcomes end = run(in_free_flight(
        "{m = 1, radius = 1}, {m = 3, x = 3, vx = -1, radius = 1},"
        "{m = 1, x = 1.2, y = 1.15, vy = 0.001, radius = 0.01}, {x = 1.2, y = -1.15},"
        "{m = 1, y = 20}, {y = -20}",
        steps));
    SCOPED_TRACE(steps);
    EXPECT_THAT(end.body_partner, testing::ElementsAre(1, -1, 1, 1, -1, -1));
    EXPECT_THAT(end.final_mass, testing::ElementsAre(1, 5, 1, 0, 1, 0));
    for (const int body : {0, 2, 3}) {
      EXPECT_NEAR(end.body_final_time[body], 1, exact) << body;
    }
    EXPECT_NEAR(end.impact_speed[3], 0.75, exact);
    EXPECT_NEAR(x_of(end.final_state.velocity, 1), -0.6, exact);
    EXPECT_NEAR(x_of(end.final_state.position, 1), (9 + 1.2 - 30) / 5, exact);
  }
}

TEST_P(Mergers, TheFirstBodyMayLeaveAndTheFrameStays) {
  for (const char* steps : every_stepper) {
    const char* bodies = "{m = 1, x = 1, vx = 2}, {m = 1, y = 1}, {m = 2, y = -0.5}";
    const Outcomes end = run(in_free_flight(bodies, steps, ", escape = 8"));
    SCOPED_TRACE(steps);
    EXPECT_THAT(end.body_status,
                testing::ElementsAre(Status::escape, Status::finished, Status::finished));
    EXPECT_NEAR(end.body_final_time[0], 3.5, exact);
    EXPECT_NEAR(x_of(end.final_state.position, 0), 8, exact);
    EXPECT_NEAR(x_of(end.final_state.position, 2), 0, exact);
    EXPECT_NEAR(end.members[0].energy_removed, 2, exact);

    const Outcome early = outcome_of(in_free_flight(bodies, steps, ", escape = 8, survivors = 2"));
    EXPECT_EQ(early.status, Status::escape);
    EXPECT_NEAR(early.final_time, 3.5, exact);
  }
}

/// Large, crowded planets and some test particles, of which most members lose a few.
Case crowded_planets(const char* steps) {
  return from_run_file(fmt::format(R"(
    ensemble = {{samples = 6}}
    integrate = {{t_start = 5, t_end = 25, {}}}
    stop = {{escape = 2.5, on_collision = "merge", on_escape = "remove"}}
    [[body]]
    m = 1
    vx = 0.1
    radius = 0.2
    [[body]]
    count = 4
    m = {{uniform = [0.003, 0.01]}}
    radius = 0.04
    a = "1 + 0.1 * index"
    e = {{uniform = [0, 0.5]}}
    mean_anomaly = {{uniform = [0, 360]}}
    peri = {{uniform = [0, 360]}}
    [[body]]
    count = 2
    a = {{uniform = [0.7, 1.5]}}
    mean_anomaly = {{uniform = [0, 360]}}
    [[body]]
    a = 0.3)",
                                   steps));
}

const char* const crowded_steppers[] = {"dt = 0.05, split = 'kepler'",
                                        "dt = 0.05, split = 'hybrid'",
                                        "tolerance = 1e-8, split = 'regularized'"};

TEST_P(Mergers, OutputsPausesAndBatchesChangeNoBit) {
  for (const char* steps : crowded_steppers) {
    const Case c = crowded_planets(steps);
    const Outcomes whole = run(c);
    ASSERT_GE(std::ranges::count(whole.body_status, Status::collision), 6) << steps;
    ASSERT_GE(std::ranges::count(whole.body_status, Status::escape), 1) << steps;

    // Outputs at random, and some just after an event, which a partial step then finds first.
    std::mt19937 random(1);
    std::vector<double> times;
    for (std::size_t i = 0; i < whole.body_final_time.size(); i += 3) {
      const double time = whole.body_final_time[i] + 1e-4;
      times.push_back(time < 25 ? time : std::uniform_real_distribution(5.0, 25.0)(random));
    }
    std::ranges::sort(times);
    auto integration = backend_->start(c.problem, c.members);
    for (const double time : times) {
      integration->advance(time, {});
      const States states = integration->observe(time);
      for (std::size_t i = 0; i < whole.body_final_time.size(); ++i) {
        EXPECT_EQ(std::isnan(states.position[3 * i].hi), whole.body_final_time[i] < time) << i;
      }
      const std::vector<double> records = integration->save();
      integration = backend_->start(c.problem, c.members);
      integration->restore(records);
    }
    advance_with_restarts(*integration, 25);
    EXPECT_TRUE(same_bits(integration->finish(), whole)) << steps;
    EXPECT_NEAR(integration->progress().members_done, 6, 0.2);
    EXPECT_EQ(bits_of(run(subset(c, {4})), 0), bits_of(whole, 4)) << steps;
    if (GetParam() != "reference") {
      EXPECT_TRUE(same_bits(integrate(*make_backend("portable"), c.problem, c.members), whole));
    }
  }
}

void expect_kept(const Case& c, const Outcomes& end, double error) {
  for (std::size_t m = 0; m < c.members.count; ++m) {
    double mass = 0;
    double momentum = 0;
    for (std::size_t i = m * c.problem.bodies; i < (m + 1) * c.problem.bodies; ++i) {
      const double kept = end.body_status[i] == Status::collision ? 0 : end.final_mass[i];
      mass += kept - c.members.mass[i].hi;
      momentum += kept * x_of(end.final_state.velocity, i) -
                  c.members.mass[i].hi * x_of(c.members.velocity, i);
    }
    EXPECT_NEAR(mass, 0, 1e-15);
    EXPECT_NEAR(momentum, 0, 1e-14);
    EXPECT_LT(end.members[m].energy_error, error);
    EXPECT_LT(end.members[m].angular_momentum_error, error);
  }
}

TEST_P(Mergers, KeepMassMomentumAndEnergy) {
  const Case regularized = crowded_planets("tolerance = 1e-12, split = 'regularized'");
  expect_kept(regularized, run(regularized), 1e-9);  // Some hundred steps of 1e-12 each.
  // What a corrector leaves is m^2 h^2 = 3e-7, times tens near the other planets.
  const Case hybrid = crowded_planets("dt = 0.05, split = 'hybrid'");
  expect_kept(hybrid, run(hybrid), 3e-5);
}

TEST_P(Mergers, AMemberMayOutgrowTheRangeThatInputIsHeldTo) {
  const Outcomes end = run(in_free_flight(
      "{m = 3, radius = 0.5}, {m = 1, x = 2.25, vx = -1, radius = 0.5}, {m = 1, y = 9e5, vy = 1e6}",
      "dt = 0.3, precision = 'single'"));
  EXPECT_EQ(end.members[0].status, Status::finished);
  EXPECT_EQ(end.body_partner[1], 0);
}

TEST_P(Mergers, RefuseWhatCannotGoOn) {
  Case c = crowded_planets(crowded_steppers[0]);
  EXPECT_THROW(backend_->start(c.problem, c.members)->restore(std::vector<double>(6)), InputError);
  c.problem.megno = true;
  EXPECT_THAT([&] { run(c); }, testing::ThrowsMessage<InputError>(testing::HasSubstr("MEGNO")));
}

INSTANTIATE_ON(Mergers, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
