// Whether any member can have a massless body, which decides the datasets that all members get.

#include <algorithm>

#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

/// Whether it has only products, quotients, powers and roots of names and of numbers other than 0.
bool is_product(const std::string& text) {
  constexpr std::string_view letters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789.";
  const Words functions = {"sqrt", "cbrt", "exp", "pow", "abs"};
  std::string word;
  for (const char c : text + " ") {
    const bool is_number = !word.empty() && word.find_first_of("0123456789.") == 0;
    const bool in_exponent = is_number && (word.back() == 'e' || word.back() == 'E');
    if (letters.find(c) != std::string_view::npos || (in_exponent && (c == '-' || c == '+'))) {
      word += c;
      continue;
    }
    const bool zero = is_number && word.find_first_of("123456789") >= word.find_first_of("eE");
    const bool other_function =
        c == '(' && !word.empty() && std::ranges::count(functions, word) == 0;
    if (zero || other_function || std::string_view(" */^(),").find(c) == std::string_view::npos) {
      return false;
    }
    word.clear();
  }
  return true;
}

bool may_be_zero(const Variable& variable, const std::vector<bool>& zero) {
  const auto is_zero = [](Wide level) { return level.hi == 0; };
  switch (variable.kind) {
    case Variable::Kind::levels:
      return std::ranges::any_of(variable.levels, is_zero);
    case Variable::Kind::expression:
      return !is_product(variable.expression) ||
             std::ranges::any_of(variable.arguments, [&](Slot slot) { return zero[slot]; });
    default:  // A draw never lands on one given point.
      return std::ranges::all_of(variable.levels, is_zero);
  }
}

}  // namespace

bool may_have_massless(const Definition& definition) {
  std::vector<bool> zero(definition.slots.size());
  for (std::size_t slot = 0; slot < zero.size(); ++slot) {
    zero[slot] = definition.slots[slot].hi == 0;
  }
  for (const auto* variables : {&definition.variables, &definition.body_variables}) {
    for (const Variable& variable : *variables) {
      zero[variable.slot] = may_be_zero(variable, zero);
    }
  }
  return std::ranges::any_of(definition.rules, [&](const BodyRule& rule) {
    for (Slot row = 0; row < (rule.has(Field::m) ? rule.count : 0); ++row) {
      if (zero[rule.slots[Field::m] + row * rule.slot_stride]) {
        return true;
      }
    }
    return !rule.has(Field::m);
  });
}

}  // namespace kickdrift
