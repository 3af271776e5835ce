#include "formulas/derivatives.hpp"

#include <map>

#include "formulas/listing.hpp"

namespace kickdrift::formulas {
namespace {

/// With respect to operand `i`, of any operation but a choice.
Formula partial(const Formula& f, int i) {
  const Formula& a = f->operands[0];
  switch (f->opcode) {
    case Opcode::add:
      return 1;
    case Opcode::subtract:
      return i == 0 ? 1 : -1;
    case Opcode::multiply:
      return f->operands[1 - i];
    case Opcode::negate:
      return -1;
    case Opcode::inverse:
      return -(f * f);
    case Opcode::root:
      return 0.5 * inverse(f);
    case Opcode::exp:
      return f;
    case Opcode::log:
      return inverse(a);
    case Opcode::sin:
      return function_of(Opcode::cos, a);
    case Opcode::cos:
      return -function_of(Opcode::sin, a);
    case Opcode::atan:
      return inverse(1 + a * a);
    case Opcode::spline:
      return function_of(f->spline->derivative(), a);
    default:
      return 0;
  }
}

Formula chained(const Formula& f, int i, const Formula& rate) {
  const Formula slope = partial(f, i);
  return slope->is(-1.0) ? -rate : slope * rate;
}

/// In reverse mode, which costs as much for three variables as for one. The branch that a choice
/// leaves may be NaN, so each branch gets a gradient of its own, and the choice is between those.
class Gradients {
 public:
  explicit Gradients(const Formula& potential) : listing_({potential}) {}

  Vector of_root() { return of(listing_.roots[0]); }

 private:
  Vector of(int top) {
    if (const auto found = known_.find(top); found != known_.end()) {
      return found->second;
    }
    Vector sum;
    std::map<int, Formula, std::greater<>> weights = {{top, 1}};
    for (const auto& [place, weight] : weights) {
      const auto& [f, operands] = listing_.steps[place];
      if (!f->reads(Input::x, 3)) {
        continue;
      }
      if (f->kind == Kind::symbol) {
        Formula& part = f->reads(Input::x) ? sum.x : f->reads(Input::y) ? sum.y : sum.z;
        part = part + weight;
      } else if (f->is(Opcode::choose)) {
        const auto [yes, no] = std::pair(of(operands[1]), of(operands[2]));
        const Formula& sign = f->operands[0];
        sum = sum + weight * Vector{choose(sign, yes.x, no.x), choose(sign, yes.y, no.y),
                                    choose(sign, yes.z, no.z)};
      } else if (f->is(Opcode::multiply) && operands[0] == operands[1]) {
        weights[operands[0]] = weights[operands[0]] + (2 * weight) * f->operands[0];
      } else {
        for (int i = 0; i < std::ssize(f->operands); ++i) {
          weights[operands.at(i)] = weights[operands.at(i)] + chained(f, i, weight);
        }
      }
    }
    return known_[top] = sum;
  }

  Listing listing_;
  std::map<int, Vector> known_;
};

}  // namespace

Vector gradient(const Formula& potential) {
  return Gradients(potential).of_root();
}

Vector change_along_dx(const Vector& field) {
  const Listing listing({field.x, field.y, field.z});
  std::vector<Formula> rates;
  for (const auto& [f, operands] : listing.steps) {
    Formula rate;
    if (f->kind == Kind::symbol && f->reads(Input::x, 3)) {
      rate = variable(symbol_of(Input::dx, f->reads(Input::x) ? 0 : f->reads(Input::y) ? 1 : 2));
    } else if (f->is(Opcode::choose)) {
      rate = choose(f->operands[0], rates[operands[1]], rates[operands[2]]);
    } else if (f->reads(Input::x, 3)) {
      for (int i = 0; i < std::ssize(f->operands); ++i) {
        rate = rate + chained(f, i, rates[operands.at(i)]);
      }
    }
    rates.push_back(rate);
  }
  return {rates[listing.roots[0]], rates[listing.roots[1]], rates[listing.roots[2]]};
}

}  // namespace kickdrift::formulas
