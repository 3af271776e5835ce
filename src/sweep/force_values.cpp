#include "sweep/force_values.hpp"

#include <fmt/format.h>

#include "formulas/parser.hpp"
#include "input/expression.hpp"
#include "input/text.hpp"
#include "sweep/tracks.hpp"
#include "sweep/value_hints.hpp"

namespace kickdrift {
namespace {

using components::Range;

std::size_t place_among(std::vector<Slot>& slots, Slot slot) {
  const auto found = std::ranges::find(slots, slot) - slots.begin();
  slots.insert(slots.end(), found == std::ssize(slots) ? 1 : 0, slot);
  return found;
}

Formula formula_of(Definition& definition, Slot slot, const Place& place) {
  if (definition.dependence[slot] == Dependence::constant) {
    return definition.slots[slot];
  }
  const auto variable = std::ranges::find(definition.body_variables, slot, &Variable::slot);
  if (variable == definition.body_variables.end()) {
    return Formula::of_member(place_among(definition.force_numbers, slot));
  }
  definition.plan.body_varying.push_back(variable->key);
  try {
    return Formula::of_body(place_among(definition.body_force_numbers, slot));
  } catch (const InputError& error) {
    place.fail("{}", error.what());
  }
}

/// Null if the text uses none of the key's variables, and so is an expression like any other.
std::optional<Formula> read_formula(RunFile& file, const Node& node, const components::Key& key) {
  const Words& allowed = key.force.variables;
  const Expression expression(node.text, node.place);
  std::map<std::string, Formula> meanings;
  for (const std::string& name : expression.variables()) {
    const bool is_variable = std::ranges::count(allowed, name) > 0;
    if (is_variable && file.values.has_name(name)) {
      node.place.fail("'{}' is a variable of {}, and also a parameter or a column; rename that",
                      name, key.name);
    }
    if (is_variable) {
      meanings[name] = *formulas::variable_named(name);
    } else if (formulas::variable_named(name) && !file.values.has_name(name)) {
      node.place.fail("{} cannot depend on '{}'; its variables are: {}", key.name, name,
                      joined(allowed));
    }
  }
  if (meanings.empty()) {
    return std::nullopt;
  }
  for (const std::string& name : expression.variables()) {
    if (!meanings.contains(name)) {
      const Slot slot = file.values.resolve(name, node.place, ValueReader::Scope::member);
      meanings[name] = formula_of(file.definition, slot, node.place);
    }
  }
  try {
    return formulas::parse(node.text, [&](const std::string& name) {
      return meanings.contains(name) ? meanings[name]
                                     : throw InputError(fmt::format("{} is unknown", shown(name)));
    });
  } catch (const InputError& error) {
    node.place.fail("{} is not a formula: {}", shown(node.text), error.what());
  }
}

Dimension dimension_of(const components::Key& key) {
  using enum components::Dimension;
  return key.dimension == length ? Dimension::length
         : key.dimension == time ? Dimension::time
         : key.dimension == mass ? Dimension::mass
                                 : Dimension::none;
}

}  // namespace

const char* range_flaw(Range range, double value) {
  return range == Range::positive && value <= 0      ? "it must be above zero"
         : range == Range::not_negative && value < 0 ? "it cannot be negative"
         : range == Range::not_zero && value == 0
             ? "it cannot be zero; leave the key out for no effect"
             : nullptr;
}

Formula read_force_value(RunFile& file, const Node& node, const components::Key& key,
                         const std::string& name, ValueReader::Scope scope) {
  const auto check = [&](double value, const Place& place) {
    if (const char* flaw = range_flaw(key.range, value)) {
      place.fail("{} = {}: {}", key.name, value, flaw);
    }
  };
  std::optional<Formula> value;
  if (node.find("track") != nullptr) {
    value = read_track(file, node, dimension_of(key), check);
  } else if (node.kind == Node::Kind::string && !parse_quad(trimmed(node.text))) {
    check_meant_as_expression(node, file.plan());
    value = read_formula(file, node, key);
  }
  if (!value) {
    value = formula_of(file.definition, file.values.read(node, name, scope), node.place);
  }
  if ((*value)->uses == 0) {
    check((*value)->value.hi, node.place);
  } else if (node.find("grid") != nullptr || node.find("values") != nullptr) {
    for (const Wide& level : file.definition.variables.back().levels) {
      check(level.hi, node.place);
    }
  }
  // What a draw or the time makes negative marks its member.
  const bool has_sign = key.range == Range::positive || key.range == Range::not_negative;
  return has_sign ? formulas::choose(*value, NAN, *value) : *value;
}

}  // namespace kickdrift
