// The files of `system.bodies`.

#include <algorithm>
#include <cmath>

#include "input/body_table.hpp"
#include "input/dates.hpp"
#include "input/formats/formats.hpp"
#include "input/limits.hpp"
#include "input/quantities.hpp"
#include "sweep/body_checks.hpp"
#include "sweep/table_keys.hpp"

namespace kickdrift {
namespace {

std::map<std::string, std::string> texts_by_quantity(const Node* node) {
  std::map<std::string, std::string> texts;
  if (node == nullptr || (node->key == "columns" && node->kind != Node::Kind::table)) {
    return texts;
  }
  check_keys(*node, node->key, column_quantities());
  for (const Node& entry : node->children) {
    texts[entry.key] = entry.kind == Node::Kind::string ? entry.text : as_text(entry);
  }
  return texts;
}

/// Whether the first [[body]] has a mass but no place.
bool leaves_star_at_origin(const RunFile& file) {
  const std::vector<const Node*> bodies = one_or_many(file.root.find("body"));
  const auto places = [&](Field field) {
    return field >= Field::x && bodies.front()->find(name_of(field)) != nullptr;
  };
  return !bodies.empty() && bodies.front()->find("m") != nullptr &&
         std::none_of(all_fields.begin(), all_fields.end(), places);
}

BodyTableOptions read_body_options(RunFile& file, const Node& node) {
  BodyTableOptions options;
  if (const Node* format = node.find("format")) {
    options.format = format_names()[as_choice(*format, format_names())];
  }
  if (const Node* where = node.find("where")) {
    options.where = as_text(*where);
    options.where_place = where->place;
  }
  options.headings = texts_by_quantity(node.find("columns"));
  options.units = texts_by_quantity(node.find("units"));
  options.propagate = flag_or(node, "propagate", false);
  options.gravitational_constant = widen(file.problem().gravitational_constant);
  for (const Node* epoch : {file.section("system").find("epoch"), node.find("epoch")}) {
    if (epoch != nullptr) {
      // As an expression, "2023-06-07" would come to 2010.
      const auto date = calendar_date(epoch->text);
      options.epoch = date ? *date : widen(file.values.read_constant(*epoch));
    }
  }
  if (const Node* around = node.find("around")) {
    options.around = as_text(*around);
  }
  options.star_at_origin = leaves_star_at_origin(file);
  if (const Node* fill = node.find("fill")) {
    check_keys(*fill, "fill",
               Words(field_names.begin(), field_names.end() - 1 - flyby_fields.size()));
    for (const Field field : all_fields) {
      if (const Node* value = fill->find(name_of(field))) {
        options.fill[field] = file.values.read_constant(*value);
      }
    }
  }
  return options;
}

DraftBody draft_of(RunFile& file, const TableBody& row, std::size_t position) {
  if (position >= input_limits::bodies) {
    row.place.fail("a member has more than the limit of {} bodies", input_limits::bodies);
  }
  DraftBody body;
  body.name = row.name.empty() ? fmt::format("body{}", position) : row.name;
  body.rule.place = row.place;
  for (const Field field : all_fields) {
    if (!row.values[field]) {
      continue;
    }
    if (const char* reason = range_flaw(field, row.values[field]->hi)) {
      row.place.fail("{} has {} = {}: {}", shown(body.name), name_of(field), row.values[field]->hi,
                     reason);
    }
    body.rule.slots[field] = file.values.add_constant(*row.values[field]);
    body.rule.form = is_element(field) ? BodyRule::Form::elements : body.rule.form;
  }
  return body;
}

/// Numbers that were taken as they are must suit the G of the run.
void warn_of_unconverted_units(RunFile& file, const UnitSystem& met, const Place& place) {
  if (met.length == 0 || met.time == 0) {
    return;
  }
  const double given = file.problem().gravitational_constant.hi;
  if (met.mass != 0) {
    const auto implied = static_cast<double>(met.gravitational_constant());
    if (std::abs(given / implied - 1) > 1e-3) {  // Wider than the spread of published values.
      file.plan().warnings.push_back(place.say(
          "the units in the tables imply G = {:.6g}, but the run has G = {:.6g}; set system.units",
          implied, given));
    }
  } else if (!file.plan().units.empty()) {
    file.plan().warnings.push_back(place.say(
        "the tables have physical units, but the run has G = 1, so each mass must be a GM in "
        "those units; set system.units to convert them, or G = 1 to confirm it"));
  }
}

}  // namespace

void read_body_tables(RunFile& file, std::vector<DraftBody>& bodies) {
  const Node* tables = file.section("system").find("bodies");
  if (const Node* epoch = file.section("system").find("epoch");
      epoch != nullptr && tables == nullptr) {
    epoch->place.fail("epoch picks rows of system.bodies, which is not given; use t_start");
  }
  UnitConversion units(file.units);
  std::vector<Frame> frames;
  EarlierTables before;
  for (const Node* node : one_or_many(tables)) {
    const NamedTable table =
        open_table(file, *node, {"units", "epoch", "propagate", "around", "format", "where"});
    BodyTableOptions options = read_body_options(file, *node);
    options.table = table.options;
    options.earlier = before;
    const std::size_t first = bodies.size();
    BodyTableReport report = read_body_table(
        table.content.text, table.place, options, units,
        [&](const TableBody& row) { bodies.push_back(draft_of(file, row, bodies.size())); });

    const Node* around = node->find("around");
    Frame& frame = report.frames.front();
    bool foreign_names = false;
    for (std::size_t i = first; i < bodies.size(); ++i) {
      DraftBody& body = bodies[i];
      const bool is_primary =
          around != nullptr && (body.name == around->text || (i == 0 && around->text == "inner"));
      body.around = around != nullptr && !is_primary ? as_text(*around) : "";
      body.center = frame.center;
      body.needs_center = report.is_heliocentric;
      foreign_names = foreign_names || !is_ascii(body.name);
    }
    if (around != nullptr) {
      frame.center.clear();
    }
    for (const Frame& earlier : frames) {
      require_same_frame(earlier, frame);
    }
    frames.push_back(frame);
    before = {false, frame.epoch ? frame.epoch : before.epoch,
              report.units.first.empty() ? before.units : report.units};
    if (table.content.guessed && foreign_names) {
      report.warnings.push_back(table.place.say(
          "the file is not UTF-8, so its names were read as Windows-1252; if they look wrong, set "
          "the key 'encoding'"));
    }
    Words& warnings = file.plan().warnings;
    warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
  }
  if (tables != nullptr) {
    warn_of_unconverted_units(file, units.met(), tables->place);
  }
}

}  // namespace kickdrift
