#include <fmt/core.h>

#include "kickdrift/backend.hpp"
#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

using Overrides = std::vector<std::string>;

Elements elements_between(const Members& members, const States& states, std::size_t body,
                          std::size_t primary) {
  Cartesian state;
  for (std::size_t k = 0; k < 3; ++k) {
    state.position[k] = states.position[3 * body + k].hi - states.position[3 * primary + k].hi;
    state.velocity[k] = states.velocity[3 * body + k].hi - states.velocity[3 * primary + k].hi;
  }
  return to_elements(state, members.mass[body].hi + members.mass[primary].hi);
}

/// Takes the step that the warning gives, and expects silence and the elements of a converged run.
void expect_sound_advice(const std::string& text, Overrides overrides, std::size_t body,
                         std::size_t primary) {
  const std::vector<std::string> warnings = sweep_of(text, overrides).plan().warnings;
  ASSERT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("use dt <= ")));
  const double dt = std::stod(warnings[0].substr(warnings[0].find("use dt <= ") + 10));
  overrides.push_back(fmt::format("integrate.dt={}", dt));
  const auto end_with = [&](const Overrides& changes) {
    const Sweep sweep = sweep_of(text, changes);
    EXPECT_THAT(sweep.plan().warnings, testing::IsEmpty());
    const Members members = all_members(sweep).members;
    const Outcomes outcomes =
        integrate(*make_reference_backend({.threads = 1}), sweep.plan().problem, members);
    return elements_between(members, outcomes.final_state, body, primary);
  };
  const Elements advised = end_with(overrides);
  const Elements truth = end_with({"integrate.tolerance=1e-10"});
  // The error at which a result is called suspect.
  EXPECT_NEAR(advised.a / truth.a, 1, 0.01);
  EXPECT_NEAR(advised.e, truth.e, 0.01);
}

const std::string long_steps = "[integrate]\ndt = 3\nt_end = 15\n";

TEST(StepWarning, GivesAStepThatWorksForEveryScheme) {
  const std::string text = star + "[[body]]\na = 1\ne = 0.6\n" + long_steps;
  for (const Scheme& scheme : schemes()) {
    if (scheme.order > 1) {  // Euler's method would need a million steps.
      SCOPED_TRACE(scheme.name);
      expect_sound_advice(text, {"integrate.split=kinetic", "integrate.scheme=" + scheme.name}, 1,
                          0);
    }
  }
}

TEST(StepWarning, GivesAStepThatSuitsAMoonInEverySplit) {
  for (const std::string split : {"kinetic", "kepler", "regularized"}) {
    for (const std::string mass : {"0", "1e-6"}) {
      SCOPED_TRACE(fmt::format("{}, m = {}", split, mass));
      const std::string text = fmt::format(
          "{}[[body]]\nname = 'giant'\nm = 2e-3\na = 3\n"
          "[[body]]\nname = 'moon'\naround = 'giant'\na = 0.02\ne = 0.2\nm = {}\n"
          "[integrate]\ndt = 0.5\nt_end = 2\n",
          star, mass);
      EXPECT_THAT(sweep_of(text, {"integrate.split=" + split}).plan().warnings,
                  has_warning("about 'giant'"));
      expect_sound_advice(text, {"integrate.split=" + split}, 2, 1);
    }
  }
}

TEST(StepWarning, GivesAStepThatSuitsAnEccentricPlanetInTheKeplerSplit) {
  expect_sound_advice(
      star + "[[body]]\nm = 1e-4\na = 1\ne = 0.7\n[[body]]\nm = 1e-3\na = 4\n" + long_steps,
      {"integrate.split=kepler"}, 1, 0);
}

