// Typed formulas, from their text to a kick, against muparser and the C library.

#include <fmt/core.h>

#include <map>
#include <random>
#include <set>

#include "backends/fixtures.hpp"
#include "formulas/functions.hpp"
#include "input/expression.hpp"
#include "support/refusal.hpp"

namespace kickdrift::testing_backends {
namespace {

using Place3 = std::array<double, 3>;

double by_muparser(const std::string& text, Place3 q) {
  Expression expression(text, {});
  double r = std::hypot(q[0], q[1], q[2]);
  std::vector<double*> addresses;
  for (const std::string& name : expression.variables()) {
    addresses.push_back(name == "r" ? &r : &q.at(name[0] - 'x'));
  }
  expression.bind(addresses);
  return expression.evaluate();
}

/// One kick of unit length from rest leaves the acceleration as the velocity.
Place3 by_a_kick(const char* backend, const char* kind, const char* key, const std::string& text,
                 Place3 q) {
  Case c = from_run_file("body = [{}]\nintegrate = {dt = 1, t_end = 1}");
  c.problem.forces = {{.kind = kind, .values = {{key, Formula::parse(text)}}}};
  c.members.position = {q[0], q[1], q[2]};
  const auto v = integrate(*make_backend(backend), c.problem, c.members).final_state.velocity;
  return {v[0].hi, v[1].hi, v[2].hi};
}

TEST(Formulas, HaveEachFunctionOfTheExpressions) {
  for (const std::string& name : formulas::function_names()) {
    const bool takes_two =
        std::set<std::string>{"atan2", "hypot", "max", "min", "mod", "pow"}.contains(name);
    const std::string text = name + (takes_two ? "(x, y)" : "(x)");
    for (const double x : {-30.3, -2.5, -0.7, -1e-3, 1e-9, 7e-3, 0.5, 0.93, 1.2, 3.5, 88.0}) {
      for (const double y : {-3.0, 0.37}) {
        const double expected = by_muparser(text, {x, y, 0});
        for (const char* backend : {"cpu", "reference"}) {
          const double found = by_a_kick(backend, "acceleration", "ax", text, {x, y, 0})[0];
          // exp magnifies the rounding of its argument, which is up to 88 here.
          EXPECT_TRUE(std::isfinite(expected)
                          ? std::abs(found - expected) <= 5e-14 * std::abs(expected)
                          : !std::isfinite(found))
              << text << " at " << x << ", " << y << " on " << backend << ": " << found;
        }
      }
    }
  }
}

/// Smooth, and of order 1 for coordinates of order 1.
std::string random_formula(std::mt19937& random, int depth) {
  const std::vector<const char*> leaves = {"x", "y", "z", "r", "0.5", "1", "0", "2", "1.25e-1"};
  const std::vector<const char*> forms = {
      "{} + {}",           "({}) - ({})",
      "({}) * ({})",       "({0}) * ({1}) - ({0})",
      "(-({}))",           "({}) / (2 + ({})^2)",
      "sqrt(1 + ({})**2)", "(1.5 + sin({}))^-1.5",
      "atan({})",          "exp(cos({})) / 2",
      "log(2 + tanh({}))", "(2 + cos({}))^(sin({}))",
      "(x < y ? {} : {})", "(z >= 0 && x != y || r < 1) * ({})"};
  if (depth == 0) {
    return leaves[random() % leaves.size()];
  }
  const std::string first = random_formula(random, depth - 1);
  const std::string second = random_formula(random, static_cast<int>(random() % depth));
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), first, second);
}

TEST(Formulas, AtRandomGiveTheirValuesAndGradients) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> coordinate(-1.5, 1.5);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 5);
    const Place3 q = {coordinate(random), coordinate(random), coordinate(random)};
    // A thousand roundings.
    EXPECT_NEAR(by_a_kick("cpu", "acceleration", "ay", text, q)[1], by_muparser(text, q), 1e-13)
        << text;
    const Place3 pull = by_a_kick("cpu", "potential", "formula", text, q);
    for (std::size_t k = 0; k < 3; ++k) {
      const auto at = [&](double shift) {
        Place3 moved = q;
        moved.at(k) += shift;
        return by_muparser(text, moved);
      };
      // A central difference errs by 1e-16 / h from rounding, and by h^2 times a third derivative.
      EXPECT_NEAR(pull.at(k), (at(-1e-6) - at(1e-6)) / 2e-6, 1e-7) << text;
    }
  }
}

TEST(Formulas, FollowTheUsualPrecedence) {
  for (const auto& [text, expected] :
       std::map<std::string, double>{{"-x^2", -9},
                                     {"2^x^2", 512},
                                     {"18 / x / 2", 3},
                                     {"1 - x - 1", -3},
                                     {"2^-x", 0.125},
                                     {"x > 1 ? x < 2 ? 1 : 2 : 3", 2},
                                     {"max(1, x, 2)", 3}}) {
    EXPECT_NEAR(by_a_kick("cpu", "acceleration", "ax", text, {3, 0, 0})[0], expected, 1e-12)
        << text;
  }
}

TEST(Formulas, AreRefusedWithTheCause) {
  EXPECT_REFUSED(Formula::parse("x +"), "it ends where");
  EXPECT_REFUSED(Formula::parse("2 x"), "an operator should come before 'x'");
  EXPECT_REFUSED(Formula::parse("sine(x)"), "did you mean 'sin");
  EXPECT_REFUSED(Formula::parse("atan2(x)"), "two arguments");
  EXPECT_REFUSED(Formula::parse("x); asm(\"trap;\""), "an operator");
  EXPECT_REFUSED(Formula::parse(std::string(65, '(') + "x" + std::string(65, ')')), "limit of 64");
  EXPECT_REFUSED(Formula::parse(std::string(4001, '1')), "limit of 4000");
}

}  // namespace
}  // namespace kickdrift::testing_backends
