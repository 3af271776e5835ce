#include "input/quantities.hpp"

#include <algorithm>
#include <array>

#include "input/text.hpp"

namespace kickdrift {
namespace {

constexpr auto quantities = [] {
  using enum Applies;
  using enum Dimension;
  return std::to_array<Quantity>(
      {{"name", always, none, " name fullname body bodyname object planet plname label pdes id "},
       {"epoch", always, none, " epoch jd jdtdb epochjd epochmjd mjd "},
       {"frame", always, none, ""},
       {"m", always, mass, " m mass masse masa massa ",
        " plbmasse plbmassj plmasse plmassj plcmasse plcmassj plmsinie plmsinij "},
       {"gm", always, mass_parameter, " gm "},
       {"radius", always, length, " radius ", " plrade plradj plrads "},
       {"x", cartesian, length, " x x0 rx qx posx xpos positionx xposition "},
       {"y", cartesian, length, " y y0 ry qy posy ypos positiony yposition "},
       {"z", cartesian, length, " z z0 rz qz posz zpos positionz zposition "},
       {"vx", cartesian, speed, " vx vx0 velx xvel velocityx xvelocity xdot dxdt "},
       {"vy", cartesian, speed, " vy vy0 vely yvel velocityy yvelocity ydot dydt "},
       {"vz", cartesian, speed, " vz vz0 velz zvel velocityz zvelocity zdot dzdt "},
       {"a", elements, length, " a sma semimajor semimajoraxis plorbsmax "},
       {"period", elements, time, " period per pr p orbitalperiod plorbper "},
       {"q", elements, length, " q qr periheliondistance pericenterdistance pericentredistance "},
       {"e", elements, none, " e ec ecc eccentricity plorbeccen "},
       {"inc", elements, angle, " inc i in incl inclination ", " plorbincl "},
       {"node", elements, angle,
        " node om raan lan \u03A9 bigomega capom longnode ascnode ascendingnode longitudeofnode "
        "longitudeofascendingnode longitudeoftheascendingnode "},
       {"peri", elements, angle,
        " peri w \u03C9 argp argperi aop argumentofperihelion argumentofperiapsis "
        "argumentofpericenter argumentofpericentre argumentofperiastron ",
        " plorblper "},
       {"peri_longitude", elements, angle,
        " perilongitude varpi pomega wbar \u03D6 longperi longitudeofperihelion "
        "longitudeofperiapsis longitudeofpericenter longitudeofpericentre "},
       {"mean_anomaly", elements, angle, " meananomaly ma meananom manom "},
       {"true_anomaly", elements, angle, " trueanomaly ta trueanom f nu \u03BD "},
       {"mean_longitude", elements, angle, " meanlongitude meanlong l lambda \u03BB "},
       {"time_since_peri", elements, time, " timesinceperi "},
       {"tp", elements, time, " tp ", " plorbtper "}});
}();

/// The position of the name among the quantity's spellings, or npos.
std::size_t spelling_rank(const Quantity& quantity, std::string_view name) {
  return quantity.spellings.find(" " + squeezed(name) + " ");
}

/// Whether the word is some of the words that go with a date, run together.
bool is_date_qualifier(std::string_view word) {
  constexpr auto parts = std::to_array<std::string_view>(
      {"epoch",    "mjd", "bjd",  "hjd",  "jd",         "tdb", "tcb", "tai", "tt", "utc", "ut",
       "calendar", "cal", "date", "time", "osculation", "osc", "ref", "iso", "t",  "0"});
  while (!word.empty()) {
    const auto part = std::find_if(parts.begin(), parts.end(),
                                   [&](std::string_view start) { return word.starts_with(start); });
    if (part == parts.end()) {
      return false;
    }
    word.remove_prefix(part->size());
  }
  return true;
}

bool is_pericentre_date(std::string_view name) {
  const std::string word = squeezed(name);
  const auto stems = split_at(
      "tp tperi tperihelion peritime perihelion timeofperihelion timeofperiastron "
      "timeofperiapsis timeofpericenter timeofpericentre",
      " ");
  return word != "perihelion" && std::any_of(stems.begin(), stems.end(), [&](auto stem) {
           return word.starts_with(stem) && is_date_qualifier(word.substr(stem.size()));
         });
}

}  // namespace

bool is_date_label(std::string_view name) {
  const std::string word = squeezed(name);
  return (word.find("epoch") != std::string::npos || word.find("jd") != std::string::npos) &&
         is_date_qualifier(word);
}

bool names_a_date(std::string_view name) {
  return is_date_qualifier(squeezed(name)) || is_pericentre_date(name);
}

std::string unit_in_name(std::string_view name, Dimension dimension) {
  for (std::size_t cut = 1; cut + 2 < name.size(); ++cut) {
    const auto unit = std::string_view("_/ ").find(name[cut]) != std::string_view::npos
                          ? find_unit(name.substr(cut + 1))
                          : std::nullopt;
    // "x_cm" is as likely to be a centre of mass.
    if (unit && unit->dimension == dimension && name.substr(cut + 1) != "cm") {
      return std::string(name.substr(cut + 1));
    }
  }
  return "";
}

std::span<const Quantity> all_quantities() {
  return quantities;
}

std::vector<std::string> column_quantities() {
  std::vector<std::string> keys;
  keys.reserve(quantities.size());
  for (const Quantity& quantity : quantities) {
    keys.emplace_back(quantity.key);
  }
  return keys;
}

std::string squeezed(std::string_view name) {
  std::string word = lower_case(name);
  std::erase_if(word,
                [](char c) { return std::string_view(" _-./").find(c) != std::string::npos; });
  return word;
}

std::optional<ColumnMatch> match_column(const Quantity& quantity, const Heading& column,
                                        std::size_t index) {
  const std::string& name = column.name;
  if (const std::size_t rank = spelling_rank(quantity, name); rank != std::string::npos) {
    return ColumnMatch{index, rank, column.unit};
  }
  for (std::size_t cut = 1; cut + 1 < name.size() && cut < 40; ++cut) {
    if (std::string_view("_/ ,.").find(name[cut]) == std::string::npos) {
      continue;
    }
    const std::size_t rank = spelling_rank(quantity, name.substr(0, cut));
    const auto unit = rank != std::string::npos ? find_unit(name.substr(cut + 1)) : std::nullopt;
    if (unit && unit->dimension == quantity.dimension) {
      return ColumnMatch{index, rank + 1000, name.substr(cut + 1)};
    }
  }
  constexpr std::size_t last_rank = 2000;
  const std::size_t rank = quantity.archive_spellings.find(" " + squeezed(name) + " ");
  if (rank != std::string::npos || (quantity.key == "epoch" && is_date_label(name)) ||
      (quantity.key == "tp" && is_pericentre_date(name))) {
    return ColumnMatch{index, last_rank + std::min(rank, last_rank), column.unit, true};
  }
  return std::nullopt;
}

}  // namespace kickdrift
