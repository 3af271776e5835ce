#include "input/unit_conversion.hpp"

namespace kickdrift {

std::optional<Quad> factor_to(const UnitSystem* target, const Unit& unit) {
  if (target != nullptr) {
    return unit.size / target->size_of(unit.dimension);
  }
  return unit.dimension == Dimension::angle ? std::optional(unit.size) : std::nullopt;
}

Quad UnitConversion::factor(const Unit& unit, const Place& place) {
  if (const auto factor = factor_to(target_, unit)) {
    return *factor;
  }
  const auto meet = [&](Quad& met, Quad size, const char* kind) {
    if (met != 0 && size != 0 && met != size) {
      place.fail(
          "the tables use two units of {}, which cannot be converted in units with no "
          "physical size; set system.units, for one to \"au-day-msun\"",
          kind);
    }
    met = size != 0 ? size : met;
  };
  meet(met_.length, unit.length, "length");
  meet(met_.time, unit.time, "time");
  meet(met_.mass, unit.dimension == Dimension::mass ? unit.size : 0, "mass");
  return 1;
}

}  // namespace kickdrift
