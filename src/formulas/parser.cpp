#include "formulas/parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/nearest.hpp"
#include "core/quad.hpp"
#include "formulas/functions.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::formulas {
namespace {

/// These bound the recursion, here and in all that walks the graph.
constexpr std::size_t longest_text = 4000;
constexpr int deepest_nesting = 64;

bool is_digit(char c) {
  return '0' <= c && c <= '9';
}
bool is_letter(char c) {
  return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || c == '_';
}

class Parser {
 public:
  Parser(std::string_view text, const std::function<Formula(const std::string&)>& meaning)
      : rest_(text), meaning_(meaning) {}

  Formula whole() {
    Formula formula = conditional();
    if (next() != 0 || !rest_.empty()) {
      fail("an operator");
    }
    return formula;
  }

 private:
  [[noreturn]] void fail(const char* wanted) const {
    const bool is_plain = std::ranges::all_of(rest_.substr(0, 20), [](char c) { return c >= ' '; });
    throw InputError(rest_.empty() ? fmt::format("it ends where {} should follow", wanted)
                     : is_plain
                         ? fmt::format("{} should come before '{}'", wanted, rest_.substr(0, 20))
                         : "it may hold only numbers, names, operators and functions");
  }

  char next() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    return rest_.empty() ? '\0' : rest_[0];
  }

  bool take(std::string_view token) {
    const bool is_there = next() != 0 && rest_.starts_with(token);
    rest_.remove_prefix(is_there ? token.size() : 0);
    return is_there;
  }

  void expect(const char* token) {
    if (!take(token)) {
      fail(fmt::format("'{}'", token).c_str());
    }
  }

  Formula nested(Formula (Parser::*rule)()) {
    if (++depth_ > deepest_nesting) {
      throw InputError(fmt::format("it is nested deeper than the limit of {}", deepest_nesting));
    }
    Formula inner = (this->*rule)();
    --depth_;
    return inner;
  }

  Formula conditional() {
    Formula condition = disjunction();
    if (!take("?")) {
      return condition;
    }
    const Formula yes = nested(&Parser::conditional);
    expect(":");
    return if_else(condition, yes, nested(&Parser::conditional));
  }

  Formula disjunction() {
    Formula left = conjunction();
    while (take("||")) {
      left = if_else(left, 1, if_else(conjunction(), 1, 0));
    }
    return left;
  }

  Formula conjunction() {
    Formula left = comparison();
    while (take("&&")) {
      left = if_else(left, if_else(comparison(), 1, 0), 0);
    }
    return left;
  }

  Formula comparison() {
    for (Formula left = sum();;) {
      if (take("<=")) {
        left = choose(sum() - left, 0, 1);
      } else if (take(">=")) {
        left = choose(left - sum(), 0, 1);
      } else if (take("==")) {
        left = if_else(left - sum(), 0, 1);
      } else if (take("!=")) {
        left = if_else(left - sum(), 1, 0);
      } else if (take("<")) {
        left = is_less(left, sum());
      } else if (take(">")) {
        left = is_less(sum(), left);
      } else {
        return left;
      }
    }
  }

  Formula sum() {
    Formula left = product();
    for (char sign = 0; sign = next(), take("+") || take("-");) {
      left = sign == '+' ? left + product() : left - product();
    }
    return left;
  }

  Formula product() {
    Formula left = signed_power();
    for (char sign = 0; sign = next(), take("*") || take("/");) {
      left = sign == '*' ? left * signed_power() : left / signed_power();
    }
    return left;
  }

  Formula signed_power() {
    if (const char sign = next(); take("-") || take("+")) {
      return sign == '-' ? -nested(&Parser::signed_power) : nested(&Parser::signed_power);
    }
    const Formula base = operand();
    return take("^") || take("**") ? power(base, nested(&Parser::signed_power)) : base;
  }

  Formula operand() {
    if (take("(")) {
      Formula inner = nested(&Parser::conditional);
      expect(")");
      return inner;
    }
    return is_letter(next()) ? named() : number();
  }

  Formula number() {
    std::size_t end = std::min(rest_.find_first_not_of("0123456789."), rest_.size());
    if (end > 0 && end + 1 < rest_.size() && (rest_[end] == 'e' || rest_[end] == 'E')) {
      const std::size_t digits = end + (rest_[end + 1] == '-' || rest_[end + 1] == '+' ? 2 : 1);
      end = std::min(rest_.find_first_not_of("0123456789", digits), rest_.size());
    }
    const auto value = parse_quad(rest_.substr(0, end));
    if (!value) {
      fail("a number, a name or '('");
    }
    rest_.remove_prefix(end);
    return to_wide(*value);
  }

  Formula named() {
    const std::string name(rest_.begin(), std::ranges::find_if_not(rest_, [](char c) {
                             return is_letter(c) || is_digit(c);
                           }));
    rest_.remove_prefix(name.size());
    if (!take("(")) {
      return meaning_(name);
    }
    if (const auto names = function_names(); std::ranges::count(names, name) == 0) {
      throw InputError(fmt::format("there is no function '{}'{} The manual lists them", name,
                                   did_you_mean(name, names)));
    }
    std::vector<Formula> arguments = {nested(&Parser::conditional)};
    while (take(",")) {
      arguments.push_back(nested(&Parser::conditional));
    }
    expect(")");
    return call(name, arguments);
  }

  std::string_view rest_;
  const std::function<Formula(const std::string&)>& meaning_;
  int depth_ = 0;
};

}  // namespace

std::optional<Formula> variable_named(std::string_view name) {
  constexpr std::array names = {"t", "x", "y", "z", "vx", "vy", "vz", "r", "m", "a", "e", "inc"};
  constexpr int inputs = 7;
  const auto place = static_cast<int>(std::ranges::find(names, name) - names.begin());
  if (place == std::ssize(names)) {
    return std::nullopt;
  }
  return variable(
      static_cast<Symbol>(place < inputs ? place : static_cast<int>(Symbol::r) + place - inputs));
}

Formula parse(std::string_view text, const std::function<Formula(const std::string&)>& meaning) {
  if (text.size() > longest_text) {
    throw InputError(fmt::format("it is longer than the limit of {} characters", longest_text));
  }
  return Parser(text, meaning).whole();
}

}  // namespace kickdrift::formulas

kickdrift::Formula kickdrift::Formula::parse(std::string_view text) {
  return formulas::parse(text, [](const std::string& name) {
    const auto found = name == "pi" ? formulas::half_turn : formulas::variable_named(name);
    if (!found) {
      throw InputError(fmt::format("'{}' is not a variable of a formula", name));
    }
    return *found;
  });
}