TEST(StepWarning, IsTheSameInAnyUnitsFrameAndOrder) {
  const auto warnings = [](double length, double time, double mass, double drift, bool swapped) {
    const double speed = length / time;
    const std::string heavy = fmt::format("[[body]]\nname = 'A'\nm = {:e}\nx = {:e}\nvx = {:e}\n",
                                          4 * mass, drift * length, drift * speed);
    const std::string light = fmt::format("[[body]]\nname = 'B'\nx = {:e}\nvx = {:e}\nvy = {:e}\n",
                                          (drift + 1) * length, drift * speed, 2 * speed);
    return sweep_of(fmt::format("[system]\nG = {:e}\n{}[integrate]\ndt = {:e}\nt_end = {:e}",
                                length * speed * speed / mass,
                                swapped ? light + heavy : heavy + light, time, 9 * time))
        .plan()
        .warnings;
  };
  for (const bool swapped : {false, true}) {
    // The orbit is a circle with a period of pi.
    EXPECT_THAT(warnings(1, 1, 1, 0, swapped), has_warning("of 'B' (3.14 steps per orbit"));
    EXPECT_THAT(warnings(1e11, 1e7, 1e30, 500, swapped),
                has_warning("of 'B' (3.14 steps per orbit"));
  }
}

TEST(StepWarning, CoversFlybysFallsClustersAndTheKeplerModel) {
  const auto warnings = [](const std::string& text, const Overrides& overrides = {}) {
    return sweep_of(text + long_steps, overrides).plan().warnings;
  };
  const std::string flyby = star + "[[body]]\nq = 1\ne = 2\ntime_since_peri = -10\n";
  EXPECT_THAT(warnings(flyby), has_warning("an open orbit"));
  EXPECT_THAT(warnings(flyby, {"integrate.steps=5"}), has_warning("(steps >= "));
  EXPECT_THAT(warnings(flyby, {"integrate.t_end=-15"}), testing::IsEmpty());
  const std::string fall = star + "[[body]]\nx = 1\n";
  EXPECT_THAT(warnings(fall, {"integrate.dt=1e-3"}), has_warning("falls straight onto 'star'"));
  // The fall takes pi / sqrt(8) = 1.11.
  EXPECT_THAT(warnings(fall, {"integrate.dt=1e-3", "integrate.t_end=1"}), testing::IsEmpty());
  EXPECT_THAT(warnings(fall, {"integrate.dt=1e-3", "stop.encounter=0.01"}), testing::IsEmpty());
  EXPECT_THAT(warnings(fall, {"integrate.dt=1e-3", "system.softening=0.1"}), testing::IsEmpty());
  EXPECT_THAT(warnings("[[cluster]]\nn = 200\n"), has_warning("too long for the cluster"));
  EXPECT_THAT(warnings("[system]\nmodel = 'kepler'\n[[body]]\na = 1\n"), has_warning("the origin"));
}

TEST(StepWarning, IsNotSetOffByTheChanceNeighboursOfARing) {
  const std::string ring = star +
                           "[[body]]\ncount = 1000\nm = 1e-5\na = { uniform = [1, 1.5] }\n"
                           "mean_anomaly = { uniform = [0, 360] }\n" +
                           long_steps;
  EXPECT_THAT(sweep_of(ring, {"integrate.dt=0.05", "integrate.split=kepler"}).plan().warnings,
              testing::IsEmpty());
}

TEST(StepWarning, AllowsForTheStepsOfTheRegularizedSplit) {
  // From apocentre a mean step is dt / (1 + e), which makes 125 in an orbit.
  const std::string pair = star + "[[body]]\nm = 1e-3\na = 1\ne = 0.999\nmean_anomaly = 180\n" +
                           "[integrate]\nsplit = 'regularized'\ndt = 0.1\nt_end = 20";
  EXPECT_THAT(sweep_of(pair).plan().warnings, testing::IsEmpty());
  // From pericentre it is dt / (1 - e).
  EXPECT_THAT(sweep_of(pair, {"body.1.mean_anomaly=0"}).plan().warnings, has_warning("too long"));
}

}  // namespace
}  // namespace kickdrift::sweeps
