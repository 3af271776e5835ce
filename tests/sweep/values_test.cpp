#include <rapidcheck/gtest.h>

#include <thread>

#include "core/quad.hpp"
#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;

Wide value_of(const std::string& value) {
  return all_members(sweep_of("[[body]]\nx = " + value)).members.position[0];
}

const std::string mixed_sweep = R"(
[parameters]
k = { uniform = [1, 2] }
[ensemble]
samples = 5
[[body]]
m = 1
[[body]]
name = "b"
a = "k^2"
e = { grid = [0, 0.5], n = 8 }
mean_anomaly = { normal = [0, 50] }
)";

TEST(Values, AreTheSameOnAnyNumberOfThreads) {
  const Sweep sweep = sweep_of(mixed_sweep, {"ensemble.samples=1001"});
  const Batch alone = all_members(sweep);
  std::vector<std::uint64_t> numbers(sweep.plan().members);
  std::iota(numbers.begin(), numbers.end(), 0);
  const Batch shared = sweep.generate(numbers, 3);
  EXPECT_TRUE(shared.varying == alone.varying);
  EXPECT_TRUE(shared.members.position == alone.members.position);
  numbers.back() += 1;
  EXPECT_THROW(sweep.generate(numbers, 3), InputError);
}

TEST(Values, GridsHoldTheirEndsAndTheDecimalsBetween) {
  const auto grid = [](const std::string& form) {
    return values_of_key(sweep_of("[[body]]\nname = 'b'\nx = " + form), "b.x");
  };
  EXPECT_THAT(grid("{ grid = [-0.1, 0.3], n = 5 }"), ElementsAre(-0.1, 0, 0.1, 0.2, 0.3));
  EXPECT_THAT(grid("{ grid = [100, 0.1], n = 4, log = true }"), ElementsAre(100, 10, 1, 0.1));
  EXPECT_THAT(grid("{ grid = [3, 4], n = 1 }"), ElementsAre(3));
  EXPECT_THAT(grid("{ values = [5, '1/4', '2^3'] }"), ElementsAre(5, 0.25, 8));
}

TEST(Values, AxesFollowTheFileWithTheLastFastestAndThenSamples) {
  const Sweep sweep = sweep_of(R"(
[ensemble]
samples = 2
[[body]]
name = "b"
y = { values = [1, 2] }
x = { values = [10, 20] }
z = "p"
[parameters]
p = { values = [7] }
)");
  std::vector<std::string> keys;
  for (const Axis& axis : sweep.plan().axes) {
    keys.push_back(axis.key);
  }
  EXPECT_THAT(keys, ElementsAre("b.y", "b.x", "p", "sample"));
  EXPECT_THAT(values_of_key(sweep, "b.y"), ElementsAre(1, 1, 1, 1, 2, 2, 2, 2));
  EXPECT_THAT(values_of_key(sweep, "b.x"), ElementsAre(10, 10, 20, 20, 10, 10, 20, 20));
  EXPECT_REFUSED(sweep.generate(std::vector<std::uint64_t>{8}), "no member 8");
}

TEST(Values, DistributionsHaveTheirMeanAndVariance) {
  struct Law {
    std::string form;
    double mean;
    double variance;
  };
  const double pi = std::acos(-1.0);
  const double ln10 = std::log(10.0);
  for (const Law& law : {Law{"uniform = [2, 8]", 5, 3}, Law{"normal = [-1, 2]", -1, 4},
                         Law{"rayleigh = 2", 2 * std::sqrt(pi / 2), 8 - 2 * pi},
                         Law{"log_uniform = [1, 10]", 9 / ln10, 49.5 / ln10 - 81 / ln10 / ln10}}) {
    const std::vector<double> draws = values_of_key(
        sweep_of("[ensemble]\nsamples = 4e4\n[[body]]\nname = 'b'\nx = {" + law.form + "}"), "b.x");
    double mean = 0;
    double variance = 0;
    for (const double draw : draws) {
      mean += draw / 4e4;
      variance += (draw - law.mean) * (draw - law.mean) / 4e4;
    }
    // Four standard errors; no law here has a kurtosis above 3.25.
    EXPECT_NEAR(mean, law.mean, 4 * std::sqrt(law.variance / 4e4)) << law.form;
    EXPECT_NEAR(variance, law.variance, 4 * law.variance * std::sqrt(2.25 / 4e4)) << law.form;
  }
}

TEST(Values, DrawsDependOnTheSeedTheMemberAndTheKeyAlone) {
  const std::vector<double> draws = values_of_key(sweep_of(mixed_sweep), "k");
  EXPECT_EQ(values_of_key(sweep_of(mixed_sweep, {"body.b.inc={uniform=[1,2]}"}), "k"), draws);
  EXPECT_NE(values_of_key(sweep_of(mixed_sweep, {"body.b.inc={uniform=[1,2]}"}), "b.inc"), draws);
  EXPECT_NE(values_of_key(sweep_of(mixed_sweep, {"ensemble.seed=1"}), "k"), draws);
}

TEST(Values, DrawsAreThoseOfPhilox) {
  // From NumPy's Philox with key (7, FNV-1a of "u") at counter (2, 0, 0, 0), as docs/run-file.md
  // sets out. Stored sweeps can be made again only while this holds.
  const Sweep sweep = sweep_of(
      "[ensemble]\nseed = 7\nsamples = 3\n[parameters]\n"
      "u = { uniform = [0, 1] }\n[[body]]\nx = 'u'");
  EXPECT_EQ(values_of_key(sweep, "u").at(2), 0.7866350558305152);
}

