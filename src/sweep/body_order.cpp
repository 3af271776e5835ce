// The order of the bodies, and what each of them orbits.

#include <algorithm>
#include <memory_resource>
#include <unordered_map>

#include "core/nearest.hpp"
#include "input/key_hints.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

bool needs_primary(const BodyRule& rule) {
  return rule.form == BodyRule::Form::elements && !rule.has(Field::mu);
}

void attach_to_centers(std::vector<DraftBody>& bodies) {
  const auto star = std::ranges::find_if(
      bodies, [](const DraftBody& body) { return !body.needs_center && body.rule.has(Field::m); });
  std::unordered_map<std::string, std::string> body_at_center;
  for (DraftBody& body : bodies) {
    if (body.center.empty() || !body.around.empty()) {
      continue;
    }
    if (!body_at_center.contains(body.center)) {
      const auto found = std::find_if(bodies.begin(), bodies.end(), [&](const DraftBody& other) {
        return lower_case(other.name) == lower_case(body.center);
      });
      body_at_center[body.center] = found != bodies.end() ? found->name : "";
    }
    const std::string& primary = body_at_center[body.center];
    body.around = primary != body.name ? primary : "";
    if (primary.empty() && body.needs_center) {
      if (star == bodies.end()) {
        body.rule.place.fail(
            "the file's orbits are about a star that it does not hold; add a [[body]] with name = "
            "\"Sun\" and m = 1");
      }
      body.around = star->name;
    }
  }
}

/// A [[body]] that is given no place stands for the centre of a JPL file's states, which is right
/// only if it is that centre.
void warn_of_other_center(RunFile& file, const std::vector<DraftBody>& bodies,
                          std::size_t from_files) {
  const auto own = bodies.begin() + static_cast<std::ptrdiff_t>(from_files);
  const auto star = std::find_if(own, bodies.end(), [](const DraftBody& body) {
    return body.rule.has(Field::m) && body.around.empty() && !needs_primary(body.rule) &&
           std::ranges::none_of(cartesian_fields,
                                [&](Field field) { return body.rule.has(field); });
  });
  if (star == bodies.end()) {
    return;
  }
  const bool is_sun = lower_case(star->name) == "sun";
  const auto stray = std::find_if(bodies.begin(), own, [&](const DraftBody& body) {
    return body.around.empty() && !body.center.empty() && body.center != body.name &&
           (is_sun || body.center == "Solar System Barycenter");
  });
  if (stray != own) {
    file.plan().warnings.push_back(stray->rule.place.say(
        "the state of {0} is about {1}, but {2} is left at rest at the origin; add {2} from a file "
        "with that centre, export the states about {2}, or confirm it with around = \"{3}\" in the "
        "table's description",
        shown(stray->name), shown(stray->center), shown(star->name), star->name));
  }
}

/// Whether the run would be refused, or lose a force, with a massless first body.
bool needs_central_mass(RunFile& file) {
  const Node* split = file.section("integrate").find("split");
  const Node* hill = file.section("stop").find("encounter_hill");
  return (split != nullptr && lower_case(split->text) == "kepler") ||
         flag_or(file.section("system"), "gr", false) ||
         !one_or_many(file.root.find("force")).empty() ||
         (hill != nullptr && file.values.read_constant(*hill).hi > 0);
}

/// The [[body]] that test particles from a file go round: the heaviest of all bodies, if it orbits
/// nothing itself. The first such [[body]] is taken on trust if its mass varies.
std::vector<DraftBody>::iterator find_star(const Definition& definition,
                                           std::vector<DraftBody>& bodies, std::size_t from_files) {
  const auto mass_of = [&](const DraftBody& body) {
    const Slot slot = body.rule.slots[Field::m];
    return definition.dependence[slot] == Dependence::constant ? definition.slots[slot].hi : -1;
  };
  const auto is_free = [](const DraftBody& body) {
    return body.around.empty() && !needs_primary(body.rule) && !body.rule.counted;
  };
  const auto own = bodies.begin() + static_cast<std::ptrdiff_t>(from_files);
  const auto first_free = std::find_if(own, bodies.end(), is_free);
  if (first_free != bodies.end() && mass_of(*first_free) < 0) {
    return first_free;
  }
  const auto heaviest = std::max_element(bodies.begin(), bodies.end(),
                                         [&](auto& a, auto& b) { return mass_of(a) < mass_of(b); });
  return heaviest >= own && is_free(*heaviest) ? heaviest : bodies.end();
}

/// Numbers the bodies, and finds each one's primary among those before it.
class BodyList {
 public:
  explicit BodyList(Definition& definition) : definition_(definition), plan_(definition.plan) {}

  void add(DraftBody& body) {
    BodyRule& rule = body.rule;
    const std::size_t first = plan_.body_names.size();
    if (first + rule.count > input_limits::bodies) {
      rule.place.fail("a member has more than the limit of {} bodies", input_limits::bodies);
    }
    find_primary(body);
    if (body.as_pair) {
      add_pair(rule, first);
    }
    if (number_of(body.name) ||
        !entries_.emplace(body.name, Entry{first, rule.counted ? rule.count : 0}).second) {
      refuse_twins(body.name, rule.place);
    }
    for (std::size_t index = 0; index < rule.count; ++index) {
      const std::int32_t fallback = first + index == 0 ? no_primary : body.reported_primary;
      plan_.primaries.push_back(rule.primary == no_primary ? fallback : rule.primary);
      plan_.body_names.push_back(rule.counted ? body.name + "_" + std::to_string(index)
                                              : body.name);
      if (rule.counted && entries_.contains(plan_.body_names.back())) {
        refuse_twins(plan_.body_names.back(), rule.place);
      }
    }
    definition_.add_rule(std::move(rule));
  }

