#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

struct Refusal {
  std::string text;
  std::string message;
};

void expect_refusals(const std::string& start, const std::vector<Refusal>& refusals) {
  for (const Refusal& refusal : refusals) {
    EXPECT_REFUSED(sweep_of(start + refusal.text), refusal.message) << refusal.text.substr(0, 200);
  }
}

TEST(Refusals, OfKeysGiveTheLineAndTheNearestValidOne) {
  expect_refusals(star,
                  {{"[system]\nunit = 'si'",
                    "run.toml:5: unknown key 'unit' in [system]; did you mean 'units'?"},
                   {"[sytem]", "did you mean 'system'?"},
                   {"[system]\nunits = 'au-yr-sun'", "did you mean 'au-yr-msun'?"},
                   {"[system]\nomega = 2", "unknown key 'omega'"},
                   {"[system]\nunits = 'si'\nG = 1", "run.toml:6: 'units' and 'G' are both given"},
                   {"[system]\ncenter = 'yes'", "true or false"},
                   {"[system]\ngr = true", "speed of light"},
                   {"[system]\nbodies = 'absent.csv'", "run.toml:5: cannot read 'absent.csv'"},
                   {"[cluster]\nn = 3", "double brackets"},
                   {"x = { gird = [0, 1], n = 2 }", "did you mean 'grid'?"},
                   {"x = { uniform = [0, 1], n = 2 }", "unknown key 'n'"},
                   {"x = 0,5", "decimal point"},
                   {"x = 1979-05-27", "no dates"},
                   {"[integrate]\ndt = 1", "needs the key 't_end'"},
                   {"[integrate]\nt_end = 1", "one of: dt, steps, tolerance"}});
  EXPECT_REFUSED(Sweep::from_file("absent.toml"), "cannot read 'absent.toml'");
  EXPECT_REFUSED(sweep_of(""), "no bodies");
}

TEST(Refusals, OfBodiesNameTheBodyAndTheValue) {
  expect_refusals(
      star + "[[body]]\nname = 'b'\n",
      {{"m = -1", "run.toml:6: 'b' has m = -1: a mass cannot be negative"},
       {"x = nan", "run.toml:6: b.x is 'nan'"},
       {"x = -inf", "finite"},
       {"x = '1e999'", "finite"},
       {"a = 1\ne = 1.5", "a = 1 and e = 1.5: e > 1 is a hyperbola"},
       {"a = -1\ne = 0.5", "needs e > 1"},
       {"a = 1\ne = 1", "parabola has no a"},
       {"q = 1\ne = 1\nmean_anomaly = 3", "parabola has no mean anomaly"},
       {"period = 1\ne = 2", "no period"},
       {"q = 1\ne = 2\ntrue_anomaly = 150", "asymptote"},
       {"a = 1\nvx = 2", "run.toml:7: body 'b' mixes the Cartesian 'vx' with orbital elements"},
       {"e = 0.1", "give a, period or q"},
       {"a = 1\nq = 1", "both given"},
       {"a = 1\naround = 'sta'", "did you mean 'star'?"},
       {"a = 1\n[[body]]\nname = 'b'\na = 2", "two bodies are named 'b'"},
       {"a = 1\ncount = 2\n[[body]]\nname = 'b_1'\na = 2", "two bodies are named 'b_1'"},
       {"a = 1e300\ne = 0.5\nm = 1e308\naround = 'inner'\n[[body]]\na = 1e-300\naround = 'b'",
        "too large or too small"}});
  EXPECT_REFUSED(sweep_of("[[body]]\na = 1"), "nothing to orbit");
  EXPECT_REFUSED(sweep_of("[[body]]\n[[body]]\na = 1"), "primary has no mass");
  EXPECT_REFUSED(sweep_of("[system]\ncenter = true\n[[body]]"), "needs a body with mass");
}

TEST(Refusals, OfValuesComeBeforeAnyMemberIsRun) {
  expect_refusals(
      star + "[[body]]\nname = 'b'\n",
      {{"a = 1\ne = { grid = [0, 1.2], n = 100000 }", "is a hyperbola"},
       {"a = { values = [1, 0, 2] }", "a = 0"},
       {"a = 1\ne = 'p * q'\n[parameters]\np = { grid = [1, 0], n = 300 }\nq = { grid "
        "= [0, 1.001], n = 300 }",
        "(in member 299, p = 1, q = 1.001)"},
       {"a = 1\nm = { uniform = [-2, -1] }", "negative"},
       {"a = { grid = [1, 2] }", "needs the key 'n'"},
       {"a = { grid = [1, 2], n = 2.5 }", "whole number"},
       {"a = { grid = [0, 2], n = 2, log = true }", "logarithmic"},
       {"a = { values = [] }", "one number or more"},
       {"a = [1, 2]", "{ values = [...] }"},
       {"a = { uniform = [2, 1] }", "lower end first"},
       {"a = { log_uniform = [0, 1] }", "above zero"},
       {"a = { normal = [1, -1] }", "sigma"},
       {"a = 'ration'\n[parameters]\nratio = 2", "did you mean 'ratio'?"},
       {"a = 'p'\n[parameters]\np = 'q'\nq = 'p'", "depends on itself"},
       {"a = '1,5'", "decimal point"},
       {"a = 'pi = 3'", "may hold only"},
       {"a = '2 *'", "not a number or an expression"},
       {"a = 'sqrt(-1)'", "finite"},
       {"a = 1\n[output]\ncheckpoint_seconds = 'p'\n[parameters]\np = { values = [1, 2] }",
        "same for every member"}});
}

