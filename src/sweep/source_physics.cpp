#include "sweep/source_physics.hpp"

#include <algorithm>
#include <utility>

#include "core/quad.hpp"
#include "formulas/parser.hpp"
#include "input/text.hpp"
#include "sweep/member_table.hpp"
#include "sweep/values.hpp"

namespace kickdrift {
namespace {

Node run_file_of(const ResultReader& source, const Place& place) {
  return parse_toml(source.header().run_file, Place(place.say("the result's run file")));
}

/// The value of a constant expression in the source's parameters, as text with all its digits.
std::string constant_text(const Node& node, const Node& root, const ResultHeader& header) {
  const Node none;
  const Node* parameters = root.find("parameters");
  Definition scratch;
  ValueReader values(scratch, parameters != nullptr ? *parameters : none);
  values.predefine("G", header.gravitational_constant);
  const Wide value = values.read_constant(node);
  // A bare name keeps the digits of its parameter; anything else is computed in double.
  const Node* named = parameters != nullptr ? parameters->find(trimmed(node.text)) : nullptr;
  if (named != nullptr) {
    return constant_text(*named, root, header);
  }
  return parse_quad(trimmed(node.text)) ? node.text : fmt::format("{:.36g}", value.hi);
}

bool has_varied(const ResultReader& source, const std::string& key) {
  return std::ranges::count(source.layout().columns, key, &Column::key) > 0;
}

/// A formula with the source's values in place of its parameters; nothing if it is no formula.
std::optional<std::string> formula_text(const Node& node, const Node& root,
                                        const ResultReader& source) {
  const Node* parameters = root.find("parameters");
  const auto is_in_word = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.';
  };
  std::string text;
  bool has_variable = false;
  for (auto next = node.text.begin(); next != node.text.end();) {
    const auto end = std::max(std::find_if_not(next, node.text.end(), is_in_word), next + 1);
    Node word = node;
    word.text.assign(std::exchange(next, end), end);
    const bool is_parameter = parameters != nullptr && parameters->find(word.text) != nullptr;
    const bool is_call = trimmed(std::string_view(end, node.text.end())).starts_with('(');
    if (!is_call && has_varied(source, word.text)) {
      text += "source_" + identifier_of(word.text);
    } else if (!is_call && is_parameter) {
      text += "(" + constant_text(word, root, source.header()) + ")";
    } else {
      has_variable = has_variable || formulas::variable_named(word.text);
      text += word.text;
    }
  }
  return has_variable ? std::optional(text) : std::nullopt;
}

/// A number as the source had it: a constant, a formula, or its own value for each member.
void inherit_number(Node& node, const std::string& key, const Node& root,
                    const ResultReader& source) {
  if (has_varied(source, key)) {
    node.kind = Node::Kind::string;
    node.text = "source_" + identifier_of(key);
    node.children.clear();
  } else if (node.kind == Node::Kind::string) {
    const auto formula = formula_text(node, root, source);
    node.text = formula ? *formula : constant_text(node, root, source.header());
  }
}

bool is_default(const Node& node) {
  const auto number = parse_quad(trimmed(node.text));
  return node.text == "false" || node.text == "nbody" || node.text == "gravity" ||
         (node.key == "softening" && number == Quad(0));
}

/// Whether the arrays that the source came from, if it did, had any radius above zero.
bool had_array_radii(const ResultReader& source) {
  return std::ranges::any_of(source.header().inputs, [&](const InputFile& input) {
    const std::size_t values = source.header().sweep_members * source.layout().bodies;
    return input.path == "<radius>" &&
           input.checksum != checksum_of(std::string(values * sizeof(double), '\0'));
  });
}

}  // namespace

