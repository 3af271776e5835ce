// Vector and element tables of JPL Horizons, as text or CSV, one target or several in a row.

#include "input/horizons.hpp"

#include <algorithm>
#include <cmath>

#include "input/cell.hpp"
#include "input/dates.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

using Labelled = std::map<std::string, std::string, std::less<>>;

/// The part of a file that concerns one target.
struct Ephemeris {
  Labelled preamble;  ///< By label, in lower case.
  std::vector<std::string> csv_header;
  std::vector<std::string_view> legend;  ///< Of a text table: the labels of each line of a state.
  bool in_legend = false;
  std::string time_scale;
  Place place;

  Labelled chosen;  ///< The state's values, by their label in lower case.
  Place chosen_place;
  std::optional<Quad> epoch;
  std::size_t states = 0;
  bool in_chosen = false;
  std::size_t chosen_lines = 0;
};

bool mentions(const std::string& text, std::string_view word) {
  return lower_case(text).find(word) != std::string::npos;
}

std::string preamble_entry(const Ephemeris& ephemeris, std::string_view label) {
  const auto found = ephemeris.preamble.find(label);
  return found == ephemeris.preamble.end() ? "" : found->second;
}

void read_preamble_line(std::string_view line, Ephemeris& ephemeris) {
  if (line.starts_with("JD")) {
    Cells cells;
    take_record(line, ',', cells);
    ephemeris.time_scale = cells[0].substr(2, cells[0].find_first_of(" \t") - 2);
    ephemeris.csv_header.clear();
    ephemeris.legend.clear();
    ephemeris.in_legend = true;
    for (std::size_t i = 0; i < cells.size() && cells.size() > 2; ++i) {
      ephemeris.csv_header.push_back(lower_case(cells[i]));
    }
  } else if (line.starts_with('*')) {
    ephemeris.in_legend = false;
  } else if (ephemeris.in_legend && !line.empty() && line.find(':') == std::string_view::npos) {
    ephemeris.legend.push_back(line);
  } else if (const std::size_t colon = line.find(':'); colon < 20) {
    const std::string_view value = line.substr(colon + 1);
    ephemeris.preamble[lower_case(trimmed(line.substr(0, colon)))] =
        trimmed(value.substr(0, value.find('{')));
  }
}

/// "X =-1.79E-01 Y = 9.68E-01"
void read_assignments(std::string_view line, Labelled& values) {
  for (std::size_t equals = line.find('='); equals != std::string_view::npos;
       equals = line.find('=')) {
    const std::string label = lower_case(trimmed(line.substr(0, equals)));
    line = trimmed(line.substr(equals + 1));
    const std::string_view value = line.substr(0, line.find_first_of(" \t"));
    values.emplace(label, value);
    line.remove_prefix(value.size());
  }
}

/// With labels off, the values stand where the legend has their labels.
void read_bare_values(const std::vector<std::string_view>& values, const Place& place,
                      Ephemeris& ephemeris) {
  const std::size_t line = ephemeris.chosen_lines++;
  const auto labels = split_at(line < ephemeris.legend.size() ? ephemeris.legend[line] : "", " \t");
  if (labels.size() != values.size()) {
    place.fail(
        "these {} values have no labels, and do not fit the names above $$SOE; keep the whole "
        "preamble, or export the table with labels",
        values.size());
  }
  for (std::size_t i = 0; i < labels.size(); ++i) {
    ephemeris.chosen.emplace(lower_case(labels[i]), values[i]);
  }
}

