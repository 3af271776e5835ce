// [[force]]

#include <set>

#include "components/component.hpp"
#include "input/key_hints.hpp"
#include "input/text.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

std::size_t read_source(RunFile& file, const Node& table) {
  const Node* node = table.find("source");
  const std::vector<std::string>& names = file.plan().body_names;
  if (node == nullptr) {
    return 0;
  }
  const auto found = std::ranges::find(names, as_text(*node));
  if (found == names.end()) {
    node->place.fail("source = {}: no body has that name{}", shown(node->text),
                     key_hint(node->text, names, HintScope::these_keys));
  }
  return found - names.begin();
}

BodyRule rule_of_body(const Definition& definition, std::size_t body) {
  const BodyRule& whole = definition.rule_of(body);
  return whole.counted ? whole : whole.row(body - whole.first_body);
}

Slot radius_of_source(RunFile& file, const Node& table, const components::Key& key,
                      std::size_t source) {
  const BodyRule rule = rule_of_body(file.definition, source);
  const auto own = std::span(file.definition.body_variables)
                       .subspan(rule.first_variable, rule.end_variable - rule.first_variable);
  if (!rule.has(Field::radius) ||
      std::ranges::count(own, rule.slots[Field::radius], &Variable::slot) > 0) {
    table.place.fail("this force needs {0}; give it here, or give {1} a radius of its own",
                     shown(key.name), shown(file.plan().body_names[source]));
  }
  return rule.slots[Field::radius];
}

void read_numbers(RunFile& file, const Node& table, const components::Key& key, const Force& force,
                  ForceRule& rule) {
  const Node* node = table.find(key.name);
  const std::string name = fmt::format("{}.{}", force.name, key.name);
  if (node == nullptr && key.defaults.empty()) {
    rule.numbers.push_back(radius_of_source(file, table, key, force.source));
  } else if (node == nullptr) {
    for (const double value : key.defaults) {
      rule.numbers.push_back(file.values.add_constant(value));
    }
  } else if (key.defaults.size() < 3) {
    rule.numbers.push_back(file.values.read(*node, name));
  } else if (node->kind != Node::Kind::array || node->children.size() != 3) {
    node->place.fail("{0} is a vector; write {0} = [x, y, z]", key.name);
  } else {
    for (std::size_t k = 0; k < 3; ++k) {
      rule.numbers.push_back(file.values.read(node->children[k], name + "_" + "xyz"[k]));
    }
  }
}

}  // namespace

void read_forces(RunFile& file) {
  std::set<std::string> names;
  for (const Node* table : one_or_many(file.root.find("force"))) {
    if (table->kind != Node::Kind::table) {
      table->place.fail("a force is a table; begin it with [[force]]");
    }
    const Words kinds = components::force_kinds();
    Force force = {.kind = kinds[as_choice(require_key(*table, "[[force]]", "kind"), kinds)]};
    const components::Component& kind = components::find_force(force.kind);
    Words keys = {"kind", "name", "source"};
    for (const components::Key& key : kind.keys) {
      keys.emplace_back(key.name);
    }
    check_keys(*table, "[[force]]", keys);
    if (!is_gravity(file.problem()) || file.plan().body_names.empty()) {
      file.problem().forces.push_back(std::move(force));  // For the rules to refuse.
      return;
    }
    const Node* name = table->find("name");
    force.name = name != nullptr ? as_text(*name) : force.kind;
    // Results store the values of both forces and bodies as NAME.KEY.
    if (force.name.empty() || !names.insert(force.name).second ||
        std::ranges::count(file.plan().body_names, force.name) > 0) {
      table->place.fail(
          "a force cannot be called {}, which is empty or taken by a force or a body; give it a "
          "name of its own",
          shown(force.name));
    }
    force.source = read_source(file, *table);
    ForceRule& rule = file.definition.forces.emplace_back(ForceRule{{}, table->place});
    for (const components::Key& key : kind.keys) {
      read_numbers(file, *table, key, force, rule);
    }
    const Slot mass = rule_of_body(file.definition, force.source).slots[Field::m];
    if (file.definition.dependence[mass] == Dependence::constant &&
        file.definition.slots[mass].hi == 0) {
      file.plan().warnings.push_back(table->place.say(
          "this force has no effect, since its source, {}, has no mass; name another with 'source'",
          shown(file.plan().body_names[force.source])));
    }
    file.problem().forces.push_back(std::move(force));
  }
}

}  // namespace kickdrift
