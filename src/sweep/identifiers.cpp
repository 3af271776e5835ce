#include "sweep/identifiers.hpp"

#include "core/quad.hpp"

namespace kickdrift {

bool keep_as_identifier(SweepPlan& plan, const std::string& key, const std::vector<Wide>& levels) {
  Identifier identifier{.key = key, .values = {}};
  bool needed = false;
  for (const Wide& level : levels) {
    const Quad value = widen(level);
    if (value >= 0x1p63 || value < -0x1p63) {
      return false;
    }
    needed = needed || value > 0x1p53 || value < -0x1p53;
    identifier.values.push_back(static_cast<std::int64_t>(value));
  }
  if (needed) {
    plan.identifiers.push_back(std::move(identifier));
  }
  return true;
}

void place_identifiers(Definition& definition) {
  for (Identifier& identifier : definition.plan.identifiers) {
    for (const Variable& variable : definition.variables) {
      if (variable.key == identifier.key) {
        identifier.step = definition.strides[variable.axis].step;
      }
    }
  }
}

}  // namespace kickdrift
