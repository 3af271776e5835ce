#pragma once

// Formulas as graphs of the tape's operations. Making one folds its constants and drops what a
// zero or a one makes idle, so a term that a run leaves out costs nothing.

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "formulas/spline.hpp"
#include "kernels/tape.hpp"
#include "kickdrift/formula.hpp"

namespace kickdrift::formulas {

using kernels::Input;
using kernels::Opcode;

/// The first are the kernels' inputs.
enum class Symbol : std::uint8_t {
  // The same throughout a member's run.
  member_number = 32,
  softening2,
  start,  ///< The time at which the masses and radii are those given.
  // What users write, besides t, x, y, z, vx, vy and vz.
  r,
  m,
  a,
  e,
  inc,
};

/// A set of symbols.
using Symbols = std::uint64_t;

constexpr Symbol symbol_of(Input input, int later = 0) {
  return static_cast<Symbol>(static_cast<int>(input) + later);
}
constexpr Symbols bits_of(Symbol first, int count = 1) {
  return ((Symbols{1} << count) - 1) << static_cast<int>(first);
}
inline constexpr Symbols of_the_member = bits_of(Symbol::member_number, 3);
inline constexpr Symbols of_the_body = kernels::bits_of(Input::own, kernels::max_body_numbers);

}  // namespace kickdrift::formulas

namespace kickdrift {

struct Formula::Node {
  enum class Kind { constant, symbol, operation };

  Kind kind = Kind::constant;
  Wide value = {};
  formulas::Symbol symbol = {};
  std::size_t number = 0;  ///< Of a member's.
  kernels::Opcode opcode = {};
  std::vector<Formula> operands = {};
  std::shared_ptr<const formulas::Spline> spline = {};
  formulas::Symbols uses = 0;

  bool is(kernels::Opcode wanted) const { return kind == Kind::operation && opcode == wanted; }
  bool is(double wanted) const { return kind == Kind::constant && value == Wide(wanted); }
  bool reads(kernels::Input input, int count = 1) const {
    return (uses & bits_of(input, count)) != 0;
  }
};

Formula operator+(const Formula& a, const Formula& b);
Formula operator-(const Formula& a, const Formula& b);
Formula operator*(const Formula& a, const Formula& b);
Formula operator/(const Formula& a, const Formula& b);
Formula operator-(const Formula& a);

}  // namespace kickdrift

namespace kickdrift::formulas {

using Kind = Formula::Node::Kind;

Formula variable(Symbol symbol);
inline Formula variable(Input input) {
  return variable(symbol_of(input));
}

Formula inverse(const Formula& a);
Formula root(const Formula& a);
/// NaN where `sign` is.
Formula choose(const Formula& sign, const Formula& if_negative, const Formula& otherwise);
/// Any operation of one operand but a spline.
Formula function_of(Opcode opcode, const Formula& a);
Formula function_of(std::shared_ptr<const Spline> spline, const Formula& a);

/// Replaces each symbol for which `replacement` gives something.
Formula substitute(const Formula& formula,
                   const std::function<std::optional<Formula>(Symbol)>& replacement);

struct Vector {
  Formula x;
  Formula y;
  Formula z;

  /// Of three inputs in a row.
  static Vector of(Input first) {
    return {variable(first), variable(symbol_of(first, 1)), variable(symbol_of(first, 2))};
  }

  bool is_zero() const { return x->is(0.0) && y->is(0.0) && z->is(0.0); }
  Symbols uses() const { return x->uses | y->uses | z->uses; }

  friend Vector operator+(const Vector& a, const Vector& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend Vector operator-(const Vector& a, const Vector& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend Vector operator*(const Formula& s, const Vector& a) { return {s * a.x, s * a.y, s * a.z}; }
  friend Formula dot(const Vector& a, const Vector& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Vector cross(const Vector& a, const Vector& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
  friend Formula norm(const Vector& a) { return root(dot(a, a)); }
};

}  // namespace kickdrift::formulas
