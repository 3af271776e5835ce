#pragma once

#include "input/place.hpp"
#include "input/units.hpp"

namespace kickdrift {

/// Brings the units that files declare to those of the run. Where the run's have no physical size,
/// numbers are taken as they are, which is sound only if all files use one unit of each kind.
class UnitConversion {
 public:
  explicit UnitConversion(const UnitSystem* target) : target_(target) {}

  Quad factor(const Unit& unit, const Place& place);

  /// Null where the run's units have no physical size.
  const UnitSystem* target() const { return target_; }

  /// The units met so far when there is no target; 0 for a kind that was not met.
  const UnitSystem& met() const { return met_; }

 private:
  const UnitSystem* target_;
  UnitSystem met_ = {"", 0, 0, 0};
};

/// From `unit` to the run's. With no `target` only an angle has one.
std::optional<Quad> factor_to(const UnitSystem* target, const Unit& unit);

}  // namespace kickdrift
