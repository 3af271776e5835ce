#include "sweep/table_units.hpp"

#include <algorithm>

#include "input/angle_spread.hpp"
#include "input/limits.hpp"
#include "input/quantities.hpp"
#include "input/text.hpp"
#include "input/unit_conversion.hpp"

namespace kickdrift {
namespace {

Dimension dimension_of_key(const std::string& key) {
  if (key == "softening" || key == "scale_radius") {
    return Dimension::length;
  }
  for (const Quantity& quantity : all_quantities()) {
    if (quantity.key == key) {
      return quantity.dimension;
    }
  }
  const bool is_length =
      key == "impact" || key == "distance" || key == "escape" || key == "encounter";
  return key == "dt" || key == "t_end" ? Dimension::time
         : key == "v_inf"              ? Dimension::speed
         : is_length                   ? Dimension::length
                                       : Dimension::none;
}

using Formulas = std::map<std::string_view, std::string_view>;

/// What a name stands for, through any parameters that only rename something.
std::string unaliased(std::string_view name, const Formulas& parameters) {
  for (std::size_t link = 0; link < input_limits::parameter_chain; ++link) {
    const auto parameter = parameters.find(name);
    if (parameter == parameters.end()) {
      break;
    }
    name = parameter->second;
  }
  return std::string(name);
}

void note_use(const Node& value, Dimension dimension, const Formulas& parameters,
              ColumnUses& uses) {
  const std::string_view text = trimmed(value.text);
  for (const std::string_view word : split_at(text, " \t\n+-*/^(),<>=!&|?:")) {
    ColumnUse& use = uses[unaliased(word, parameters)];
    if (word != text) {
      use.formula = &value;
    } else if (dimension != Dimension::none) {
      use.dimension = dimension;
      use.inclination = value.key == "inc";
    }
  }
}

void warn_of_unconverted(RunFile& file, const Table& table, const std::string& name,
                         const std::string& unit, Dimension dimension) {
  if (dimension == Dimension::none) {
    return;
  }
  const UnitMention* mention = find_foreign_unit(table.unit_mentions(), dimension, file.units);
  if (unit.empty() && mention != nullptr) {
    file.plan().warnings.push_back(mention->place.say(
        "this line names the unit {}, but column {} has none and is taken in the run's; write it "
        "in the header, as in 'x [km]', or confirm with convert_units = false",
        shown(mention->text), shown(name)));
  } else if (!unit.empty() && !file.plan().units.empty()) {  // A given G may suit the unit.
    file.plan().warnings.push_back(table.header_place().say(
        "column {} is in {}, but is taken as it is; {}, or confirm with convert_units = false",
        shown(name), shown(unit),
        find_unit(unit) ? "set system.units" : "convert that unknown unit in the expression"));
  }
}

void warn_of_radian_column(RunFile& file, const Table& table, std::size_t column,
                           const ColumnUse& use) {
  const AngleSpread spread = angle_spread(table, column);
  if (spread.has_parts_of_pi() || (spread.fills_radians() && !use.inclination)) {
    file.plan().warnings.push_back(table.header_place().say(
        "column {} never passes 2 pi and looks like radians, but is taken as degrees; put it "
        "inside degrees(...), or confirm with convert_units = false",
        shown(table.columns()[column].name)));
  }
}

/// For a unit that only a comment or the column's name gives. A key that takes the column as it
/// stands needs it converted, but a formula may do that itself.
Quad implied_factor(RunFile& file, const Table& table, const Heading& heading, const ColumnUse& use,
                    const Node* convert) {
  const bool asked = convert != nullptr;
  const Place& place = table.header_place();
  const std::string text = heading.noted ? heading.unit : unit_in_name(heading.name, use.dimension);
  const auto unit = find_unit(text);
  const auto factor = unit ? factor_to(file.units, *unit) : std::nullopt;
  if (!factor) {
    warn_of_unconverted(file, table, heading.name, text, use.dimension);
    return 1;
  }
  const bool converted = asked || unit->dimension == use.dimension;
  if (!asked && *factor != 1 && (use.formula != nullptr || !converted)) {
    file.plan().warnings.push_back(
        (use.formula != nullptr ? use.formula->place : place)
            .say("column {} is in {}, and is {} the run's unit here; say which is meant with "
                 "convert_units = true or false in ensemble.table",
                 shown(heading.name), shown(text),
                 converted ? "converted to" : "not converted to"));
  }
  return converted ? *factor : 1;
}

}  // namespace

ColumnUses find_column_uses(const Node& root) {
  Formulas parameters;
  for (const Node& parameter : root.find("parameters")->children) {
    parameters[parameter.key] = trimmed(parameter.text);
  }
  ColumnUses uses;
  for (const Node& section : root.children) {
    const bool named = section.key == "parameters";
    for (const Node* entry : one_or_many(&section)) {
      for (const Node& value : entry->children) {
        const Dimension dimension = named ? Dimension::none : dimension_of_key(value.key);
        if (value.kind == Node::Kind::string &&
            (named || dimension != Dimension::none || value.key == "e")) {
          note_use(value, dimension, parameters, uses);
        }
      }
    }
  }
  return uses;
}

/// An expression may already allow for a unit in the header, so a conversion has to be asked for.
Quad member_column_factor(RunFile& file, const Table& table, std::size_t column,
                          const Node* convert, const ColumnUse& use) {
  const Heading& heading = table.columns()[column];
  if (convert != nullptr && !as_flag(*convert)) {
    return 1;
  }
  if (heading.noted || heading.unit.empty()) {
    if (use.dimension == Dimension::angle && !heading.noted &&
        unit_in_name(heading.name, use.dimension).empty()) {
      warn_of_radian_column(file, table, column, use);
    }
    return implied_factor(file, table, heading, use, convert);
  }
  const auto unit = find_unit(heading.unit);
  const auto factor = unit ? factor_to(file.units, *unit) : std::nullopt;
  if (convert != nullptr && !factor) {
    table.header_place().fail("column {} cannot be converted from {}: {}", shown(heading.name),
                              shown(heading.unit),
                              unit ? "set system.units" : "the unit is unknown");
  }
  if (convert == nullptr && factor.value_or(1) != 1) {
    table.header_place().fail(
        "column {} is in {}, which is not the run's unit; say whether to "
        "convert it with the key 'convert_units', as in {{ file = \"...\", "
        "convert_units = true }}",
        shown(heading.name), shown(heading.unit));
  }
  return factor.value_or(1);
}

}  // namespace kickdrift
