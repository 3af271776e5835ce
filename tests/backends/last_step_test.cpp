// What is reported from the last, partial step.

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class LastStep : public OnBackend {};

TEST_P(LastStep, AMasslessStopInTheStepOfAnEncounterLeavesTheMassiveOrbitAlone) {
  const Outcomes result = run(from_run_file(R"(
    body = [{m = 1}, {m = 1, x = 1.02, vx = -1}, {x = -1.01, vx = 1}, {x = 50}]
    integrate = {split = "regularized", scheme = "kahan-li-8", dt = 0.1, t_end = 1}
    stop = {encounter = 1})"));
  EXPECT_EQ(result.members[0].stop_body, 1);
  EXPECT_EQ(result.members[0].steps, 1);
  EXPECT_LT(result.body_final_time[2], result.members[0].final_time);
  EXPECT_LT(result.members[0].energy_error, 1e-13);  // One step of order 8, 0.02 long.
}

TEST_P(LastStep, TheLeastSeparationEndsAtTheEndTime) {
  // The massive pair recedes, so regularized steps lengthen and a first try passes the end, while
  // the third body is still falling.
  const Case fixed = from_run_file(R"(
    body = [{m = 1}, {m = 1, x = 1, vx = 3}, {m = 1e-3, y = {values = [0.8, 0.95]}, vy = -1}]
    integrate = {split = "regularized", scheme = "kahan-li-8", dt = 0.2, t_end = 0.15})");
  for (const Case& c : {fixed, regularized(fixed, 1e-12)}) {
    const Outcomes result = run(c);
    for (std::size_t m = 0; m < 2; ++m) {
      const Wide* q = &result.final_state.position[9 * m];
      const double last = std::hypot(q[6].hi - q[0].hi, q[7].hi - q[1].hi);
      EXPECT_NEAR(result.members[m].least_separation, last, 1e-14);  // The same state, rounded.
    }
  }
}

TEST_P(LastStep, ARunOfNoLengthHasItsInitialSeparation) {
  const Case c = from_run_file(R"(
    body = [{m = 1}, {x = 3}, {x = 3.5}, {m = 1, y = 2}]
    integrate = {dt = 0.1, t_end = 0}
    output = {least_separation = true})");
  for (const Case& method : {c, with_scheme(c, "multi-product-4"), regularized(c, 1e-10)}) {
    EXPECT_EQ(outcome_of(method).least_separation, 2) << method.problem.scheme.name;
  }
}

TEST_P(LastStep, WithNoMassiveBodyEscapeIsFromTheOrigin) {
  const Outcome outcome = outcome_of(from_run_file(R"(
    body = [{x = 1, vx = 1}]
    integrate = {dt = 0.25, t_end = 5}
    stop = {escape = 2.9})"));
  EXPECT_EQ(outcome.status, Status::escape);
  EXPECT_NEAR(outcome.final_time, 1.9, 1e-11);  // The search ends within 1e-12 of the limit.
}

INSTANTIATE_ON(LastStep, every_backend);

}  // namespace
}  // namespace kickdrift::testing_backends