 private:
  struct Entry {
    std::size_t first = 0;
    std::size_t count = 0;  ///< 0 for a single body.
  };

  [[noreturn]] static void refuse_twins(const std::string& name, const Place& place) {
    place.fail("two bodies are named {}; give each its own name", shown(name));
  }

  /// Counted bodies are found through their group, which saves a million entries.
  std::optional<std::size_t> number_of(const std::string& name) const {
    if (const auto found = entries_.find(name);
        found != entries_.end() && found->second.count == 0) {
      return found->second.first;
    }
    const std::size_t mark = name.rfind('_');
    const auto group =
        mark == std::string::npos ? entries_.end() : entries_.find(name.substr(0, mark));
    if (group == entries_.end()) {
      return std::nullopt;
    }
    const std::size_t index = std::strtoull(name.c_str() + mark + 1, nullptr, 10);
    const bool within =
        index < group->second.count && plan_.body_names[group->second.first + index] == name;
    return within ? std::optional(group->second.first + index) : std::nullopt;
  }

  void add_pair(const BodyRule& rule, std::size_t body) {
    if (rule.primary < 0 || rule.counted || definition_.rule_of(rule.primary).counted) {
      rule.place.fail(
          "as_pair joins one body to one other; name that with 'around', and give neither a count");
    }
    definition_.pairs.push_back({static_cast<std::size_t>(rule.primary), body});
  }

  void find_primary(DraftBody& body) const {
    BodyRule& rule = body.rule;
    if (plan_.body_names.empty() && (needs_primary(rule) || body.around == "inner")) {
      rule.place.fail(
          "the first body, {}, has nothing to orbit; add the central body as a "
          "[[body]] with a mass and no elements, before any other",
          shown(body.name));
    }
    const auto named = body.around.empty() ? std::nullopt : number_of(body.around);
    if (body.around == "inner" && named) {
      rule.place.fail(
          "around = \"inner\" means all earlier bodies, but one is named so; rename it");
    }
    if (named) {
      rule.primary = static_cast<std::int32_t>(*named);
    } else if (body.around == "inner") {
      rule.primary = inner_primary;
    } else if (!body.around.empty()) {
      const std::string slip = did_you_mean(body.around, plan_.body_names);
      rule.place.fail(
          "{} is around {}, but no earlier body has that name{} A primary must come first",
          shown(body.name), shown(body.around),
          slip != "." ? slip : key_hint(body.around, {"inner"}, HintScope::these_keys));
    } else if (needs_primary(rule)) {
      rule.primary = 0;
    }
    if (rule.primary != no_primary && rule.form == BodyRule::Form::cartesian) {
      rule.form = BodyRule::Form::offset;
    }
  }

  Definition& definition_;
  SweepPlan& plan_;
  /// A million small blocks would stay with the process after they were freed.
  std::pmr::monotonic_buffer_resource memory_;
  std::pmr::unordered_map<std::string, Entry> entries_{&memory_};
};

}  // namespace

void order_bodies(RunFile& file, std::vector<DraftBody>& bodies, std::size_t from_files) {
  if (from_files == 0) {
    return;
  }
  attach_to_centers(bodies);
  warn_of_other_center(file, bodies, from_files);
  const DraftBody& first = bodies.front();
  auto primary = bodies.begin() + static_cast<std::ptrdiff_t>(from_files);
  if (!first.around.empty() || !needs_primary(first.rule)) {
    primary = std::find_if(primary, bodies.end(),
                           [&](const DraftBody& body) { return body.name == first.around; });
  }
  const Slot mass = first.rule.slots[Field::m];
  if (primary == bodies.end() && file.definition.dependence[mass] == Dependence::constant &&
      file.definition.slots[mass].hi == 0 && needs_central_mass(file)) {
    primary = find_star(file.definition, bodies, from_files);
  }
  if (primary != bodies.end()) {
    std::rotate(bodies.begin(), primary, primary + 1);
  }
}

BodyRange bodies_named(const RunFile& file, const Node& node) {
  const Words& names = file.plan().body_names;
  if (const auto found = std::ranges::find(names, as_text(node)); found != names.end()) {
    const std::size_t body = found - names.begin();
    return {body, body + 1};
  }
  Words known;
  for (const BodyRule& rule : file.definition.rules) {
    const std::string& first = names[rule.first_body];
    if (known.emplace_back(rule.counted ? first.substr(0, first.rfind('_')) : first) == node.text) {
      return {rule.first_body, rule.first_body + rule.count};
    }
  }
  node.place.fail("there is no body {}{}", shown(node.text),
                  key_hint(node.text, known, HintScope::these_keys));
}

void number_bodies(Definition& definition, std::vector<DraftBody>& bodies) {
  BodyList list(definition);
  for (DraftBody& body : bodies) {
    list.add(body);
  }
  definition.plan.problem.bodies = definition.plan.body_names.size();
}

}  // namespace kickdrift
