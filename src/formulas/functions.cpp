#include "formulas/functions.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "kickdrift/error.hpp"

namespace kickdrift::formulas {
namespace {

using F = const Formula&;

Formula exp_of(F x) {
  return function_of(Opcode::exp, x);
}
Formula log_of(F x) {
  return function_of(Opcode::log, x);
}
Formula size_of(F x) {
  return choose(x, -x, x);
}
Formula with_sign_of(F x, F size) {
  return choose(x, -size, size);
}
Formula floor_of(F x) {
  const Formula nearest = function_of(Opcode::rint, x);
  return nearest - is_less(x, nearest);
}

/// Where a formula in exp or log would cancel, x + third x^3 + fifth x^5 takes over. Either errs by
/// 1e-14 of the result at most.
Formula odd_function(F x, double third, double fifth, F otherwise) {
  const Formula square = x * x;
  return choose(square - 5e-5, x * (1 + square * (third + fifth * square)), otherwise);
}

Formula whole_power(F base, int exponent) {
  if (exponent < 2) {
    return exponent == 1 ? base : 1;
  }
  const Formula half = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

const std::map<std::string, Formula (*)(F)> unary_functions = {
    {"abs", size_of},
    {"acos", [](F x) { return angle_of(root((1 - x) * (1 + x)), x); }},
    {"acosh", [](F x) { return log_of(x + root(x - 1) * root(x + 1)); }},
    {"asin", [](F x) { return angle_of(x, root((1 - x) * (1 + x))); }},
    {"asinh",
     [](F x) {
       return odd_function(x, -1.0 / 6, 0.075,
                           with_sign_of(x, log_of(size_of(x) + root(1 + x * x))));
     }},
    {"atan", [](F x) { return function_of(Opcode::atan, x); }},
    {"atanh", [](F x) { return odd_function(x, 1.0 / 3, 0.2, 0.5 * log_of((1 + x) / (1 - x))); }},
    {"cbrt", [](F x) { return with_sign_of(x, exp_of(log_of(size_of(x)) / 3)); }},
    {"ceil", [](F x) { return -floor_of(-x); }},
    {"cos", [](F x) { return function_of(Opcode::cos, x); }},
    {"cosh", [](F x) { return 0.5 * (exp_of(x) + inverse(exp_of(x))); }},
    {"degrees", [](F x) { return x * (180 / Formula(half_turn)); }},
    {"exp", exp_of},
    {"floor", floor_of},
    {"ln", log_of},
    {"log", log_of},
    {"log10", [](F x) { return log_of(x) / log_of(10); }},
    {"log2", [](F x) { return log_of(x) / log_of(2); }},
    {"radians", [](F x) { return x * (Formula(half_turn) / 180); }},
    {"rint", [](F x) { return function_of(Opcode::rint, x); }},
    {"sign", [](F x) { return choose(x, -1, is_less(0, x)); }},
    {"sin", [](F x) { return function_of(Opcode::sin, x); }},
    {"sinh",
     [](F x) {
       return odd_function(x, 1.0 / 6, 1.0 / 120, 0.5 * (exp_of(x) - inverse(exp_of(x))));
     }},
    {"sqrt", root},
    {"tan", [](F x) { return function_of(Opcode::sin, x) / function_of(Opcode::cos, x); }},
    {"tanh", [](F x) {
       const Formula decay = exp_of(-2 * size_of(x));
       return odd_function(x, -1.0 / 3, 2.0 / 15, with_sign_of(x, (1 - decay) / (1 + decay)));
     }}};

const std::map<std::string, Formula (*)(F, F)> binary_functions = {
    {"atan2", angle_of},
    {"hypot", [](F x, F y) { return root(x * x + y * y); }},
    {"max", [](F x, F y) { return choose(x - y, y, x); }},
    {"min", [](F x, F y) { return choose(y - x, y, x); }},
    {"mod", [](F x, F y) { return x - y * floor_of(x / y); }},
    {"pow", power}};

}  // namespace

Formula power(F base, F exponent) {
  if (const double twice = 2 * exponent->value.hi;
      exponent->uses == 0 && twice == std::rint(twice) && std::abs(twice) <= 128) {
    const int halves = static_cast<int>(std::abs(twice));
    const Formula x = halves % 2 == 0 ? base : root(base);
    const int count = halves % 2 == 0 ? halves / 2 : halves;
    if (twice >= 0 || !x->is(Opcode::root)) {
      return whole_power(twice < 0 ? inverse(x) : x, count);
    }
    return whole_power(inverse(x->operands[0]), (count + 1) / 2) * (count % 2 == 0 ? 1 : x);
  }
  // A negative base has a power only if the exponent is whole.
  const Formula rest = exponent - 2 * function_of(Opcode::rint, 0.5 * exponent);
  const Formula sign = if_else(rest, if_else(size_of(rest) - 1, NAN, -1), 1);
  return sign->uses == 0 && std::isnan(sign->value.hi)
             ? exp_of(exponent * log_of(base))
             : choose(base, sign, 1) * exp_of(exponent * log_of(size_of(base)));
}

Formula angle_of(F y, F x) {
  const Formula is_steep = size_of(x) - size_of(y);
  const Formula longer = choose(is_steep, y, x);
  const Formula angle =
      function_of(Opcode::atan, if_else(longer, choose(is_steep, x, y) / longer, 0));
  const Formula turn = with_sign_of(y, half_turn);
  return choose(is_steep, 0.5 * turn - angle, angle + choose(x, turn, 0));
}

Formula is_less(F a, F b) {
  return choose(a - b, 1, 0);
}

Formula if_else(F condition, F if_not_zero, F if_zero) {
  const auto branch = [&](int i) {
    return condition->operands[i]->is(0.0) ? if_zero : if_not_zero;
  };
  const bool is_comparison = condition->is(Opcode::choose) && condition->operands[1]->uses == 0 &&
                             condition->operands[2]->uses == 0;
  return is_comparison ? choose(condition->operands[0], branch(1), branch(2))
                       : choose(-size_of(condition), if_not_zero, if_zero);
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(unary_functions.size() + binary_functions.size());
  for (const auto& entry : unary_functions) {
    names.push_back(entry.first);
  }
  for (const auto& entry : binary_functions) {
    names.push_back(entry.first);
  }
  return names;
}

Formula call(const std::string& name, const std::vector<Formula>& arguments) {
  const bool is_unary = unary_functions.contains(name);
  if (name != "min" && name != "max" && arguments.size() != (is_unary ? 1 : 2)) {
    throw InputError(fmt::format("{} takes {}, and has {}", name,
                                 is_unary ? "one argument" : "two arguments", arguments.size()));
  }
  Formula result = is_unary ? unary_functions.at(name)(arguments[0]) : arguments[0];
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    result = binary_functions.at(name)(result, arguments[i]);
  }
  return result;
}

}  // namespace kickdrift::formulas
