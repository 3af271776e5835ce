// A stop reports the moment at which it was met, and the state then.

#include <fmt/core.h>
#include <rapidcheck.h>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Moments : public OnBackend {};

/// From pericentre to the distance r, by Kepler's equation.
double time_to(double r, double a, double e, double mu) {
  const double cosine = (1 - r / a) / e;
  const double mean = e < 1 ? std::acos(cosine) - e * std::sqrt(1 - cosine * cosine)
                            : e * std::sqrt(cosine * cosine - 1) - std::acosh(cosine);
  return mean * std::sqrt(std::abs(a * a * a) / mu);
}

double distance(const States& s, std::size_t i, std::size_t j) {
  const auto apart = [&](int k) { return s.position[3 * i + k].hi - s.position[3 * j + k].hi; };
  return std::hypot(apart(0), apart(1), apart(2));
}

/// Each is exact to far better than 1e-9 on a two-body orbit.
const std::vector<std::string> exact_methods = {
    "split = 'kepler', dt = 0.37",
    "split = 'kepler', dt = 6.2",
    "split = 'kepler', dt = 20",
    "split = 'kepler', dt = 1000",
    "split = 'kepler', dt = 2.9, scheme = 'saba-3'",
    "split = 'kepler', dt = 1.3, scheme = 'wisdom-corrector-5'",
    "split = 'kepler', dt = 3.3, scheme = 'velocity-verlet'",
    "split = 'kepler', dt = 0.9, precision = 'double-double'",
    "split = 'regularized', tolerance = 1e-12",
    "tolerance = 1e-12",
    "tolerance = 1e-12, scheme = 'dormand-el-mikkawy-prince-12'"};

/// A pair of total mass 1 in a moving frame.
Case pair(double mass, const std::string& orbit, const std::string& method, double t_end,
          const std::string& stop) {
  return from_run_file(fmt::format(R"(
    body = [{{m = {}, x = 2, vy = 0.3}}, {{m = {}, inc = 20, {}}}]
    integrate = {{{}, t_end = {}}}
    stop = {{{}}})",
                                   1 - mass, mass, orbit, method, t_end, stop));
}

TEST_P(Moments, AFallIsTimedWhateverTheStep) {
  const double expected = 3 - time_to(0.01, 1, 0.996, 1);
  for (const std::string& method : exact_methods) {
    for (const double mass : {0.0, 0.25}) {
      for (const double sign : {1, -1}) {
        const std::string orbit = fmt::format("a = 1, e = 0.996, time_since_peri = {}", -3 * sign);
        const Outcomes result = run(pair(mass, orbit, method, 30 * sign, "encounter = 0.01"));
        SCOPED_TRACE(fmt::format("{}, mass {}, direction {}", method, mass, sign));
        EXPECT_EQ(result.members[0].status, Status::encounter);
        EXPECT_NEAR(result.members[0].final_time, sign * expected, 1e-9);
        // The frame has moved by 1, and the time's rounding is multiplied by the speed, 14.
        EXPECT_NEAR(distance(result.final_state, 0, 1), 0.01, 1e-11);
        EXPECT_NEAR(result.members[0].least_separation, 0.01, 1e-11);
      }
    }
  }
}

TEST_P(Moments, AnEscapeIsTimedWhateverTheStep) {
  struct Orbit {
    double a, e, limit;
  };
  // The ellipse is beyond its limit only briefly, and comes back within most steps.
  for (const auto [a, e, limit] : {Orbit{-0.5, 2, 11}, Orbit{1, 0.8, 1.799}}) {
    const double expected = time_to(limit, a, e, 1);
    for (const std::string& method : exact_methods) {
      for (const double mass : {0.0, 0.25}) {
        for (const double t_end : {40.0, expected + 1e-3}) {
          const Outcomes result = run(pair(mass, fmt::format("a = {}, e = {}", a, e), method, t_end,
                                           fmt::format("escape = {}", limit)));
          SCOPED_TRACE(fmt::format("{}, mass {}, e {}, to {}", method, mass, e, t_end));
          EXPECT_EQ(result.members[0].status, Status::escape);
          EXPECT_EQ(result.members[0].stop_body, 1);
          EXPECT_NEAR(result.members[0].final_time, expected, 1e-8);  // 1e-10 at a speed of 0.02.
          EXPECT_NEAR(distance(result.final_state, 0, 1), limit, 1e-10);
        }
      }
    }
  }
}

