#include "input/expression.hpp"

#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>
#include <mutex>
#include <numbers>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// Refuses what muparser would take in a sense that nobody means here, and reads ** as a power.
std::string checked_source(const std::string& text, const Place& place) {
  if (text.size() > input_limits::expression_length) {
    place.fail(
        "an expression is longer than the limit of {} characters; name its parts in "
        "[parameters]",
        input_limits::expression_length);
  }
  std::string source;
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (text.compare(i, 2, "**") == 0) {
      source += '^';
      ++i;
    } else if (c != 0 && std::string_view("<>!=").find(c) != std::string::npos &&
               text.compare(i + 1, 1, "=") == 0) {
      source += text.substr(i++, 2);
    } else if (c == '=' || c == '"' || c == 0 || (c & 0x80) != 0) {
      place.fail("the expression {} may hold only numbers, names, operators and functions",
                 shown(text));
    } else if (c == ',' && depth == 0) {
      place.fail("{} has a comma; {}", shown(text),
                 text.find('=', i) != std::string::npos
                     ? "give each key a line or a --set of its own"
                     : "write numbers with a decimal point");
    } else if (c == '(' && ++depth > input_limits::expression_depth) {
      place.fail(
          "an expression is nested deeper than the limit of {}; name its parts in "
          "[parameters]",
          input_limits::expression_depth);
    } else {
      depth -= c == ')' && depth > 0 ? 1 : 0;
      source += c;
    }
  }
  return source;
}

bool has_dotted_name(const std::string& text) {
  return std::ranges::adjacent_find(text, [](unsigned char a, unsigned char b) {
           return std::isalpha(a) != 0 && b == '.';
         }) != text.end();
}

using Unary = double (*)(double);
using Binary = double (*)(double, double);

/// With the sign of y, as in NumPy, and exact.
double floored_remainder(double x, double y) {
  const double rest = std::fmod(x, y);
  if (rest == 0) {
    return std::copysign(0.0, y);
  }
  return (rest < 0) != (y < 0) ? rest + y : rest;
}

/// A NaN wins wherever it stands, as in NumPy.
template <class Before>
double extreme(const double* values, int count) {
  double best = values[0];
  for (int i = 1; i < count; ++i) {
    best = std::isnan(values[i]) || Before()(values[i], best) ? values[i] : best;
  }
  return best;
}

/// Those that muparser lacks, or computes by formulas that fail at their edges.
void define_functions(mu::Parser& parser) {
  const std::initializer_list<std::pair<const char*, Unary>> unary = {
      {"abs", [](double x) { return std::abs(x); }},
      {"acosh", [](double x) { return std::acosh(x); }},
      {"asinh", [](double x) { return std::asinh(x); }},
      {"atanh", [](double x) { return std::atanh(x); }},
      {"cbrt", [](double x) { return std::cbrt(x); }},
      {"ceil", [](double x) { return std::ceil(x); }},
      {"floor", [](double x) { return std::floor(x); }},
      {"log2", [](double x) { return std::log2(x); }},
      {"rint", [](double x) { return std::rint(x); }},
      {"sign", [](double x) { return x == 0 || std::isnan(x) ? x + 0 : std::copysign(1.0, x); }}};
  const std::initializer_list<std::pair<const char*, Binary>> binary = {
      {"hypot", [](double x, double y) { return std::hypot(x, y); }},
      {"mod", floored_remainder},
      {"pow", [](double x, double y) { return std::pow(x, y); }}};
  for (const auto& [name, function] : unary) {
    parser.DefineFun(name, function);
  }
  for (const auto& [name, function] : binary) {
    parser.DefineFun(name, function);
  }
  parser.DefineFun("min", extreme<std::less<>>);
  parser.DefineFun("max", extreme<std::greater<>>);
}

/// Angles are counted in units of which `PerRadian` make a radian.
template <int PerRadian>
void define_circular_functions(mu::Parser& parser) {
  using std::numbers::pi;
  const std::initializer_list<std::pair<const char*, Unary>> unary = {
      {"sin", [](double x) { return std::sin(x / PerRadian); }},
      {"cos", [](double x) { return std::cos(x / PerRadian); }},
      {"tan", [](double x) { return std::tan(x / PerRadian); }},
      {"asin", [](double x) { return PerRadian * std::asin(x); }},
      {"acos", [](double x) { return PerRadian * std::acos(x); }},
      {"atan", [](double x) { return PerRadian * std::atan(x); }},
      {"radians", [](double x) { return PerRadian * x * pi / 180; }},
      {"degrees", [](double x) { return x / PerRadian * 180 / pi; }}};
  for (const auto& [name, function] : unary) {
    parser.DefineFun(name, function);
  }
  parser.DefineFun("atan2",
                   Binary([](double y, double x) { return PerRadian * std::atan2(y, x); }));
}

/// muparser shares a locale and its messages between parsers, and touches them while parsing.
std::mutex parsing;

}  // namespace

Expression::Expression(const std::string& text, const Place& place, Angles angles) : place_(place) {
  const std::string source = checked_source(text, place);
  const std::lock_guard lock(parsing);
  try {
    parser_ = std::make_unique<mu::Parser>();
    parser_->ClearConst();  // Its _pi has only 13 digits.
    // The optimizer regroups operations, so the bits would depend on muparser's version.
    parser_->EnableOptimizer(false);
    define_functions(*parser_);
    if (angles == Angles::radians) {
      define_circular_functions<1>(*parser_);
    } else {
      define_circular_functions<2>(*parser_);
    }
    parser_->SetExpr(source);
    for (const auto& variable : parser_->GetUsedVar()) {
      variables_.push_back(variable.first);
    }
  } catch (const mu::ParserError& error) {
    place.fail("{} is not a number or an expression: {}", shown(text),
               has_dotted_name(text)
                   ? "a name has no dot. Write pi for np.pi; to use a body's value elsewhere, "
                     "define it in [parameters]"
                   : error.GetMsg());
  }
}

Expression::Expression(Expression&&) noexcept = default;
Expression& Expression::operator=(Expression&&) noexcept = default;
Expression::~Expression() = default;

void Expression::bind(const std::vector<double*>& addresses) {
  const std::lock_guard lock(parsing);
  try {
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      parser_->DefineVar(variables_[i], addresses[i]);
    }
    parser_->Eval();  // The first evaluation compiles it.
  } catch (const mu::ParserError& error) {
    place_.fail("bad expression: {}", error.GetMsg());
  }
}

double Expression::evaluate() const {
  return parser_->Eval();
}

}  // namespace kickdrift