void read_state_line(std::string_view line, const Place& place, std::optional<Quad> wanted,
                     Ephemeris& ephemeris) {
  const auto date = parse_quad(line.substr(0, line.find_first_of(" \t,=")));
  const std::vector<std::string_view> words = split_at(line, " \t");
  const bool bare = date && words.size() > 1 &&
                    line.find_first_of(",=") == std::string_view::npos &&
                    cell_number(words[1], '.');
  if (!date || bare) {
    if (ephemeris.in_chosen && bare) {
      read_bare_values(words, place, ephemeris);
    } else if (ephemeris.in_chosen) {
      read_assignments(line, ephemeris.chosen);
    }
    return;
  }
  ++ephemeris.states;
  ephemeris.in_chosen =
      !ephemeris.epoch && (!wanted || same_epoch(*date, compact_date(*wanted).value_or(*wanted)));
  if (!ephemeris.in_chosen) {
    return;
  }
  ephemeris.epoch = date;
  ephemeris.chosen_place = place;
  Cells cells;
  take_record(line, ',', cells);
  if (!ephemeris.csv_header.empty() && cells.size() != ephemeris.csv_header.size()) {
    place.fail("this row has {} cells, but the header has {}; save the file from Horizons again",
               cells.size(), ephemeris.csv_header.size());
  }
  for (std::size_t i = 0; i < ephemeris.csv_header.size(); ++i) {
    ephemeris.chosen.emplace(ephemeris.csv_header[i], cells[i]);
  }
}

/// "Earth (399)" is Earth, and "(2010 TK7)" is 2010 TK7.
std::string short_name(std::string_view name) {
  const std::size_t open = name.find('(');
  return std::string(open == 0 ? name.substr(1, name.find(')') - 1)
                               : trimmed(name.substr(0, open)));
}

Frame frame_of(const Ephemeris& ephemeris) {
  Frame frame;
  frame.place = ephemeris.place;
  frame.epoch = ephemeris.epoch;
  frame.time_scale = ephemeris.time_scale;
  frame.center = short_name(preamble_entry(ephemeris, "center body name"));
  const std::string site = preamble_entry(ephemeris, "center-site name");
  if (!site.empty() && !mentions(site, "body center") && !mentions(site, "geocentric")) {
    frame.center += ", " + site;
  }
  // Older files give the plane under a label of its own, spelt in two ways.
  const std::string system = preamble_entry(ephemeris, "coordinate systm") +
                             preamble_entry(ephemeris, "coordinate system");
  const std::string reference = preamble_entry(ephemeris, "reference frame");
  const std::string& plane = system.empty() ? reference : system;
  const std::string equinox = mentions(reference, "1950") ? " of B1950" : " of J2000";
  if (mentions(plane, "date") || mentions(plane, "body")) {
    frame.plane = plane + " (" + frame.center + ")";
  } else if (mentions(plane, "ecliptic")) {
    frame.plane = "ecliptic" + equinox;
  } else if (mentions(plane, "icrf") || mentions(plane, "earth mean equator")) {
    frame.plane = "equator" + equinox;
  } else {
    frame.plane = plane;
  }
  if (frame.center.empty() || frame.plane.empty()) {
    ephemeris.place.fail(
        "the Horizons preamble lacks 'Center body name' or 'Reference frame'; "
        "keep the whole of it");
  }
  return frame;
}

class StateConverter {
 public:
  StateConverter(const Ephemeris& ephemeris, UnitConversion& units)
      : ephemeris_(ephemeris), units_(units) {
    const std::string text = preamble_entry(ephemeris, "output units");
    std::string pair = text.substr(0, text.find(','));
    std::replace(pair.begin(), pair.end(), '-', '/');
    const auto speed = find_unit(pair);
    if (!speed || speed->dimension != Dimension::speed) {
      ephemeris.place.fail(
          "the Horizons 'Output units' are {}; export vectors or elements in "
          "AU-D, KM-S or KM-D, with the whole preamble",
          shown(text));
    }
    speed_ = units.factor(*speed, ephemeris.place);
    length_ = units.factor({Dimension::length, speed->length, speed->length}, ephemeris.place);
  }

  void read_vectors(TableBody& body) const {
    for (const Field field : cartesian_fields) {
      body.values[field] = to_wide(number(name_of(field)) * (field < Field::vx ? length_ : speed_));
    }
  }

