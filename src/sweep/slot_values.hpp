#pragma once

#include <optional>
#include <vector>

#include "input/expression.hpp"
#include "sweep/definition.hpp"

namespace kickdrift {

/// The slots of one member at a time. One object serves one thread.
class SlotValues {
 public:
  explicit SlotValues(const Definition& definition);

  void select_member(std::uint64_t member);

  /// Draws the values of one of the bodies that `rule` counts.
  void select_body(const BodyRule& rule, std::uint64_t index);

  /// Draws a force's values for that body, which is at `index` in its `count`.
  void select_body(const ForceRule& rule, std::uint64_t index, std::uint64_t body);

  const Wide& operator[](Slot slot) const {
    return positions_[slot] == 0 ? definition_.slots[slot] : own_[positions_[slot]];
  }

 private:
  struct Compiled {
    const Variable* variable = nullptr;
    std::uint64_t stream = 0;
    std::optional<Expression> expression;
  };

  Wide& own(Slot slot) { return own_[positions_[slot]]; }
  std::vector<Compiled> compile(const std::vector<Variable>& variables);
  Wide evaluate(const Compiled& compiled, std::uint64_t body) const;

  const Definition& definition_;
  /// Copies of the slots that variables read or write. The rest, which may hold a long table, are
  /// shared.
  std::vector<Wide> own_ = {Wide()};
  std::vector<std::uint32_t> positions_;  ///< Of each slot in `own_`, or 0.
  std::vector<Compiled> per_member_;
  std::vector<Compiled> per_body_;
  std::uint64_t member_ = 0;
};

}  // namespace kickdrift
