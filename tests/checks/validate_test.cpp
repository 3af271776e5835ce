#include "kickdrift/validate.hpp"

#include <set>

#include "checks/faulty_backend.hpp"
#include "support/refusal.hpp"

namespace kickdrift::samples {
namespace {

using testing::HasSubstr;

constexpr ValidateOptions quick{.effort = 0.01};

const std::string belt =
    "e = { uniform = [0, 0.1] }\na = { uniform = [3, 9] }\nmean_anomaly = { uniform = [0, 360] }\n";

Validation validated(const Sample& input, const ValidateOptions& options = quick) {
  return validate(input, *honest(), honest().get(), options);
}

TEST(Validate, PassesARegularSystemAndMeasuresItsOrder) {
  const Validation result = validated(sample(two_planets));
  EXPECT_TRUE(result.passed()) << to_text(result);
  for (const MemberCheck& check : result.members) {
    EXPECT_EQ(check.compared_until, result.coverage.t_reached);
    EXPECT_LT(check.bound, 1e-8);  // 1000 steps of rounding, growing as their power 3/2.
    EXPECT_NEAR(check.observed_order, 4, 0.1);
  }
  EXPECT_THAT(to_text(result), HasSubstr("Bits: identical"));
  EXPECT_THAT(to_json(result), HasSubstr("\"passed\": true"));
}

TEST(Validate, DoesNotCallChaosAFailure) {
  const Validation result = validated(sample(chaotic_triple, {}, 4), {.effort = 0.25});
  EXPECT_TRUE(result.passed()) << to_text(result);
  EXPECT_TRUE(std::any_of(result.members.begin(), result.members.end(), [&](const MemberCheck& c) {
    return c.compared_until < result.coverage.t_reached;
  })) << to_text(result);
}

TEST(Validate, DoesNotCallAMergerAFailure) {
  const Sample merging = sample(R"(
    body = [{m = 1}, {m = 1e-3, a = 1, radius = 0.06}, {m = 1e-3, a = 1.1, mean_anomaly = 10, radius = 0.06}]
    integrate = {dt = 0.02, t_end = 10}
    stop = {on_collision = "merge"})");
  ASSERT_EQ(integrate(*honest(), merging.problem, merging.members).body_partner.at(2), 1);
  const Validation result = validated(merging);
  EXPECT_TRUE(result.passed()) << to_text(result);
}

TEST(Validate, PassesARunThatStartsAtAJulianDate) {
  const Validation result = validated(sample(R"(
    body = [{m = 1}, {m = 1e-3, a = 1}]
    integrate = {split = "kepler", dt = 0.001, t_start = 2460000.5, t_end = 2460002})"),
                                      {});
  EXPECT_TRUE(result.passed()) << to_text(result);
}

TEST(Validate, PassesEverySplitPrecisionAndDirection) {
  for (const std::vector<std::string>& overrides : std::vector<std::vector<std::string>>{
           {"integrate.split=kepler", "integrate.scheme=wisdom-holman-modified-kick"},
           {"integrate.split=regularized", "integrate.scheme=forest-ruth"},
           {"integrate.precision=single"},
           {"integrate.precision=double-double"},
           {"integrate.t_end=-3.21"}}) {
    const Validation result = validated(sample(two_planets, overrides));
    EXPECT_TRUE(result.passed()) << to_text(result);
  }
}

TEST(Validate, CatchesAFaultThatBothFastBackEndsShare) {
  const Fault gradient{
      .in_input = [](Problem& problem, Members&) { problem.scheme.stages[3].gradient.hi *= 1.01; }};
  const Fault softening{.in_input = [](Problem&, Members& m) { m.softening.assign(m.count, 0); }};
  const Fault coarse{
      .in_output = [](States& s) { s.position[3] = static_cast<float>(s.position[3].hi); }};
  const Fault lost{.in_output = [](States& s) { s.velocity[4] = NAN; }};
  for (const std::string& text : {two_planets, chaotic_triple}) {
    for (const Fault& fault : {gradient, softening, coarse, lost}) {
      FaultyBackend faulty(fault);
      const Validation result = validate(sample(text), faulty, &faulty, quick);
      EXPECT_FALSE(result.bit_difference.has_value());
      EXPECT_FALSE(result.passed()) << to_text(result);
      EXPECT_THAT(to_text(result), HasSubstr("DISAGREES"));
    }
  }
}

TEST(Validate, CatchesAWrongValueInAnyMeasure) {
  const Sample measured = sample(R"(
    body = [{m = 1}, {name = "b", m = 1e-4, a = 1, e = 0.1, inc = 88}, {m = 1e-4, a = 2, inc = 89}]
    integrate = {split = "kepler", dt = 0.1, t_end = 20}
    output = {extremes = ["e", "r"], closest = ["b"], transits = true})");
  EXPECT_TRUE(validated(measured).passed());
  for (const auto& measure : integrate(*honest(), measured.problem, measured.members).measures) {
    FaultyBackend faulty({.in_outcomes = [&](Outcomes& outcomes) {
      if (const auto found = outcomes.measures.find(measure.first);
          found != outcomes.measures.end()) {
        std::ranges::for_each(found->second, [](double& x) { x *= 1.1; });
      }
    }});
    const Validation result = validate(measured, faulty, honest().get(), quick);
    EXPECT_FALSE(result.passed()) << measure.first;
    EXPECT_THAT(to_text(result), HasSubstr(measure.first));
  }
}

TEST(Validate, HoldsFixedRegularizedStepsToRounding) {
  // A part in 1e9 is far below the truncation error, which output times are allowed.
  FaultyBackend faulty(
      {.in_input = [](Problem& p, Members&) { p.gravitational_constant = 1 + 1e-9; }});
  const Sample input = sample(two_planets, {"integrate.split=regularized", "integrate.scheme=2B"});
  EXPECT_TRUE(validated(input).passed());
  EXPECT_FALSE(validate(input, faulty, nullptr, quick).passed());
}

TEST(Validate, CatchesOneBitUnlessFastMathGaveThatUp) {
  FaultyBackend faulty({.in_output = [](States& s) {
    s.position[12].hi = std::nextafter(s.position[12].hi, INFINITY);
  }});
  Sample input = sample(two_planets);
  const Validation result = validate(input, faulty, honest().get(), quick);
  EXPECT_FALSE(result.passed());
  EXPECT_EQ(result.bit_difference.value().member, input.numbers[1]);
  EXPECT_LT(result.bit_difference.value().time, 0.2);  // The first output, within two steps.
  EXPECT_LT(result.bit_difference.value().size, 3e-16);
  input =
      sample(two_planets + "[[body]]\ncount = 300\nm = 1e-9\n" + belt, {"integrate.t_end=0.2"}, 1);
  EXPECT_FALSE(validate(input, faulty, honest().get(), quick).passed());
  input.problem.fast_math = true;
  EXPECT_TRUE(validate(input, faulty, honest().get(), quick).passed());
}

TEST(Validate, EstimatesTheTrueTruncationError) {
  // Leapfrog runs fast on the oscillator by h^2 / 24, which after 16 periods shows in v alone.
  const Sample input = sample(R"toml(
[system]
model = "oscillator"
[[body]]
x = 1
[integrate]
scheme = "leapfrog"
dt = 0.02
t_end = "32 * pi"
)toml");
  const MemberCheck check =
      validate(input, *make_reference_backend(), nullptr, quick).members.at(0);
  EXPECT_NEAR(check.truncation_error / (check.truncation_time * 0.02 * 0.02 / 24), 1, 0.05);
}

TEST(Validate, BoundsItsWorkAndSaysSo) {
  const std::vector<std::string> forever = {"integrate.t_end=1e9"};
  const Validation dust =
      validated(sample(two_planets + "[[body]]\ncount = 2000\n" + belt, forever));
  EXPECT_TRUE(dust.passed());
  EXPECT_EQ(dust.coverage.bodies, 67U);
  EXPECT_THAT(to_text(dust), HasSubstr("kept 64 of the 2000 massless bodies"));
  EXPECT_THAT(to_text(dust), HasSubstr("% of the run"));
  const Validation crowd =
      validated(sample(two_planets + "[[body]]\ncount = 500\nm = 1e-9\n" + belt, forever));
  EXPECT_TRUE(crowd.passed());
  EXPECT_THAT(to_text(crowd), HasSubstr("of the 503 massive bodies"));
}

TEST(Validate, RefusesToPassWhatItCouldNotCompare) {
  Sample input = sample(two_planets, {}, 1);
  EXPECT_REFUSED(validated(input, {.effort = 0}), "effort");
  input.members.position[0] = NAN;
  EXPECT_THROW(validated(input), RunError);
}

TEST(Sample, SpreadsOverEveryAxis) {
  const Sample input = sample(
      two_planets + "[ensemble]\nsamples = 8\n[parameters]\nk = { uniform = [0, 1] }\n", {}, 10);
  std::set<std::uint64_t> rows;
  std::set<std::uint64_t> columns;
  for (const std::uint64_t number : input.numbers) {
    rows.insert(number / 8);
    columns.insert(number % 8);
  }
  EXPECT_EQ(rows.size(), 10U);
  EXPECT_GT(columns.size(), 3U);
  EXPECT_EQ(sample(two_planets, {}, 1000).numbers.size(), 50U);
}

}  // namespace
}  // namespace kickdrift::samples