  void read_elements(TableBody& body) const {
    const Quad e = number("ec");
    body.values[Field::e] = to_wide(e);
    body.values[Field::inc] = to_wide(number("in"));
    body.values[Field::node] = to_wide(number("om"));
    body.values[Field::peri] = to_wide(number("w"));
    if (e < 0.98) {
      body.values[Field::a] = to_wide(number("a") * length_);
      body.values[Field::mean_anomaly] = to_wide(number("ma"));
    } else {  // Near a parabola, a and the mean anomaly lose their digits.
      body.values[Field::q] = to_wide(number("qr") * length_);
      body.values[Field::true_anomaly] = to_wide(number("ta"));
    }
    const std::string gm = preamble_entry(
        ephemeris_, ephemeris_.preamble.contains("system gm") ? "system gm" : "keplerian gm");
    const std::size_t space = std::min(gm.find(' '), gm.size());
    const auto size = parse_quad(gm.substr(0, space));
    const auto unit = find_unit(gm.substr(space));
    if (!size || !unit || unit->dimension != Dimension::mass_parameter) {
      ephemeris_.place.fail(
          "the Horizons preamble gives no 'Keplerian GM', which its elements "
          "need; keep the whole of it, or export vectors");
    }
    body.values[Field::mu] = to_wide(*size * units_.factor(*unit, ephemeris_.place));
  }

 private:
  Quad number(std::string_view label) const {
    const auto found = ephemeris_.chosen.find(label);
    const auto value =
        found == ephemeris_.chosen.end() ? std::nullopt : cell_number(found->second, '.');
    if (!value || !std::isfinite(static_cast<double>(*value))) {
      ephemeris_.chosen_place.fail(
          "this Horizons state has no number for '{}'; export elements, "
          "or vectors with position and velocity",
          label);
    }
    return *value;
  }

  const Ephemeris& ephemeris_;
  UnitConversion& units_;
  Quad length_ = 1;
  Quad speed_ = 1;
};

TableBody body_of(const Ephemeris& ephemeris, const BodyTableOptions& options,
                  UnitConversion& units) {
  const StateConverter converter(ephemeris, units);
  if (!ephemeris.epoch) {
    ephemeris.place.fail(
        "the Horizons table has no state{}",
        options.epoch ? fmt::format(" at epoch = {}", static_cast<double>(*options.epoch)) : "");
  }
  const std::string type = preamble_entry(ephemeris, "output type");
  if (!type.empty() && !mentions(type, "geometric")) {
    ephemeris.place.fail("the Horizons states are {}, not where the body is; export geometric ones",
                         shown(type));
  }
  TableBody body;
  body.name = short_name(preamble_entry(ephemeris, "target body name"));
  body.place = ephemeris.chosen_place;
  body.values[Field::m] = options.fill[Field::m];
  body.values[Field::radius] = options.fill[Field::radius];
  if (ephemeris.chosen.contains("ec")) {
    converter.read_elements(body);
  } else {
    converter.read_vectors(body);
  }
  return body;
}

}  // namespace

bool is_horizons(std::string_view text) {
  return text.find("$$SOE") != std::string_view::npos;
}

BodyTableReport read_horizons(std::string_view text, const Place& file,
                              const BodyTableOptions& options, UnitConversion& units,
                              const BodySink& sink) {
  if (options.propagate || !options.headings.empty() || !options.units.empty() ||
      !options.table.columns.empty() || !options.where.empty()) {
    file.fail(
        "a Horizons file states its own columns and units; remove 'columns', 'units', 'where' and "
        "'propagate'");
  }
  BodyTableReport report;
  Ephemeris ephemeris;
  bool among_states = false;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = trimmed(take_line(text));
    if (!among_states && line.starts_with("$$SOE")) {
      among_states = true;
      ephemeris.place = file.at_line(number);
    } else if (!among_states) {
      read_preamble_line(line, ephemeris);
    } else if (!line.starts_with("$$EOE")) {
      read_state_line(line, file.at_line(number), options.epoch, ephemeris);
    } else {
      const TableBody body = body_of(ephemeris, options, units);
      report.frames.push_back(frame_of(ephemeris));
      require_same_frame(report.frames.front(), report.frames.back());
      sink(body);
      if (ephemeris.states > 1 && !options.epoch && report.warnings.empty()) {
        report.warnings.push_back(body.place.say(
            "of {} states of {}, the first is used, at JD {}; choose with the key 'epoch'",
            ephemeris.states, shown(body.name), static_cast<double>(*ephemeris.epoch)));
      }
      among_states = false;
      ephemeris = {};
    }
  }
  if (among_states || report.frames.empty()) {
    file.fail(
        "the Horizons table needs $$SOE and $$EOE on lines of their own; it is cut short, or "
        "was not saved as text");
  }
  return report;
}

}  // namespace kickdrift