TEST(Refusals, OfSettingsThatMeanNothingTogether) {
  expect_refusals(
      star + "[[body]]\na = 1\n[integrate]\nt_end = 1\n",
      {{"dt = 0", "run.toml:8: dt = 0: it must be above zero"},
       {"dt = -1", "t_end gives the direction"},
       {"dt = 1e-300", "2^53"},
       {"dt = { grid = [0, 1], n = 3 }", "dt = 0"},
       {"dt = 1\nscheme = 'leapfrg'", "run.toml:9: "},
       {"dt = 1\nscheme = { stages = [['drift', 0.5], ['kick', 1]] }", "0.5"},
       {"dt = 1\nscheme = { stages = [['drift', 1, 2], ['kick', 1]] }", "a stage is"},
       {"dt = 1\ncorrector = 4", "run.toml:9: "},
       {"tolerance = 1e-9\nscheme = 'leapfrog'", "no error estimate"},
       {"tolerance = 1e-9\nsplit = 'kepler'", "run.toml:8: the kepler split takes fixed steps"},
       {"dt = 1\nsplit = 'kepler'\nscheme = 'nystrom-4'",
        "run.toml:10: the kepler split needs a plain"},
       {"dt = 1\nsplit = 'kepler'\nscheme = 'multi-product-4'", "plain list"},
       {"dt = 1\nsplit = 'kepler'\nscheme = 'chin-4a-prime'", "plain list"},
       {"steps = 5\nsplit = 'regularized'", "number cannot be set"},
       {"dt = 1\nsplit = 'regularized'\nscheme = 'chin-4c'", "regularized split takes no"},
       {"dt = 1\nsplit = 'regularized'\ncorrector = 3", "regularized split takes no"},
       {"dt = 1\nsplit = 'regularized'\nscheme = 'nystrom-4'", "regularized split takes no"},
       {"dt = 1\ncorrector = 3\n[stop]\nenergy_error = 1e-3", "run.toml:11: "},
       {"dt = 1\n[system]\nsoftening = -1", "run.toml:10: softening = -1"}});
  EXPECT_REFUSED(sweep_of("[[body]]\nx = 1\n" + star, {"integrate.split=kepler"}),
                 "put the star first");
}

TEST(Refusals, OfWhatAModelLacks) {
  expect_refusals(
      "[system]\nmodel = 'oscillator'\n",
      {{"[[body]]\n[[body]]\nx = 1", "exactly one body"},
       {"softening = 0.1\n[[body]]", "run.toml:3: the model 'oscillator' has no point mass"},
       {"gr = true\n[[body]]", "belongs to gravity"},
       {"[[body]]\nm = 2", "unit mass"},
       {"[[body]]\na = 2", "not orbital elements"},
       {"[[body]]\n[stop]\nencounter = 1", "run.toml:5: the model 'oscillator' has no pairs"},
       {"[[body]]\n[integrate]\nsplit = 'kepler'\ndt = 1\nt_end = 1", "only the kinetic split"}});
}

TEST(Refusals, OfTooManyMembersComeBeforeAnyGridIsComputed) {
  // Computing the first grid would find that its ends differ in sign.
  const std::string grid = " = { grid = [-1, 1], n = 2e7, log = true }\n";
  EXPECT_REFUSED(sweep_of(star + "x" + grid + "y" + grid), "run.toml:5: with this axis");
  EXPECT_REFUSED(sweep_of("[ensemble]\nsamples = 2e8\n" + star + "x" + grid), "with this axis");
}

TEST(Refusals, PastTheLimits) {
  std::string chain = "x = 'p0'\n[parameters]\n";
  std::string dotted = "a";
  for (int i = 0; i < 300; ++i) {
    chain += "p" + std::to_string(i) + " = 'p" + std::to_string(i + 1) + "'\n";
    dotted += ".a";
  }
  const std::string axis = " = { grid = [0, 1], n = 20000 }\n";
  expect_refusals(
      star, {{"count = 1e9", "from 1 to 20000000"},
             {"x" + axis + "y" + axis + "z" + axis, "limit of 1000000000000 members"},
             {"x = '" + std::string(100, '(') + "1" + std::string(100, ')') + "'", "nested deeper"},
             {"x = '" + std::string(5000, '-') + "1'", "longer than the limit"},
             {chain, "chain longer"},
             {dotted + " = 1", "more than 16 parts"},
             {"x = " + std::string(1000, '['), "not valid TOML"},
             {std::string(17 << 20, '#'), "limited to 16 MiB"}});
}

}  // namespace
}  // namespace kickdrift::sweeps
