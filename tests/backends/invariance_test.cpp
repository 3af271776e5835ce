// A result does not depend on the units, the frame or the order of the bodies.

#include <rapidcheck.h>

#include <numeric>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

struct Change {
  double length = 1;
  double time = 1;
  double mass = 1;
  std::array<double, 3> shift = {};
  std::array<double, 3> boost = {};
  std::vector<std::size_t> place = {0, 1, 2, 3};  ///< Of each body.
};

Case changed(const Case& c, const Change& by) {
  Case result = c;
  const double speed = by.length / by.time;
  result.problem.gravitational_constant = by.length * speed * speed / by.mass;
  result.problem.light_speed = c.problem.light_speed.hi * speed;
  result.problem.t_end = c.problem.t_end.hi * by.time;
  result.problem.stops.escape *= by.length;
  result.problem.stops.encounter *= by.length;
  result.members.dt = {c.members.dt[0].hi * by.time};
  for (std::size_t i = 0; i < by.place.size(); ++i) {
    result.members.mass[by.place[i]] = c.members.mass[i].hi * by.mass;
    for (std::size_t k = 0; k < 3; ++k) {
      const std::size_t at = 3 * by.place[i] + k;
      result.members.position[at] = (c.members.position[3 * i + k].hi + by.shift[k]) * by.length;
      result.members.velocity[at] = (c.members.velocity[3 * i + k].hi + by.boost[k]) * speed;
    }
  }
  return result;
}

double between(double low, double high) {
  return low + (high - low) * *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000;
}

/// Two planets and a comet on its way out, with any method and any stops.
Case any_run(bool with_kepler) {
  Case c = cases::gravity(
      "1 0 0 0 0 0 0   0.02 1 0 0 0 1.05 0.1   0.01 0.3 1.7 0.1 -0.7 0.1 0   0 -2 1 0 -0.9 -0.4 "
      "0.3",
      between(1, 4), 0.05);
  switch (*rc::gen::resize(100, rc::gen::inRange(0, with_kepler ? 6 : 5))) {
    case 0:
      c = with_scheme(c, "leapfrog");
      break;
    case 1:
      c = with_scheme(c, "chin-4c");
      break;
    case 2:
      c = with_scheme(c, "kahan-li-6", Split::regularized);
      break;
    case 3:
      c = regularized(c, 1e-12);
      break;
    case 4:
      c = with_scheme(regularized(c, 1e-12), "multi-product-12");
      break;
    default:
      c = with_scheme(c, "saba-2", Split::kepler);
  }
  c.problem.megno = c.problem.least_separation = true;
  c.problem.stops.escape = between(2.5, 8);
  c.problem.stops.encounter = between(0.3, 0.9);
  return c;
}

class Invariance : public OnBackend {
 protected:
  /// Inputs are rounded at up to 1e-13 of the orbits' size, and these orbits magnify that little.
  void assert_invariant(const Case& c, const Change& by) {
    const Outcomes a = run(c);
    const Outcomes b = run(changed(c, by));
    const Outcome& first = a.members[0];
    const Outcome& second = b.members[0];
    RC_ASSERT(first.status == second.status);
    RC_ASSERT(first.suspect == second.suspect);
    // Adaptive steps follow the rounding in their error estimate, and so sample these elsewhere.
    const bool adapts = c.problem.tolerance > 0;
    RC_ASSERT(std::abs(first.steps - second.steps) <= (adapts ? 2 : 0));
    RC_ASSERT(std::abs(first.least_separation - second.least_separation / by.length) <
              (adapts ? 1e-3 : 1e-9));
    // The reference's tangent is a difference of orbits 3e-10 apart, each rounded at 1e-17 a step
    // in a moving frame; in the regularized split, the frame's speed also multiplies their clocks'
    // gap.
    const double noise = GetParam() == "reference" ? 1e-2 : 1e-8;
    RC_ASSERT(adapts || std::abs(first.megno - second.megno) < noise);
    RC_ASSERT(adapts || std::abs(first.lyapunov - second.lyapunov * by.time) < 10 * noise);
    for (std::size_t i = 0; i < by.place.size(); ++i) {
      const double time = a.body_final_time[i];
      RC_ASSERT(a.body_status[i] == b.body_status[by.place[i]]);
      RC_ASSERT(std::abs(time - b.body_final_time[by.place[i]] / by.time) < 1e-9);
      for (std::size_t k = 0; k < 3; ++k) {
        const double back = b.final_state.position[3 * by.place[i] + k].hi / by.length -
                            by.shift[k] - by.boost[k] * time;
        RC_ASSERT(std::abs(a.final_state.position[3 * i + k].hi - back) <
                  1e-7);  // 1e-9 at a boost of 100.
      }
    }
  }
};

TEST_P(Invariance, UnderAChangeOfUnits) {
  EXPECT_TRUE(rc::check([&] {
    Case c = any_run(true);
    c.problem.light_speed = *rc::gen::element(0.0, 30.0);
    const auto factor = [] { return std::pow(10, between(-12, 12)); };
    assert_invariant(c, {.length = factor(), .time = factor(), .mass = factor()});
  }));
}

TEST_P(Invariance, UnderAShiftAndAUniformMotion) {
  EXPECT_TRUE(rc::check([&] {
    const auto any = [] {
      return std::array{between(-100, 100), between(-100, 100), between(-1, 1)};
    };
    assert_invariant(any_run(true), {.shift = any(), .boost = any()});
  }));
}

TEST_P(Invariance, UnderAnotherOrderOfTheBodies) {
  EXPECT_TRUE(rc::check([&] {
    Change by;
    for (int i = *rc::gen::resize(100, rc::gen::inRange(1, 24)); i > 0; --i) {
      std::next_permutation(by.place.begin(), by.place.end());
    }
    assert_invariant(any_run(false), by);
  }));
}

// The device has the CPU's bits.
INSTANTIATE_ON(Invariance, (std::vector<std::string>{"cpu", "reference"}));

}  // namespace
}  // namespace kickdrift::testing_backends
