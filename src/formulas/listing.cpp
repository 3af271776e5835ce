#include "formulas/listing.hpp"

#include <bit>
#include <map>
#include <tuple>

namespace kickdrift::formulas {
namespace {

class Lister {
 public:
  explicit Lister(std::vector<Listing::Step>& steps) : steps_(steps) {}

  int place_of(const Formula& f) {
    if (const auto found = seen_.find(&*f); found != seen_.end()) {
      return found->second;
    }
    std::array<int, 3> operands = {};
    for (std::size_t i = 0; i < f->operands.size(); ++i) {
      operands.at(i) = place_of(f->operands[i]);
    }
    std::array<int, 3> sorted = operands;
    if ((f->is(Opcode::add) || f->is(Opcode::multiply)) && sorted[1] < sorted[0]) {
      std::swap(sorted[0], sorted[1]);
    }
    const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(x); };
    const auto [entry, is_new] =
        equal_.try_emplace({f->kind, f->opcode, f->symbol, f->number, bits(f->value.hi),
                            bits(f->value.lo), f->spline.get(), sorted},
                           static_cast<int>(steps_.size()));
    if (is_new) {
      steps_.push_back({f, operands});
    }
    return seen_[&*f] = entry->second;
  }

 private:
  using Key = std::tuple<Kind, Opcode, Symbol, std::size_t, std::uint64_t, std::uint64_t,
                         const Spline*, std::array<int, 3>>;

  std::vector<Listing::Step>& steps_;
  std::map<const Formula::Node*, int> seen_;
  std::map<Key, int> equal_;
};

}  // namespace

Listing::Listing(const std::vector<Formula>& formulas) {
  Lister lister(steps);
  for (const Formula& formula : formulas) {
    roots.push_back(lister.place_of(formula));
  }
}

}  // namespace kickdrift::formulas
