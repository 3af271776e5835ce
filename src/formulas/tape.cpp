#include "formulas/tape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "kickdrift/error.hpp"

namespace kickdrift::formulas {
namespace {

/// NVRTC takes about a minute over so many.
constexpr std::size_t most_instructions = 10000;

enum class Level { member, time, body };

Level level_of(const Formula& f) {
  const Symbols others = f->uses & ~of_the_member;
  return others == 0 ? Level::member : others == bits_of(Input::t) ? Level::time : Level::body;
}

/// An instruction whose result and operands are still steps of the listing.
struct Draft {
  int result;
  Opcode opcode;
  std::vector<int> operands;
  int depth = 0;  ///< The longest chain of instructions that it waits for.
};

class Writer {
 public:
  Writer(const std::vector<Formula>& roots, Tape& tape) : listing_(roots), tape_(tape) {}

  /// False if the registers do not suffice.
  bool write(bool by_depth) {
    std::vector<std::vector<Draft>> drafts;
    for (std::size_t i = 0; i < listing_.roots.size(); i += 3) {
      drafts.push_back(draft({&listing_.roots[i], 3}, Level::body));
    }
    const std::vector<int> of_time(kept_[Level::time].begin(), kept_[Level::time].end());
    const std::vector<Draft> clock = draft(of_time, Level::time);
    std::vector<Formula> numbers;
    for (const auto& [level, steps] : kept_) {
      for (const int step : steps) {
        registers_[step] = first_free_++;
        numbers.insert(numbers.end(), level == Level::member ? 1 : 0, formula(step));
      }
    }
    tape_.numbers = Listing(numbers);
    tape_.clock = emit(clock, {}, by_depth);
    for (std::size_t i = 0; i < drafts.size(); ++i) {
      tape_.segments.push_back(emit(drafts[i], {&listing_.roots[3 * i], 3}, by_depth));
    }
    return std::max(first_free_, most_used_) <= kernels::max_registers;
  }

 private:
  const Formula& formula(int step) const { return listing_.steps[step].formula; }

  /// The operations of that level which the roots need. Those below it are noted in `kept_`.
  std::vector<Draft> draft(std::span<const int> roots, Level level) {
    std::map<int, int, std::greater<>> uses;
    for (const int root : roots) {
      uses[root] += 2;  // Its own value is wanted, so it is fused with nothing.
    }
    std::map<int, Draft> drafts;
    for (const auto& [step, count] : uses) {
      const auto& [f, operands] = listing_.steps[step];
      if (f->kind == Kind::operation && level_of(f) == level) {
        drafts[step] = {
            step, f->opcode, {operands.begin(), operands.begin() + std::ssize(f->operands)}};
        for (const int operand : drafts[step].operands) {
          ++uses[operand];
        }
      } else if (f->kind == Kind::operation || level_of(f) == Level::member) {
        kept_[level_of(f)].insert(step);
      }
    }
    for (auto& [step, d] : drafts) {
      for (int side = 1; side >= 0 && (d.opcode == Opcode::add || d.opcode == Opcode::subtract);
           --side) {
        const auto product = drafts.find(d.operands[side]);
        if (product != drafts.end() && product->second.opcode == Opcode::multiply &&
            uses[product->first] == 1) {
          d.opcode = d.opcode == Opcode::add ? Opcode::fused
                     : side == 1             ? Opcode::subtract_product
                                             : Opcode::product_minus;
          d.operands = {product->second.operands[0], product->second.operands[1],
                        d.operands[1 - side]};
          drafts.erase(product);
        }
      }
      for (const int operand : d.operands) {
        d.depth = drafts.contains(operand) ? std::max(d.depth, drafts[operand].depth + 1) : d.depth;
      }
    }
    std::vector<Draft> list;
    list.reserve(drafts.size());
    for (auto& entry : drafts) {
      list.push_back(std::move(entry.second));
    }
    return list;
  }

  std::uint32_t spline_place(const Spline& spline) {
    const auto [entry, is_new] = splines_.try_emplace(&spline, tape_.splines.size());
    if (is_new) {
      spline.append_to(tape_.splines);
    }
    return entry->second;
  }

  /// `by_depth` puts independent instructions side by side, which takes more registers.
  kernels::Segment emit(std::vector<Draft> drafts, std::span<const int> roots, bool by_depth) {
    if (by_depth) {
      std::ranges::stable_sort(drafts, {}, &Draft::depth);
    }
    std::map<int, int> uses_left;
    for (const Draft& d : drafts) {
      std::ranges::for_each(d.operands, [&](int operand) { ++uses_left[operand]; });
    }
    std::ranges::for_each(roots, [&](int root) { ++uses_left[root]; });
    kernels::Segment segment = {.first = static_cast<std::uint16_t>(tape_.instructions.size())};
    std::map<int, int> held = registers_;
    const auto register_of = [&](int step) {
      const bool is_input = !held.contains(step);
      segment.inputs |= is_input ? formula(step)->uses : 0;
      return static_cast<std::uint8_t>(is_input ? static_cast<int>(formula(step)->symbol)
                                                : held[step]);
    };
    std::set<int> free;
    int end = first_free_;
    for (const Draft& d : drafts) {
      std::array<std::uint8_t, 3> from = {};
      for (std::size_t i = 0; const int operand : d.operands) {
        from.at(i++) = register_of(operand);
        if (--uses_left[operand] == 0 && held.contains(operand) && held[operand] >= first_free_) {
          free.insert(held[operand]);
        }
      }
      if (!held.contains(d.result)) {
        held[d.result] = free.empty() ? end++ : free.extract(free.begin()).value();
      }
      tape_.instructions.push_back(
          {d.opcode, register_of(d.result), from[0], from[1],
           d.opcode == Opcode::spline ? spline_place(*formula(d.result)->spline) : from[2]});
    }
    for (std::size_t i = 0; i < roots.size(); ++i) {
      segment.results[i] = register_of(roots[i]);
      segment.is_on = segment.is_on || !formula(roots[i])->is(0.0);
    }
    segment.end = static_cast<std::uint16_t>(tape_.instructions.size());
    most_used_ = std::max(most_used_, end);
    return segment;
  }

  Listing listing_;
  Tape& tape_;
  std::map<Level, std::set<int>> kept_;  ///< Steps that have a register to themselves.
  std::map<int, int> registers_;
  std::map<const Spline*, std::uint32_t> splines_;
  int first_free_ = kernels::input_count;
  int most_used_ = 0;
};

}  // namespace

Tape::Tape(const std::vector<Vector>& results) {
  std::vector<Formula> roots;
  for (const Vector& result : results) {
    roots.insert(roots.end(), {result.x, result.y, result.z});
  }
  for (const bool by_depth : {true, false}) {
    *this = {};
    if (Writer(roots, *this).write(by_depth) && instructions.size() <= most_instructions) {
      return;
    }
  }
  throw InputError(fmt::format(
      "with their derivatives the forces take more than the limit of {} operations, or of {} "
      "constants and values at once; shorten a formula, or leave out the weakest force",
      most_instructions, kernels::max_registers - kernels::input_count));
}

}  // namespace kickdrift::formulas
