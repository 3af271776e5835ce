#include "sweep/slot_values.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "input/text.hpp"
#include "sweep/random.hpp"

namespace kickdrift {

SlotValues::SlotValues(const Definition& definition)
    : definition_(definition), positions_(definition.slots.size()) {
  const auto copy = [&](Slot slot) {
    if (positions_[slot] == 0) {
      positions_[slot] = own_.size();
      own_.push_back(definition.slots[slot]);
    }
  };
  copy(definition.index);
  for (const auto* variables : {&definition.variables, &definition.body_variables}) {
    for (const Variable& variable : *variables) {
      copy(variable.slot);
      std::ranges::for_each(variable.arguments, copy);
    }
  }
  per_member_ = compile(definition.variables);
  per_body_ = compile(definition.body_variables);
}

std::vector<SlotValues::Compiled> SlotValues::compile(const std::vector<Variable>& variables) {
  std::vector<Compiled> compiled(variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const Variable& variable = variables[i];
    compiled[i].variable = &variable;
    compiled[i].stream = checksum_of(variable.key);
    if (!variable.expression.empty()) {
      std::vector<double*> addresses;
      for (const Slot slot : variable.arguments) {
        addresses.push_back(&own(slot).hi);
      }
      compiled[i].expression.emplace(variable.expression, variable.place).bind(addresses);
    }
  }
  return compiled;
}

Wide SlotValues::evaluate(const Compiled& compiled, std::uint64_t body) const {
  const Variable& variable = *compiled.variable;
  if (variable.kind == Variable::Kind::levels) {
    const Definition::Stride& stride = definition_.strides[variable.axis];
    return variable.levels[member_ / stride.step % stride.size];
  }
  if (variable.kind == Variable::Kind::expression) {
    return compiled.expression ? compiled.expression->evaluate() : (*this)[variable.arguments[0]];
  }
  const auto u = draw_uniform({definition_.seed, compiled.stream, member_, body});
  if (variable.kind == Variable::Kind::isotropic) {
    return std::acos(1 - 2 * u[0]) * (180 / std::numbers::pi);
  }
  const double first = variable.levels.front().hi;
  const double last = variable.levels.back().hi;
  if (variable.kind == Variable::Kind::uniform) {
    return first + (last - first) * u[0];
  }
  if (variable.kind == Variable::Kind::log_uniform) {
    return first * std::pow(last / first, u[0]);
  }
  if (variable.kind == Variable::Kind::power) {
    // From the end with the greater share, so that no power overflows.
    const double exponent = variable.levels[1].hi + 1;
    const auto [heavy, light] = exponent > 0 ? std::pair(last, first) : std::pair(first, last);
    const double share = std::expm1(exponent * std::log(light / heavy));
    return heavy == 0 ? 0 : heavy * std::exp(std::log1p(share * u[0]) / exponent);
  }
  // Box and Muller (1958): a Rayleigh length in a uniform direction has normal components.
  const double length = last * std::sqrt(-2 * std::log(u[0]));
  return variable.kind == Variable::Kind::rayleigh
             ? length
             : first + length * std::cos(2 * std::numbers::pi * u[1]);
}

void SlotValues::select_member(std::uint64_t member) {
  member_ = member;
  for (const Compiled& compiled : per_member_) {
    own(compiled.variable->slot) = evaluate(compiled, 0);
  }
}

void SlotValues::select_body(const BodyRule& rule, std::uint64_t index) {
  own(definition_.index) = static_cast<double>(index);
  for (std::uint32_t i = rule.first_variable; i < rule.end_variable; ++i) {
    own(per_body_[i].variable->slot) = evaluate(per_body_[i], index);
  }
}

void SlotValues::select_body(const ForceRule& rule, std::uint64_t index, std::uint64_t body) {
  own(definition_.index) = static_cast<double>(index);
  for (std::size_t i = rule.first_variable; i < rule.end_variable; ++i) {
    own(per_body_[i].variable->slot) = evaluate(per_body_[i], body);
  }
}

}  // namespace kickdrift
