// [[body]] and [[cluster]].

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "components/component.hpp"
#include "core/nearest.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "sweep/body_checks.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

using Form = BodyRule::Form;

std::vector<const Node*> entries_of(const RunFile& file, std::string_view name) {
  const Node* node = file.root.find(name);
  if (node != nullptr && node->kind != Node::Kind::array) {
    node->place.fail("each {0} needs its own [[{0}]], with double brackets", name);
  }
  return one_or_many(node);
}

ValueReader::Scope scope_of(const BodyRule& rule) {
  return rule.counted && rule.form != Form::plummer ? ValueReader::Scope::body
                                                    : ValueReader::Scope::member;
}

/// Reads one value, and refuses at its own line a constant, grid or list that is out of range.
void read_field(RunFile& file, const Node& node, Field field, DraftBody& body) {
  const Slot slot = file.values.read(node, body.name + "." + node.key, scope_of(body.rule));
  body.rule.slots[field] = slot;
  const Definition& definition = file.definition;
  std::span<const Wide> known;
  if (definition.dependence[slot] == Dependence::constant) {
    known = {&definition.slots[slot], 1};
  } else if (node.find("grid") != nullptr || node.find("values") != nullptr) {
    known = definition.variables.back().levels;
  }
  for (const Wide& value : known) {
    if (const char* reason = range_flaw(field, value.hi)) {
      node.place.fail("{} has {} = {}: {}", shown(body.name), node.key, value.hi, reason);
    }
  }
}

/// A key of such a group replaces the table's, as `period` does `a`.
void clear_group(const Node& node, std::span<const Field> group, BodyRule& rule) {
  Words keys;
  for (const Field field : group) {
    keys.emplace_back(name_of(field));
  }
  if (at_most_one(node, keys) != nullptr) {
    for (const Field field : group) {
      rule.slots[field] = absent;
    }
  }
}

/// The three numbers of a flyby take the place of an orbit's size, shape and phase.
void check_flyby(const Node& node, DraftBody& body) {
  if (node.find("v_inf") == nullptr) {
    if (const Node* given = node.find(node.find("impact") != nullptr ? "impact" : "distance")) {
      given->place.fail("'{}' belongs to a flyby; give its speed at infinity, v_inf", given->key);
    }
    return;
  }
  require_key(node, "a flyby", "distance");
  for (const Field field : {Field::a, Field::period, Field::q, Field::e, Field::mean_anomaly,
                            Field::true_anomaly, Field::time_since_peri}) {
    if (const Node* given = node.find(name_of(field))) {
      given->place.fail("'{}' follows from v_inf, impact and distance; leave it out", given->key);
    }
    body.rule.slots[field] = absent;
  }
}

void read_orientation(RunFile& file, const Node& node, DraftBody& body) {
  const Node& orientation = *node.find("orientation");
  as_choice(orientation, {"random"});
  if (body.rule.form != Form::elements) {
    orientation.place.fail("orientation turns an orbit; give a, period, q or v_inf");
  }
  for (const Field field : {Field::inc, Field::node, Field::peri}) {
    if (const Node* given = node.find(name_of(field))) {
      given->place.fail("orientation = \"random\" draws '{}'; leave one of them out", given->key);
    }
    body.rule.slots[field] = file.values.add_draw(
        field == Field::inc ? Variable::Kind::isotropic : Variable::Kind::uniform, {0, 360},
        fmt::format("{}.{}", body.name, name_of(field)), scope_of(body.rule), orientation.place);
  }
}

/// Decides between elements and a Cartesian state. `body` may hold the values of a table's row.
void choose_form(const Node& node, DraftBody& body) {
  const Node* cartesian = nullptr;
  const Node* element = nullptr;
  for (const Field field : all_fields) {
    const Node* given = node.find(name_of(field));
    cartesian = given != nullptr && is_cartesian(field) ? given : cartesian;
    element = given != nullptr && is_element(field) ? given : element;
  }
  BodyRule& rule = body.rule;
  const bool from_elements = rule.form == Form::elements;
  if (cartesian != nullptr && (element != nullptr || from_elements)) {
    cartesian->place.fail(
        "body {} mixes the Cartesian '{}' with orbital elements ({}); give one "
        "kind or the other",
        shown(body.name), cartesian->key,
        element != nullptr ? "'" + element->key + "'" : "from its table");
  }
  if (element == nullptr) {
    return;
  }
  if (!from_elements && at_most_one(node, {"a", "period", "q", "v_inf"}) == nullptr) {
    element->place.fail(
        "body {} has '{}' but no orbit's size; give a, period or q{}", shown(body.name),
        element->key, rule.has(Field::x) ? ", which replaces the Cartesian state of its file" : "");
  }
  rule.form = Form::elements;
  for (const Field field : cartesian_fields) {
    rule.slots[field] = absent;
  }
  clear_group(node, size_fields, rule);
  clear_group(node, phase_fields, rule);
}

void read_body(RunFile& file, const Node& node, DraftBody& body) {
  BodyRule& rule = body.rule;
  rule.place = node.place;
  if (const Node* count = node.find("count")) {
    rule.count = as_whole(*count, 1, input_limits::bodies);
    rule.counted = true;
  }
  if (const Node* around = node.find("around")) {
    body.around = as_text(*around);
  }
  body.as_pair = flag_or(node, "as_pair", false);
  check_flyby(node, body);
  choose_form(node, body);
  rule.first_variable = file.definition.body_variables.size();
  for (const Field field : all_fields) {
    if (const Node* given = node.find(name_of(field))) {
      read_field(file, *given, field, body);
    }
  }
  if (node.find("orientation") != nullptr) {
    read_orientation(file, node, body);
  }
  rule.end_variable = file.definition.body_variables.size();
}

