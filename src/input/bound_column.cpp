#include "input/bound_column.hpp"

#include "input/text.hpp"

namespace kickdrift {
namespace {

Quad column_factor(const Quantity& quantity, const std::string& text, const Heading& heading,
                   const UnitContext& context) {
  if (squeezed(text).empty() || is_among(squeezed(text), " run nbody codeunits ")) {
    return 1;
  }
  const auto unit = find_unit(text);
  if (!unit || unit->dimension != quantity.dimension) {
    context.place.fail(
        "{} is not a known unit for column {}; name one with the key 'units', or take the "
        "numbers as they are with units = {{ {} = \"run\" }}",
        shown(text), shown(heading.name), quantity.key);
  }
  return context.units.factor(*unit, context.place);
}

}  // namespace

const BoundColumn* BodyColumns::find(std::string_view quantity) const {
  const auto found = by_quantity.find(quantity);
  return found == by_quantity.end() ? nullptr : &found->second;
}

void bind_column(const Quantity& quantity, const ColumnMatch& match, const Heading& heading,
                 const UnitContext& context, BodyColumns& columns) {
  const std::string key(quantity.key);
  const auto given = context.options.units.find(key);
  std::string unit = given != context.options.units.end() ? given->second : match.unit;
  if (columns.small_bodies && unit.empty()) {
    unit = quantity.dimension == Dimension::length ? "au"
           : quantity.dimension == Dimension::time ? "d"
                                                   : "";
  }
  BoundColumn& column = columns.by_quantity[key];
  column = {.index = match.index, .has_unit = !unit.empty(), .secondary = match.secondary};
  const std::string label = squeezed(heading.name + unit);
  column.modified_julian = label.find("mjd") != std::string::npos;
  if (key == "tp") {
    const bool julian = label.find("jd") != std::string::npos;
    const BoundColumn* epoch = columns.find("epoch");
    column.modified_julian |= !julian && !columns.small_bodies && epoch && epoch->modified_julian;
    column.has_unit |= julian;
    unit = unit.empty() || is_date_label(unit) ? "d" : unit;
    const auto known = find_unit(unit);
    columns.in_days = known && known->time == 86400;
  }
  // Where nothing is converted, a comment's unit need not be understood.
  const bool idle = heading.noted && context.units.target() == nullptr && !find_unit(unit);
  if (quantity.dimension != Dimension::none && !idle) {
    column.factor = column_factor(quantity, unit, heading, context);
  }
}

}  // namespace kickdrift
