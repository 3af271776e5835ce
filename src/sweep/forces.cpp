// [[force]]

#include <set>

#include "components/force_model.hpp"
#include "input/key_hints.hpp"
#include "input/text.hpp"
#include "sweep/force_values.hpp"

namespace kickdrift {
namespace {

using components::ForceKey;
using Source = components::ForceTraits::Source;

bool is_massless(const Definition& definition, std::size_t body) {
  const BodyRule& whole = definition.rule_of(body);
  const Slot mass = (whole.counted ? whole : whole.row(body - whole.first_body)).slots[Field::m];
  return definition.dependence[mass] == Dependence::constant && definition.slots[mass].hi == 0;
}

class ForceReader final : public components::ForceSettings {
 public:
  ForceReader(RunFile& file, std::optional<Formula>& light_speed, const Node& table)
      : file_(file),
        light_speed_(light_speed),
        table_(table),
        kind_(kind_of(table)),
        traits_(*kind_.force) {
    Words keys = {"kind", "name"};
    keys.insert(keys.end(), traits_.takes_on ? 1 : 0, "on");
    keys.insert(keys.end(), traits_.source != Source::none ? 1 : 0, "source");
    for (const components::Key& key : kind_.keys) {
      keys.emplace_back(key.name);
    }
    check_keys(table, "[[force]]", keys);
    const Node* name = table.find("name");
    force_.kind = kind_.name;
    force_.name = name != nullptr ? as_text(*name) : force_.kind;
  }

  const Force& force() const { return force_; }

  void read() {
    read_bodies();
    Definition& definition = file_.definition;
    ForceRule rule = {.first_variable = definition.body_variables.size(), .place = table_.place};
    for (const components::Key& key : kind_.keys) {
      if (const Node* node = table_.find(key.name)) {
        read_key(*node, key);
        rule.places[std::string(key.name)] = node->place;
      }
    }
    rule.end_variable = definition.body_variables.size();
    definition.forces.push_back(std::move(rule));
    if (traits_.read != nullptr) {
      traits_.read(*this, force_);
    }
  }

  Formula light_speed() override {
    const Node* given = file_.section("system").find("c");
    if (given == nullptr && file_.units == nullptr) {
      table_.place.fail(
          "a {} force needs the speed of light; give c in [system], or physical units",
          force_.kind);
    }
    if (!light_speed_) {
      const components::Key key = {
          "system", "c", {}, components::Range::positive, {.variables = {}}};
      light_speed_ = given != nullptr
                         ? read_force_value(file_, *given, key, "c", ValueReader::Scope::member)
                         : to_wide(file_.units->light_speed());
    }
    return *light_speed_;
  }

  std::optional<Wide> size_of(std::string_view name) override {
    if (file_.plan().units.empty()) {
      table_.place.fail(
          "a {} force has a size of its own, and G alone does not say what that is here; "
          "give units in [system], such as \"kpc-myr-msun\"",
          force_.kind);
    }
    const Unit unit = *find_unit(name);
    return file_.units != nullptr
               ? std::optional(to_wide(unit.size / file_.units->size_of(unit.dimension)))
               : std::nullopt;
  }

  void turn_on_collisions() override { file_.problem().stops.collision = true; }

 private:
  static const components::Component& kind_of(const Node& table) {
    if (table.kind != Node::Kind::table) {
      table.place.fail("a force is a table; begin it with [[force]]");
    }
    const Words kinds = components::force_kinds();
    return components::find_force(kinds[as_choice(require_key(table, "[[force]]", "kind"), kinds)]);
  }

  void read_bodies() {
    const Words& names = file_.plan().body_names;
    if (const Node* source = table_.find("source")) {
      const BodyRange bodies = bodies_named(file_, *source);
      if (bodies.end - bodies.first > 1) {
        source->place.fail("a source is one body, such as {}", shown(names[bodies.first]));
      }
      force_.source = bodies.first;
    }
    const Node* on = table_.find("on");
    for (const Node* name : one_or_many(on)) {
      force_.on.push_back(bodies_named(file_, *name));
    }
    if (on != nullptr && force_.on.empty()) {
      on->place.fail("'on' names no body; name one, or leave it out for all");
    }
    const std::size_t source = force_.source.value_or(0);
    if ((force_.source || traits_.source == Source::first_body) &&
        is_massless(file_.definition, source)) {
      file_.plan().warnings.push_back(table_.place.say(
          "this force has no effect, since its source, {}, has no mass; name another with 'source'",
          shown(names[source])));
    }
  }

