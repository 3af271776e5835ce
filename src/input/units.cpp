#include "input/units.hpp"

#include <algorithm>
#include <map>

#include "input/cell.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

struct Constants {
  Quad au = 149597870700;                      // IAU 2012, Resolution B2.
  Quad parsec = au * 648000 / widen(wide_pi);  // IAU 2015, Resolution B2.
  Quad day = 86400;
  Quad year = day * 365.25;
  Quad light = 299792458;
  Quad newton = *parse_quad("6.67430e-11");  // CODATA 2018.
  // Gauss's constant (IAU 1976). Its square is the Sun's GM in DE430, and DE440's to 5e-12.
  Quad gauss = *parse_quad("0.01720209895");
  Quad sun = gauss * gauss * au * au * au / (day * day) / newton;
  // Nominal values of IAU 2015, Resolution B3.
  Quad earth = *parse_quad("3.986004e14") / newton;
  Quad jupiter = *parse_quad("1.2668653e17") / newton;
  Quad sun_radius = 695700000;
  Quad earth_radius = 6378100;
  Quad jupiter_radius = 71492000;
};

const Constants& constants() {
  static const Constants values;
  return values;
}

std::map<std::string_view, Unit> units_by_name() {
  struct Spelling {
    std::string_view names;
    Dimension dimension;
    Quad size;
  };
  const Constants& c = constants();
  using enum Dimension;
  const std::vector<Spelling> spellings = {
      {" deg degs degree degrees decimaldegrees \u00B0 \u00BA ", angle, 1},
      {" rad radian radians ", angle, 180 / widen(wide_pi)},
      {" arcmin ", angle, Quad(1) / 60},
      {" arcsec ", angle, Quad(1) / 3600},
      {" au ua ", length, c.au},
      {" m meter meters metre metres ", length, 1},
      {" cm ", length, Quad(1) / 100},
      {" km kilometer kilometers kilometre kilometres ", length, 1000},
      {" pc parsec ", length, c.parsec},
      {" kpc ", length, 1000 * c.parsec},
      {" lyr ", length, c.light * c.year},
      {" rsun rsol solrad solarradius solarradii r\u2609 r\u2299 ", length, c.sun_radius},
      {" rearth earthrad earthradius earthradii r\u2295 ", length, c.earth_radius},
      {" rjup rjupiter rj jupiterrad jupiterradius jupiterradii ", length, c.jupiter_radius},
      {" s sec second seconds ", time, 1},
      {" minute minutes ", time, 60},
      {" h hr hour hours ", time, 3600},
      {" d day days ", time, c.day},
      {" y yr yrs year years ", time, c.year},
      {" kyr ", time, 1e3 * c.year},
      {" myr ", time, 1e6 * c.year},
      {" gyr ", time, 1e9 * c.year},
      {" kg kilogram kilograms ", mass, 1},
      {" g ", mass, Quad(1) / 1000},
      {" msun msol msolar solmass solar solarmass solarmasses m\u2609 m\u2299 ", mass, c.sun},
      {" mearth earthmass earthmasses m\u2295 ", mass, c.earth},
      {" mjup mjupiter mj jupitermass jupitermasses ", mass, c.jupiter}};
  std::map<std::string_view, Unit> units;
  for (const auto& [names, dimension, size] : spellings) {
    for (const std::string_view name : split_at(names, " ")) {
      units[name] = {dimension, size, dimension == length ? size : 0, dimension == time ? size : 0};
    }
  }
  return units;
}

std::optional<Unit> simple_unit(std::string_view name) {
  static const std::map<std::string_view, Unit> units = units_by_name();
  const auto found = units.find(name);
  return found != units.end() ? std::optional(found->second) : std::nullopt;
}

/// A length over a time, each with the given ending and nothing else between them.
std::optional<Unit> ratio_unit(std::string_view name, std::string_view between,
                               std::string_view ending) {
  if (!name.ends_with(ending)) {
    return std::nullopt;
  }
  const std::string_view stem = name.substr(0, name.size() - ending.size());
  for (std::size_t cut = 1; cut + between.size() < stem.size(); ++cut) {
    if (stem.compare(cut, between.size(), between) != 0) {
      continue;
    }
    const auto top = simple_unit(stem.substr(0, cut));
    const auto bottom = simple_unit(stem.substr(cut + between.size()));
    if (top && bottom && top->length > 0 && bottom->time > 0) {
      return Unit{Dimension::speed, top->size / bottom->size, top->size, bottom->size};
    }
  }
  return std::nullopt;
}

/// "1e+24 kg" or "10^6 km".
std::optional<Unit> scaled_unit(std::string_view text) {
  const std::size_t space = std::min(text.find(' '), text.size());
  std::string number(text.substr(0, space));
  if (number.starts_with("10^") || number.starts_with("10**")) {
    number.replace(0, number[2] == '^' ? 3 : 4, "1e");
  }
  const auto scale = cell_number(number, '.');
  auto unit = scale && *scale > 0 ? find_unit(text.substr(space)) : std::nullopt;
  if (scale && unit) {
    unit->size *= *scale;
    (unit->dimension == Dimension::time ? unit->time : unit->length) *= *scale;
  }
  return unit && unit->dimension != Dimension::mass_parameter ? unit : std::nullopt;
}

}  // namespace

std::optional<Unit> find_unit(std::string_view text) {
  if (text.size() > 40) {
    return std::nullopt;
  }
  if (text.find_first_of("0123456789") == 0) {
    return scaled_unit(text);
  }
  std::string name = lower_case(text);
  std::erase_if(name,
                [](char c) { return std::string_view(" _.^*{}\\$").find(c) != std::string::npos; });
  if (const auto unit = simple_unit(name)) {
    return unit;
  }
  for (const auto& unit :
       {ratio_unit(name, "/", ""), ratio_unit(name, "per", ""), ratio_unit(name, "", "-1"),
        ratio_unit(name, "", "\u207B\u00B9"), ratio_unit(name, "", "")}) {
    if (unit) {
      return unit;
    }
  }
  for (auto unit : {ratio_unit(name, "3/", "2"), ratio_unit(name, "3", "-2")}) {
    if (unit) {
      unit->dimension = Dimension::mass_parameter;
      unit->size *= unit->size * unit->length;
      return unit;
    }
  }
  return std::nullopt;
}

Quad UnitSystem::gravitational_constant() const {
  return constants().newton * mass / size_of(Dimension::mass_parameter);
}

Quad UnitSystem::light_speed() const {
  return constants().light / size_of(Dimension::speed);
}

Quad UnitSystem::size_of(Dimension dimension) const {
  switch (dimension) {
    case Dimension::length:
      return length;
    case Dimension::time:
      return time;
    case Dimension::mass:
      return mass;
    case Dimension::speed:
      return length / time;
    case Dimension::mass_parameter:
      return length * length * length / (time * time);
    default:
      return 1;
  }
}

const std::vector<UnitSystem>& physical_units() {
  const Constants& c = constants();
  static const std::vector<UnitSystem> systems = {
      {"au-yr-msun", c.au, c.year, c.sun},
      {"au-day-msun", c.au, c.day, c.sun},
      {"pc-myr-msun", c.parsec, 1e6 * c.year, c.sun},
      {"kpc-myr-msun", 1000 * c.parsec, 1e6 * c.year, c.sun},
      {"si", 1, 1, 1}};
  return systems;
}

const UnitSystem* find_unit_system(std::string_view name) {
  const auto found = std::ranges::find(physical_units(), name, &UnitSystem::name);
  return found != physical_units().end() ? &*found : nullptr;
}

}  // namespace kickdrift