TEST_P(Moments, ANearMissIsNoStopAndChangesNoBit) {
  for (const std::string& method : exact_methods) {
    const std::string orbit = "a = 1, e = 0.9, time_since_peri = -3";
    Case free = pair(0.25, orbit, method, 14, "");
    const Outcomes result =
        run(pair(0.25, orbit, method, 14, "encounter = 0.099999, escape = 1.900001"));
    EXPECT_EQ(result.members[0].status, Status::finished) << method;
    // The cubic between the samples of a step is good to about 1e-4.
    EXPECT_NEAR(result.members[0].least_separation, 0.1, 1e-5) << method;
    EXPECT_EQ(result.final_state.position, run(free).final_state.position) << method;
  }
}

TEST_P(Moments, AnyEllipseIsCaughtAtItsFirstContact) {
  const auto property = [&] {
    const auto share = [] { return *rc::gen::resize(100, rc::gen::inRange(1, 1000)) / 1000.0; };
    const double e = 0.05 + 0.949 * share();
    const double limit = 1 - e + 0.9 * e * share() * share();
    const double fall = time_to(limit, 1, e, 1);
    const double start = fall + (2 * pi - 2 * fall) * share();
    const std::string method =
        fmt::format("split = 'kepler', dt = {}", std::pow(10, 4 * share() - 1));
    const Outcome outcome =
        outcome_of(pair(0.1, fmt::format("a = 1, e = {}, time_since_peri = {}", e, -start), method,
                        2000, fmt::format("encounter = {}", limit)));
    RC_ASSERT(outcome.status == Status::encounter);
    RC_ASSERT(std::abs(outcome.final_time - (start - fall)) < 1e-7);  // Grazes are slow.
  };
  EXPECT_TRUE(rc::check(property));
}

TEST_P(Moments, AStopHasTheStateOfARunThatEndsThen) {
  for (const char* method : {"dt = 0.05", "dt = 0.1, scheme = 'chin-4c'", "tolerance = 1e-12",
                             "split = 'kepler', dt = 0.2, scheme = 'wisdom-corrector-3'",
                             "split = 'regularized', tolerance = 1e-12"}) {
    Case c = from_run_file(fmt::format(R"(
      body = [{{m = 1}}, {{m = 0.01, a = 1, radius = 0.1}}, {{x = 0.9, y = 0.9, vx = 0.15, vy = -1.1}},
              {{x = -2, vx = -2}}, {{a = 3}}]
      integrate = {{{}, t_end = 4}}
      stop = {{escape = 5}})",
                                       method));
    const Outcomes stopped = run(c);
    ASSERT_EQ(stopped.body_status,
              (std::vector{Status::finished, Status::finished, Status::collision, Status::escape,
                           Status::finished}))
        << method;
    c.problem.stops = {};
    for (const std::size_t body : {2, 3}) {
      c.problem.t_end = stopped.body_final_time[body];
      const States then = run(c).final_state;
      for (std::size_t k = 3 * body; k < 3 * body + 3;
           ++k) {  // Adaptive steps differ by their tolerance.
        EXPECT_NEAR(stopped.final_state.position[k].hi, then.position[k].hi, 1e-10) << method;
        EXPECT_NEAR(stopped.final_state.velocity[k].hi, then.velocity[k].hi, 1e-10) << method;
      }
      if (body == 2) {
        EXPECT_NEAR(distance(then, 1, 2), 0.1, 1e-10) << method;
      }
    }
  }
}