  /// Whether it acts on a `count`, whose bodies then draw their own values.
  bool has_count() const {
    return std::ranges::any_of(file_.definition.rules, [&](const BodyRule& rule) {
      const auto covers = [&](BodyRange r) {
        return r.first == rule.first_body && r.end - r.first == rule.count;
      };
      return rule.counted && (force_.on.empty() || std::ranges::any_of(force_.on, covers));
    });
  }

  void read_key(const Node& node, const components::Key& key) {
    using enum ForceKey::Form;
    const ForceKey::Form form = key.force.form;
    const Words& words = key.force.words;
    const auto read = [&](const Node& value, const std::string& suffix,
                          const std::string& stored_suffix) {
      const auto scope = key.force.is_of_body && has_count() ? ValueReader::Scope::body
                                                             : ValueReader::Scope::member;
      force_.values[node.key + suffix] =
          read_force_value(file_, value, key, force_.name + "." + node.key + stored_suffix, scope);
    };
    if (form == denial) {
      force_.options.insert(words.begin(), as_flag(node) ? words.begin() : words.end());
    } else if (form == choice) {
      force_.options.insert(words[as_choice(node, words)]);
    } else if (form == choices) {
      read_choices(node, words);
    } else if (form == number || (form == vector_or_z && node.kind != Node::Kind::array)) {
      read(node, form == number ? "" : "_z", "");
    } else if (node.kind != Node::Kind::array || node.children.size() != 3) {
      node.place.fail("{0} is a vector; write {0} = [x, y, z]", key.name);
    } else {
      for (std::size_t k = 0; const char* suffix : {"_x", "_y", "_z"}) {
        read(node.children[k++], suffix, suffix);
      }
    }
  }

  /// Of numbers, however they are written.
  void read_choices(const Node& node, const Words& words) {
    const std::vector<const Node*> entries = one_or_many(&node);
    for (const Node* entry : entries) {
      const auto found = std::ranges::find(words, parse_quad(entry->text), parse_quad);
      if (found == words.end()) {
        entry->place.fail("{} is not one of the {}: {}", shown(entry->text), node.key,
                          joined(words));
      }
      force_.options.insert(*found);
    }
    if (entries.empty()) {
      node.place.fail("{} is empty; choose among: {}", node.key, joined(words));
    }
  }

  RunFile& file_;
  std::optional<Formula>& light_speed_;
  const Node& table_;
  const components::Component& kind_;
  const components::ForceTraits& traits_;
  Force force_;
};

}  // namespace

void read_forces(RunFile& file) {
  std::set<std::string> names;
  std::optional<Formula> light_speed;
  for (const Node* table : one_or_many(file.root.find("force"))) {
    ForceReader reader(file, light_speed, *table);
    const std::string& name = reader.force().name;
    if (!is_gravity(file.problem()) || file.plan().body_names.empty()) {
      file.problem().forces.push_back(reader.force());  // For the rules to refuse.
      return;
    }
    // Results store the values of both forces and bodies as NAME.KEY.
    if (name.empty() || !names.insert(name).second ||
        std::ranges::count(file.plan().body_names, name) > 0) {
      table->place.fail(
          "a force cannot be called {}, which is empty or taken by a force or a body; give it a "
          "name of its own",
          shown(name));
    }
    reader.read();
    file.problem().forces.push_back(reader.force());
  }
}

void check_forces(const Definition& definition) {
  Problem so_far = definition.plan.problem;
  so_far.forces.clear();
  for (const ForceRule& rule : definition.forces) {
    const Force& force =
        so_far.forces.emplace_back(definition.plan.problem.forces[so_far.forces.size()]);
    if (const std::string flaw = components::flaw_of(force, so_far); !flaw.empty()) {
      rule.place.fail("{}", flaw);
    }
    try {
      components::force_model(so_far);
    } catch (const InputError& error) {
      rule.place.fail("{}", error.what());
    }
  }
}

}  // namespace kickdrift
