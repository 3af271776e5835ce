#pragma once

// Formulas in the order of their evaluation, and that evaluation on the host.

#include "core/quad.hpp"
#include "formulas/algebra.hpp"

namespace kickdrift::formulas {

/// X is long double, Quad, or a type with the same functions.
template <class X>
X compute(const Formula::Node& node, const X& a, const X& b, const X& c) {
  switch (node.opcode) {
    case Opcode::add:
      return a + b;
    case Opcode::subtract:
      return a - b;
    case Opcode::multiply:
      return a * b;
    case Opcode::negate:
      return X(0) - a;
    case Opcode::inverse:
      return X(1) / a;
    case Opcode::root:
      return square_root(a);
    case Opcode::choose:
      return a < X(0) ? b : std::isnan(static_cast<double>(a)) ? a : c;
    case Opcode::exp:
      return exponential(a);
    case Opcode::log:
      return logarithm(a);
    case Opcode::sin:
      return sine(a);
    case Opcode::cos:
      return cosine(a);
    case Opcode::atan:
      return arctangent(a);
    case Opcode::rint:
      return nearest_whole(a);
    default:
      return node.spline->at(a);
  }
}

/// Equal parts are listed once.
struct Listing {
  struct Step {
    Formula formula;
    std::array<int, 3> operands = {};  ///< Earlier steps.
  };

  std::vector<Step> steps;
  std::vector<int> roots;

  Listing() = default;
  explicit Listing(const std::vector<Formula>& formulas);

  /// The value of each root, where `leaf(node)` gives that of a symbol.
  template <class X, class Leaf>
  std::vector<X> evaluate(Leaf leaf) const {
    std::vector<X> values;
    values.reserve(steps.size() + roots.size());
    for (const auto& [f, operands] : steps) {
      values.push_back(
          f->kind == Kind::constant ? X(f->value.hi) + X(f->value.lo)
          : f->kind == Kind::symbol
              ? X(leaf(*f))
              : compute(*f, values[operands[0]], values[operands[1]], values[operands[2]]));
    }
    for (const int root : roots) {
      values.push_back(values[root]);
    }
    values.erase(values.begin(), values.begin() + std::ssize(steps));
    return values;
  }
};

}  // namespace kickdrift::formulas