TEST_P(Moments, AnIntruderEscapesOnlyOnItsWayOut) {
  // The planet starts beyond the limit as well, and its own orbit often points outward.
  const Outcomes result = run(from_run_file(R"(
    body = [{m = 1}, {m = 1e-3, a = 1}, {m = 1, x = -60, y = 6, vx = 1}]
    integrate = {split = "regularized", tolerance = 1e-10, t_end = 200}
    stop = {escape = 20})"));
  EXPECT_EQ(result.members[0].status, Status::escape);
  EXPECT_EQ(result.members[0].stop_body, 2);
  EXPECT_GT(result.members[0].final_time, 60);
  EXPECT_NEAR(distance(result.final_state, 0, 2), 20, 1e-3);  // The planet moves the centre.
}

TEST_P(Moments, NoPartOfAnApproachedSystemEscapes) {
  for (const char* system :
       {"{m = 1e-3, a = 1, name = 'p', mean_anomaly = {uniform = [0, 360]}}, {a = 0.03, around = "
        "'p'}",
        "{m = 1, a = 0.5}, {a = 2, around = 'inner', mean_anomaly = {uniform = [0, 360]}}"}) {
    const Outcomes result = run(from_run_file(fmt::format(R"(
      ensemble = {{samples = 4}}
      body = [{{m = 1}}, {}, {{m = 2, x = -200, y = 5, vx = 0.2}}]
      integrate = {{scheme = "chin-4c", dt = 0.04, t_end = 2}}
      stop = {{escape = 50}})",
                                                          system)));
    EXPECT_EQ(result.body_status, std::vector(16, Status::finished)) << system;
  }
}

TEST_P(Moments, ABodyThatStartsBeyondTheLimitEscapesOnItsNextWayOut) {
  for (const double dt : {3.0, 4.5, 6.0, 13.0}) {
    const Outcome outcome =
        outcome_of(pair(0.2, "a = 1, e = 0.7, time_since_peri = -2.5",
                        fmt::format("split = 'kepler', dt = {}", dt), 30, "escape = 1.1"));
    EXPECT_NEAR(outcome.final_time, 2.5 + time_to(1.1, 1, 0.7, 1), 1e-9) << dt;
  }
}

TEST_P(Moments, AStopInTheLastStepAllowedIsFound) {
  const double expected = time_to(4.7, -0.5, 2, 1);  // 2.78, in the third step's deferred drift.
  const Outcome outcome = outcome_of(
      pair(0, "a = -0.5, e = 2", "split = 'kepler', dt = 1, max_steps = 3", 9, "escape = 4.7"));
  EXPECT_EQ(outcome.status, Status::escape);
  EXPECT_NEAR(outcome.final_time, expected, 1e-9);
}

TEST_P(Moments, ABodyThatStaysBeyondTheLimitEscapesWhenItTurns) {
  const Outcome outcome = outcome_of(
      pair(0, "q = 3, e = 2, time_since_peri = -7.5", "tolerance = 1e-12", 20, "escape = 2"));
  EXPECT_EQ(outcome.status, Status::escape);
  EXPECT_NEAR(outcome.final_time, 7.5, 1e-9);
}

TEST_P(Moments, AModelsBodyEscapesAtItsMoment) {
  for (const double tolerance : {0.0, 1e-12}) {
    Case c =
        with_scheme(cases::model("oscillator", "0 0 0 1 0 0", {1}, 5, 0.25), "multi-product-12");
    c.problem.tolerance = tolerance;
    c.problem.stops.escape = 0.9999;
    EXPECT_NEAR(outcome_of(c).final_time, std::asin(0.9999), 1e-9);  // 1e-11 at a speed of 0.014.
  }
}

TEST_P(Moments, ASungrazerListedAfterAPlanetMissesItsStar) {
  // Its pericentre is beside the centre of mass of the star and the planet.
  const Outcome outcome = outcome_of(from_run_file(R"(
    body = [{m = 1, radius = 0.0099}, {m = 2e-3, a = 5}, {q = 0.01, e = 0.999, time_since_peri = -0.05}]
    integrate = {split = "kepler", dt = 2e-4, t_end = 0.1})"));
  EXPECT_EQ(outcome.status, Status::finished);
  EXPECT_NEAR(outcome.least_separation, 0.01,
              1e-6);  // A cubic over 0.3 radians errs by 2e-5 of it.
}

INSTANTIATE_ON(Moments, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