bool inherit_system(Node& system, const ResultReader& source, const Place& place) {
  const Node root = run_file_of(source, place);
  const Node* theirs = root.find("system");
  if (theirs == nullptr || system.kind != Node::Kind::table) {
    return false;
  }
  const Words not_physics = {"bodies", "epoch", "center"};
  const Words words = {"model", "units", "form"};
  const bool own_units = system.find("units") != nullptr || system.find("G") != nullptr;
  const std::size_t own_keys = system.children.size();
  for (const Node& node : theirs->children) {
    if (system.find(node.key) != nullptr || std::ranges::count(not_physics, node.key) > 0 ||
        (own_units && (node.key == "units" || node.key == "G")) || is_default(node)) {
      continue;
    }
    Node& copy = system.children.emplace_back();
    copy.key = node.key;
    copy.place = place;
    copy.kind = node.kind;
    copy.text = node.text;
    if (std::ranges::count(words, node.key) == 0) {
      inherit_number(copy, node.key, root, source);
    }
  }
  return system.children.size() > own_keys;
}

bool inherit_forces(Node& root, const ResultReader& source, const Place& place) {
  Node theirs = run_file_of(source, place);
  Node* forces = theirs.find("force");
  if (forces == nullptr || root.find("force") != nullptr) {
    return false;
  }
  const Words words = {"kind", "name", "source", "on", "terms", "form"};
  for (Node& force :
       forces->kind == Node::Kind::array ? std::span(forces->children) : std::span(forces, 1)) {
    const std::string name = force.find(force.find("name") != nullptr ? "name" : "kind")->text;
    for (Node& node : force.children) {
      const std::string key = name + "." + node.key;
      if (std::ranges::count(words, node.key) > 0) {
        continue;
      }
      const Column* column = source.layout().find(dataset_name(key));
      if (column != nullptr && column->shape == Shape::body) {
        place.fail(
            "each body of the result has its own {}, which cannot be carried over; list the "
            "forces again, or set force = []",
            shown(key));
      }
      for (std::size_t k = 0; node.kind == Node::Kind::array && k < 3; ++k) {
        inherit_number(node.children[k], key + "_" + "xyz"[k], theirs, source);
      }
      inherit_number(node, key, theirs, source);
    }
  }
  root.children.push_back(*forces);
  return true;
}

void require_same_system(const Problem& problem, const ResultHeader& header, const Place& place) {
  if (header.model != problem.model) {
    place.fail("the result is of the model {}; remove system.model, or set it to that",
               shown(header.model));
  }
  if (header.gravitational_constant != problem.gravitational_constant.hi) {
    place.fail(
        "the result has G = {}, but this run has {}; leave out units and G, or set system.{}",
        header.gravitational_constant, problem.gravitational_constant.hi,
        header.unit_system.empty() ? "G to that" : "units to " + shown(header.unit_system));
  }
}

std::optional<std::vector<double>> recover_radii(const ResultReader& source,
                                                 std::span<const std::uint64_t> members,
                                                 std::span<const std::filesystem::path> folders) {
  const ResultHeader& header = source.header();
  // Radii turn least_separation on.
  if (!header.version.starts_with("0.1.") || source.layout().find("least_separation") == nullptr) {
    return std::vector<double>();
  }
  const bool in_run_file = header.run_file.find("radius") != std::string::npos;
  const Node root = run_file_of(source, Place());
  const Node* system = root.find("system");
  if (!in_run_file && !had_array_radii(source) &&
      (system == nullptr || system->find("bodies") == nullptr)) {
    return std::vector<double>();
  }
  const auto same = [](const InputFile& a, const InputFile& b) { return a.checksum == b.checksum; };
  for (const std::filesystem::path& folder : folders) {
    try {
      const Sweep sweep =
          Definition::read(header.run_file, folder / "source.toml", {}, {.as_source = true});
      const SweepPlan& plan = sweep.plan();
      if (std::ranges::equal(plan.inputs, header.inputs, same) &&
          plan.members == header.sweep_members && plan.body_names == source.bodies()) {
        return sweep.generate(members).members.radius;
      }
    } catch (const InputError&) {
      continue;  // Its tables are not in this folder.
    }
  }
  return std::nullopt;
}

}  // namespace kickdrift
