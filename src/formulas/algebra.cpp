#include "formulas/algebra.hpp"

#include <fmt/core.h>

#include "formulas/listing.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace {

using formulas::Kind;
using kernels::Opcode;

Formula from_node(Formula::Node node) {
  return Formula(std::make_shared<const Formula::Node>(std::move(node)));
}

Formula operation_of(Opcode opcode, std::vector<Formula> operands,
                     std::shared_ptr<const formulas::Spline> spline = {}) {
  Formula::Node node = {.kind = Kind::operation,
                        .opcode = opcode,
                        .operands = std::move(operands),
                        .spline = std::move(spline)};
  std::array<Quad, 3> values = {};
  for (std::size_t i = 0; const Formula& operand : node.operands) {
    node.uses |= operand->uses;
    values.at(i++) = widen(operand->value);
  }
  return node.uses == 0 ? to_wide(formulas::compute(node, values[0], values[1], values[2]))
                        : from_node(std::move(node));
}

/// The host works these out once for each member.
bool is_fixed(const Formula& a) {
  return (a->uses & ~formulas::of_the_member) == 0;
}

}  // namespace

Formula::Formula(Wide value) : node_(std::make_shared<const Node>(Node{.value = value})) {}

Formula Formula::of_member(std::size_t number) {
  constexpr auto symbol = formulas::Symbol::member_number;
  return from_node(
      {.kind = Kind::symbol, .symbol = symbol, .number = number, .uses = bits_of(symbol)});
}

Formula Formula::of_body(std::size_t number) {
  if (number >= kernels::max_body_numbers) {
    throw InputError(fmt::format(
        "the forces can have at most {} numbers that differ between bodies; give some of them one "
        "value for all",
        kernels::max_body_numbers));
  }
  return formulas::variable(formulas::symbol_of(kernels::Input::own, static_cast<int>(number)));
}

Formula operator+(const Formula& a, const Formula& b) {
  return a->is(0.0)              ? b
         : b->is(0.0)            ? a
         : b->is(Opcode::negate) ? a - b->operands[0]
         : a->is(Opcode::negate) ? b - a->operands[0]
                                 : operation_of(Opcode::add, {a, b});
}

Formula operator-(const Formula& a, const Formula& b) {
  return b->is(0.0)              ? a
         : a->is(0.0)            ? -b
         : b->is(Opcode::negate) ? a + b->operands[0]
                                 : operation_of(Opcode::subtract, {a, b});
}

Formula operator*(const Formula& a, const Formula& b) {
  if (a->is(0.0) || b->is(0.0)) {
    return 0;
  }
  if (is_fixed(b) && (!is_fixed(a) || b->is(1.0))) {
    return b->is(1.0) ? a : b * a;
  }
  if (a->is(1.0)) {
    return b;
  }
  if (b->is(Opcode::negate)) {
    return -(a * b->operands[0]);
  }
  if (a->is(Opcode::negate) && !is_fixed(a)) {
    return -(a->operands[0] * b);
  }
  if (is_fixed(a) && b->is(Opcode::multiply) && is_fixed(b->operands[0]) && !is_fixed(b)) {
    return (a * b->operands[0]) * b->operands[1];
  }
  return a == b && a->is(Opcode::root) ? a->operands[0] : operation_of(Opcode::multiply, {a, b});
}

Formula operator/(const Formula& a, const Formula& b) {
  return a->uses == 0 && b->uses == 0 ? to_wide(widen(a->value) / widen(b->value))
                                      : a * formulas::inverse(b);
}

Formula operator-(const Formula& a) {
  if (a->is(Opcode::multiply) && is_fixed(a->operands[0]) && !is_fixed(a)) {
    return (-a->operands[0]) * a->operands[1];
  }
  return a->is(Opcode::negate) ? a->operands[0] : operation_of(Opcode::negate, {a});
}

namespace formulas {

Formula variable(Symbol symbol) {
  return from_node({.kind = Kind::symbol, .symbol = symbol, .uses = bits_of(symbol)});
}

/// The root and the division then do not wait for each other, and derivatives share the second.
Formula inverse(const Formula& a) {
  return a->is(Opcode::root) && !is_fixed(a) ? a * inverse(a->operands[0])
         : a->is(Opcode::inverse)            ? a->operands[0]
                                             : operation_of(Opcode::inverse, {a});
}

Formula root(const Formula& a) {
  return operation_of(Opcode::root, {a});
}

Formula choose(const Formula& sign, const Formula& if_negative, const Formula& otherwise) {
  if (sign->uses == 0 && !std::isnan(sign->value.hi)) {
    return sign->value.hi < 0 ? if_negative : otherwise;
  }
  return if_negative->is(0.0) && otherwise->is(0.0)
             ? otherwise
             : operation_of(Opcode::choose, {sign, if_negative, otherwise});
}

Formula function_of(Opcode opcode, const Formula& a) {
  return opcode == Opcode::negate    ? -a
         : opcode == Opcode::inverse ? inverse(a)
                                     : operation_of(opcode, {a});
}

Formula function_of(std::shared_ptr<const Spline> spline, const Formula& a) {
  return operation_of(Opcode::spline, {a}, std::move(spline));
}

Formula substitute(const Formula& formula,
                   const std::function<std::optional<Formula>(Symbol)>& replacement) {
  const Listing listing({formula});
  std::vector<Formula> made;
  for (const Listing::Step& step : listing.steps) {
    const Formula& f = step.formula;
    const auto operand = [&](int i) { return made[step.operands.at(i)]; };
    made.push_back(f->kind == Kind::constant ? f
                   : f->kind == Kind::symbol ? replacement(f->symbol).value_or(f)
                   : f->is(Opcode::add)      ? operand(0) + operand(1)
                   : f->is(Opcode::subtract) ? operand(0) - operand(1)
                   : f->is(Opcode::multiply) ? operand(0) * operand(1)
                   : f->is(Opcode::choose)   ? choose(operand(0), operand(1), operand(2))
                   : f->is(Opcode::spline)   ? function_of(f->spline, operand(0))
                                             : function_of(f->opcode, operand(0)));
  }
  return made[listing.roots[0]];
}

}  // namespace formulas
}  // namespace kickdrift
