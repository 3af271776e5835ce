#include "models/measures.hpp"
#include "models/samples.hpp"
#include "support/refusal.hpp"

namespace kickdrift::testing_backends {
namespace {

/// Each starts after time zero, and ends with a partial step.
std::vector<Case> built_in_cases() {
  const std::string state = "0.3 0.2 0.1 -0.1 0.25 0.05";
  std::vector<Case> all = {
      cases::model("kepler", "1 0.2 0.1 -0.1 0.9 0.2", {}, 1, 1),
      cases::model("oscillator", state, {1.5}, 1, 1),
      cases::model("henon-heiles", state, {}, 1, 1),
      cases::model("restricted-three-body", "1.5 0.2 0.1 0 0.75 0", {0.25}, 1, 1),
      cases::model("relativistic-oscillator", state, {1.5}, 1, 1),
      papers::sector_bend(0),
      papers::sector_bend(1),
      papers::sector_bend(2)};
  for (Case& c : all) {
    c.problem.t_start = 2.5;
    c.problem.t_end = 3.25;
    c.members.dt = {0.21875};
    c.members.softening = {0.125};
  }
  return all;
}

TEST(BuiltIn, AgreeWithTheReferenceInEveryPrecision) {
  for (Case c : built_in_cases()) {
    // A hundred roundings: four steps of up to a dozen stages.
    for (const auto& [precision, bound] : {std::pair{Precision::single, 1e-5},
                                           {Precision::double_, 1e-14},
                                           {Precision::double_double, 1e-29}}) {
      c.problem.precision = precision;
      expect_the_reference_result(c, bound);
    }
  }
}

TEST(BuiltIn, FollowATangentThatGrowsAsTheOrbitsPart) {
  for (Case c : built_in_cases()) {
    c.problem.megno = true;
    c.problem.scheme = find_scheme(find_model(c.problem.model).flows > 0 ? "FR" : "chin-4c");
    c.problem.t_end = 2.5 + 4 * 0.21875;
    const auto backend = make_backend("cpu");
    const auto found = backend->start(c.problem, c.members);
    const std::vector<double> first = found->save();
    found->advance(c.problem.t_end, {});
    c.problem.megno = false;
    const States plain = run_on("cpu", c).final_state;
    EXPECT_EQ(state_error(found->finish().final_state, plain), 0) << c.problem.model;

    // In saved state, the growth's logarithm is number 11, and the tangents begin at 31.
    Case nudged = c;
    constexpr double nudge = 1e-8;
    for (int n = 0; n < 6; ++n) {
      Wide& x = (n % 2 == 0 ? nudged.members.position : nudged.members.velocity)[n / 2];
      x = to_wide(widen(x) + nudge * first[31 + n]);
    }
    const papers::State a = papers::state_of(plain);
    const papers::State b = papers::state_of(run_on("cpu", nudged).final_state);
    double end = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
      end = std::hypot(end, static_cast<double>(a[i] - b[i]));
    }
    // The difference errs by the nudge, and by rounding over the nudge.
    EXPECT_NEAR(found->save()[11], std::log(end / nudge), 1e-6) << c.problem.model;
  }
}

TEST(BuiltIn, KeepTheTimeThroughOutputsAndCheckpoints) {
  for (const Case& c : under_each_stepper(built_in_cases()[3])) {
    const auto backend = make_backend("cpu");
    const auto first = backend->start(c.problem, c.members);
    first->advance(2.9, {});
    Case shorter = c;
    shorter.problem.t_end = 2.9;
    EXPECT_EQ(state_error(first->observe(2.9), run_on("cpu", shorter).final_state), 0);
    const auto second = backend->start(c.problem, c.members);
    second->restore(first->save());
    second->advance(c.problem.t_end, {});
    EXPECT_TRUE(same_bits(second->finish(), run_on("cpu", c))) << c.problem.scheme.name;
  }
}

TEST(BuiltIn, LetMembersOfOnePackDifferInTheBendsForm) {
  Case mixed = subset(papers::sector_bend(0), {0, 0, 0});
  mixed.members.parameters[9] = 1;
  mixed.members.parameters[14] = 2;
  const Outcomes together = run_on("cpu", mixed);
  for (int form = 0; form < 3; ++form) {
    EXPECT_EQ(bits_of(together, form), bits_of(run_on("cpu", papers::sector_bend(form)), 0));
  }
}

TEST(BuiltIn, StopWhereTheReferenceDoes) {
  Case escaping = with_scheme(cases::model("henon-heiles", "0 0.5 0 0 0.6 0", {}, 50, 0.125), "2B");
  escaping.problem.stops.escape = 3;
  Case drifting = with_scheme(built_in_cases()[3], "euler");
  drifting.members.dt = {0.03125};
  drifting.problem.stops.energy_error = 1e-3;
  // Transverse momentum above the total: there is no such particle.
  const Case lost = cases::model("sector-bend", "0 0 0 0 2 0", {1, 1, 0, 0, 0}, 1, 0.125);
  for (const auto& [c, status] : {std::pair{escaping, Status::escape},
                                  {drifting, Status::energy_error},
                                  {lost, Status::non_finite}}) {
    const Outcome found = run_on("cpu", c).members[0];
    EXPECT_EQ(found.status, status);
    // An escape is found to 1e-12 of its limit.
    EXPECT_NEAR(found.final_time, run_on("reference", c).members[0].final_time, 1e-11)
        << name_of(status);
  }
}

TEST(BuiltIn, RefuseWhatTheyCannotDo) {
  Case c = papers::sector_bend(0);
  EXPECT_REFUSED(run_on("cpu", with_scheme(c, "chin-4c")), "quadratic in the momenta");
  EXPECT_REFUSED(run_on("cpu", with_scheme(c, "2B", Split::kepler)), "only the kinetic split");
  Case adaptive = with_scheme(c, "multi-product-8");
  adaptive.problem.tolerance = 1e-9;
  EXPECT_REFUSED(run_on("cpu", adaptive), "cannot adapt");
  c.members.parameters.pop_back();
  EXPECT_REFUSED(run_on("cpu", c), "takes 5 parameters");
  c.problem.model = "keplar";
  EXPECT_REFUSED(run_on("cpu", c), "did you mean \"kepler\"");
}

class BuiltInBits : public ::testing::TestWithParam<std::string> {};

TEST_P(BuiltInBits, AreThoseOfTheBestTarget) {
  for (const Case& c : built_in_cases()) {
    expect_the_same_bits(GetParam(), c,
                         {Precision::single, Precision::double_, Precision::double_double});
  }
}

INSTANTIATE_ON(BuiltInBits, twins());

}  // namespace
}  // namespace kickdrift::testing_backends