RC_GTEST_PROP(Values, AMemberIsTheSameInAnyBatch, ()) {
  static const Sweep sweep = sweep_of(mixed_sweep);
  static const Members whole = all_members(sweep).members;
  const auto numbers =
      *rc::gen::container<std::vector<std::uint64_t>>(rc::gen::inRange<std::uint64_t>(0, 40));
  const Members part = sweep.generate(numbers).members;
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    RC_ASSERT(relative_difference(state_of(part, 2 * row + 1),
                                  state_of(whole, 2 * numbers[row] + 1)) == 0);
  }
}

TEST(Values, ThreadsCanShareASweep) {
  const Sweep sweep = sweep_of(mixed_sweep, {"ensemble.samples=2000"});
  std::array<Members, 4> made;
  std::vector<std::thread> threads;
  threads.reserve(made.size());
  for (Members& members : made) {
    threads.emplace_back([&sweep, &members] { members = all_members(sweep).members; });
  }
  const Members alone = all_members(sweep).members;
  for (std::size_t i = 0; i < made.size(); ++i) {
    threads[i].join();
    EXPECT_TRUE(same_members(made[i], alone));
  }
}

TEST(Values, ExpressionsFollowTheUsualRules) {
  EXPECT_EQ(value_of("'-2^2'").hi, -4);
  EXPECT_EQ(value_of("'2^3**2'").hi, 512);
  EXPECT_EQ(value_of("'1 + 1/2'").hi, 1.5);
  EXPECT_EQ(value_of("'2 * pi'").hi, 2 * std::acos(-1.0));
  EXPECT_EQ(value_of("'1 <= 2 ? mod(-1, 3) : 0'").hi, 2);
  EXPECT_THAT(value_of("'log(exp(2)) * sin(radians(30)) * G'").hi, DoubleEq(1));
}

TEST(Values, FunctionsAreThoseOfCAndNumPyAtTheirEdges) {
  const std::vector<std::pair<std::string, double>> exact = {
      {"rint(4.5)", 4},
      {"rint(-1.5)", -2},
      {"rint(0.5 - 2^-54)", 0},
      {"rint(2^52 + 1)", 0x1p52 + 1},
      {"log2(2^31)", 31},
      {"log2(2^-1022)", -1022},
      {"log10(1e15)", 15},
      {"mod(1e22, 7)", 4},             // 10^22 = 3^22 = 3^4 (mod 7)
      {"mod(1, 0.1)", 0.1 - 0x1p-54},  // Ten of the double 0.1 are 1 + 2^-54.
      {"mod(5, -3)", -1},
      {"atan2(abs(-0), -1) > 0", 1},
      {"max(1, 3, 2) + min(4, 2, 3)", 5},
      {"sign(-1e-300) + 2 * sign(0)", -1}};
  for (const auto& [text, value] : exact) {
    EXPECT_EQ(value_of("'" + text + "'").hi, value) << text;
  }
  // ln 2x for large x, and sqrt(2 d) (1 - d / 12) at 1 + d.
  EXPECT_THAT(value_of("'acosh(2^600)'").hi, DoubleEq(601 * std::log(2.0)));
  EXPECT_THAT(value_of("'acosh(1 + 2^-41)'").hi, DoubleEq(0x1p-20 * (1 - 0x1p-41 / 12)));
  for (const std::string text : {"min(1, sqrt(-1))", "max(1, sqrt(-1))", "sign(sqrt(-1))"}) {
    EXPECT_REFUSED(value_of("'" + text + "'"), "finite");
  }
}

TEST(Values, ParametersCanComeInAnyOrder) {
  const Sweep sweep = sweep_of(
      "[parameters]\na = 'b + 1'\nb = 'e * 2'\ne = { values = [1, 2] }\n"
      "spare = 3\n[[body]]\nx = 'a'");
  EXPECT_THAT(values_of_key(sweep, "body0.x"), ElementsAre(3, 5));
  EXPECT_THAT(sweep.plan().warnings,
              ElementsAre("run.toml:5: no expression uses the parameter 'spare'"));
}

TEST(Values, DecimalsKeepAllTheirDigits) {
  // The double nearest to 0.1 is 2^-55 / 5 above it.
  const double excess = 0x1p-55 / 5;
  EXPECT_THAT(value_of("0.1").lo, DoubleEq(-excess));
  EXPECT_THAT(value_of("'1/10'").lo, DoubleEq(-excess));
  EXPECT_NEAR(value_of("0.100_000_000_000_000_000_01").lo, 1e-20 - excess, 1e-33);
  EXPECT_NEAR(value_of("'0.10000000000000000001'").lo, 1e-20 - excess, 1e-33);
  const Sweep accents =
      sweep_of("body = [{ name = 'éé', x = 0.1, y = 'p' }]\n[parameters]\np = 0.1");
  EXPECT_THAT(all_members(accents).members.position[0].lo, DoubleEq(-excess));
  EXPECT_THAT(all_members(accents).members.position[1].lo, DoubleEq(-excess));
}

TEST(Values, AMemberWithABadDrawIsMarkedAndTheRestGoOn) {
  const Sweep sweep = sweep_of("[ensemble]\nsamples = 100\n" + star +
                               "[[body]]\nname = 'b'\na = 1\ne = { uniform = [0.5, 1.5] }");
  const std::vector<double> e = values_of_key(sweep, "b.e");
  const Members members = all_members(sweep).members;
  for (std::size_t member = 0; member < 100; ++member) {
    EXPECT_EQ(std::isnan(state_of(members, 2 * member).position[0]), e[member] > 1);
  }
  EXPECT_THAT(sweep.plan().warnings, has_warning("such members end as non_finite"));
}

}  // namespace
}  // namespace kickdrift::sweeps