DraftBody read_cluster(RunFile& file, const Node& node, std::size_t position) {
  check_keys(
      node, "[[cluster]]",
      {"name", "model", "n", "m", "scale_radius", "radius", "x", "y", "z", "vx", "vy", "vz"});
  DraftBody cluster;
  const Node* name = node.find("name");
  cluster.name = name != nullptr ? as_text(*name) : fmt::format("cluster{}", position);
  if (const Node* model = node.find("model")) {
    as_choice(*model, {"plummer"});
  }
  BodyRule& rule = cluster.rule;
  rule.form = Form::plummer;
  rule.place = node.place;
  rule.counted = true;
  rule.count = as_whole(require_key(node, "[[cluster]]", "n"), 2, input_limits::bodies);
  // With G = 1 these defaults are Henon's units, in which the energy is -1/4.
  rule.slots[Field::m] = file.values.add_constant(1);
  rule.slots[Field::a] = file.values.add_constant(to_wide(3 * widen(wide_pi) / 16));
  for (const Field field : all_fields) {
    if (const Node* given = node.find(field == Field::a ? "scale_radius" : name_of(field))) {
      read_field(file, *given, field, cluster);
    }
  }
  return cluster;
}

/// "Ceres" with only a mass was probably meant to override "1 Ceres", not to sit at the origin.
void warn_of_near_name(RunFile& file, const DraftBody& body,
                       std::span<const DraftBody> from_files) {
  const auto places = [&](Field field) { return field >= Field::x && body.rule.has(field); };
  if (std::any_of(all_fields.begin(), all_fields.end(), places)) {
    return;
  }
  const std::string name = lower_case(body.name);
  for (const DraftBody& other : from_files) {
    if ((" " + lower_case(other.name) + " ").find(" " + name + " ") != std::string::npos) {
      file.plan().warnings.push_back(body.rule.place.say(
          "{} is a new body at the origin; to change {} from the table, spell its name exactly",
          shown(body.name), shown(other.name)));
      return;
    }
  }
}

/// Adds each [[body]], or lays it over the body of a file that has its name.
void add_run_file_bodies(RunFile& file, std::vector<DraftBody>& bodies) {
  Words keys = {"name", "around", "count", "orientation", "as_pair"};
  keys.insert(keys.end(), field_names.begin(), field_names.end() - 1);
  const std::size_t from_files = bodies.size();
  const std::vector<const Node*> entries = entries_of(file, "body");
  std::unordered_set<std::string_view> entry_names;
  for (const Node* node : entries) {
    if (const Node* name = node->find("name")) {
      entry_names.insert(name->text);
    }
  }
  std::unordered_map<std::string, std::size_t> overridable;
  for (std::size_t i = 0; i < from_files; ++i) {
    if (entry_names.contains(bodies[i].name)) {
      overridable.emplace(bodies[i].name, i);
    }
  }
  for (std::size_t position = 0; position < entries.size(); ++position) {
    const Node& node = *entries[position];
    check_keys(node, "[[body]]", keys);
    const Node* given = node.find("name");
    const std::string name =
        given != nullptr ? as_text(*given) : fmt::format("body{}", bodies.size());
    if (const auto found = overridable.find(name); found != overridable.end() && given != nullptr) {
      if (const Node* count = node.find("count")) {
        count->place.fail("{} is a body of a file, so it cannot have a count", shown(name));
      }
      read_body(file, node, bodies[found->second]);
      overridable.erase(found);
      continue;
    }
    if (node.added) {
      Words names;
      for (const DraftBody& body : bodies) {
        names.push_back(body.name);
      }
      node.place.fail("there is no body {}{} An unnamed [[body]] goes by its position from 0",
                      shown(name), did_you_mean(name, names));
    }
    DraftBody& body = bodies.emplace_back();
    body.name = name;
    read_body(file, node, body);
    warn_of_near_name(file, body, {bodies.data(), from_files});
  }
}

/// A model's body has unit mass, and only the Kepler model gives elements a meaning.
void adapt_to_model(RunFile& file, BodyRule& rule) {
  const std::string& model = file.problem().model;
  const Slot mass = rule.slots[Field::m];
  const double given = file.definition.slots[mass].hi;
  if (file.definition.dependence[mass] != Dependence::constant || (given != 0 && given != 1)) {
    rule.place.fail("the body of the model '{}' has unit mass; remove m", model);
  }
  rule.slots[Field::m] = file.values.add_constant(1);
  if (rule.form == Form::elements && model != "kepler") {
    rule.place.fail("the model '{}' takes x, y, z, vx, vy and vz, not orbital elements", model);
  }
  if (rule.form == Form::elements) {
    rule.slots[Field::mu] = file.values.add_constant(1);
  }
}

}  // namespace

void read_bodies(RunFile& file, std::vector<DraftBody> bodies) {
  const std::size_t from_files = bodies.size();
  add_run_file_bodies(file, bodies);
  order_bodies(file, bodies, from_files);
  const std::vector<const Node*> clusters = entries_of(file, "cluster");
  for (std::size_t position = 0; position < clusters.size(); ++position) {
    bodies.push_back(read_cluster(file, *clusters[position], position));
  }
  Definition& definition = file.definition;
  for (DraftBody& body : bodies) {
    body.rule.names_primary = !body.around.empty();
    if (!is_gravity(file.problem())) {
      adapt_to_model(file, body.rule);
    }
    const Slot radius = body.rule.slots[Field::radius];
    if (definition.dependence[radius] != Dependence::constant || definition.slots[radius].hi > 0) {
      file.problem().stops.collision = true;
    }
  }
  number_bodies(definition, bodies);
}

}  // namespace kickdrift
