#include <algorithm>
#include <array>
#include <limits>

#include "input/document.hpp"
#include "input/key_hints.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// Splits at the dots that are outside quotes.
std::vector<std::string> key_parts(std::string_view key, const Place& place) {
  std::vector<std::string> parts(1);
  bool quoted = false;
  for (const char c : trimmed(key)) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == '.' && !quoted) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  if (parts.size() < 2 || parts.size() > input_limits::key_depth ||
      std::count(parts.begin(), parts.end(), "") > 0) {
    place.fail("the key needs its table, as in integrate.dt=0.01 or body.NAME.e=0.1{}",
               key_hint(trimmed(key), {}, HintScope::whole_file));
  }
  return parts;
}

void set_place(Node& node, const Place& place) {
  node.place = place;
  for (Node& child : node.children) {
    set_place(child, place);
  }
}

Node text_node(std::string_view text) {
  Node node;
  node.kind = Node::Kind::string;
  node.text = text;
  return node;
}

/// A shell strips quotes, so what is not TOML is taken as a string.
Node override_value(std::string_view text, const Place& place) {
  try {
    Node root = parse_toml("value = " + std::string(text), place);
    if (root.children.size() == 1) {
      return std::move(root.children.front());
    }
  } catch (const InputError&) {
    if (text.find_first_of("[{\"'") == 0) {
      throw;
    }
  }
  return text_node(text);
}

Node& add_child(Node& parent, const std::string& key, const Place& place) {
  Node& child = parent.children.emplace_back();
  child.key = key;
  child.place = place;
  child.order = std::numeric_limits<std::uint64_t>::max();
  child.added = true;
  return child;
}

/// By name (a force's is its kind by default), or by position from 0. An unknown name may be that
/// of a body in a table.
Node& find_element(Node& array, const std::string& name, const Place& place) {
  for (Node& element : array.children) {
    const Node* given =
        element.find(element.find("name") == nullptr && array.key == "force" ? "kind" : "name");
    if (given != nullptr && given->text == name) {
      return element;
    }
  }
  for (std::size_t i = 0; i < array.children.size(); ++i) {
    if (name == std::to_string(i)) {
      return array.children[i];
    }
  }
  if (array.key != "body") {
    place.fail("{} has no entry {}; give a name, or a position from 0", shown(array.key),
               shown(name));
  }
  Node& element = add_child(array, "", place);
  Node& given = add_child(element, "name", place);
  given.kind = Node::Kind::string;
  given.text = name;
  return element;
}

/// "earth.a" for "body.earth.a".
void refuse_bare_body(const Node& root, const std::string& first, const Place& place) {
  const Node* bodies = root.find("body");
  if (bodies == nullptr ||
      is_among(first, " system parameters ensemble integrate stop output body cluster ")) {
    return;
  }
  for (const Node& body : bodies->children) {
    if (const Node* name = body.find("name"); name != nullptr && name->text == first) {
      place.fail("{} is a body, so its keys start with body.{}", shown(first), first);
    }
  }
}

/// Setting one key of such a group replaces whichever of them was there.
void drop_alternatives(Node& table, const std::string& section, const std::string& key) {
  struct Group {
    std::string_view section;
    std::array<std::string_view, 3> keys;
  };
  constexpr std::array<Group, 5> groups = {
      {{"integrate", {"dt", "steps", "tolerance"}},
       {"output", {"snapshots", "times"}},
       {"system", {"units", "G"}},
       {"body", {"a", "period", "q"}},
       {"body", {"mean_anomaly", "true_anomaly", "time_since_peri"}}}};
  for (const Group& group : groups) {
    const auto holds = [&](const std::string& name) {
      return std::count(group.keys.begin(), group.keys.end(), name) > 0;
    };
    if (group.section == section && holds(key)) {
      std::erase_if(table.children, [&](const Node& other) {
        return !other.added && other.key != key && holds(other.key);
      });
    }
  }
}

}  // namespace

void apply_override(Node& root, const std::string& assignment) {
  const Place place("--set " + shown(assignment));
  const std::string text = decode_text(assignment, place).text;
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    place.fail("an override is KEY=VALUE, as in integrate.dt=0.01");
  }
  const std::vector<std::string> parts = key_parts(text.substr(0, equals), place);
  const std::string_view value = trimmed(std::string_view(text).substr(equals + 1));
  refuse_bare_body(root, parts[0], place);
  if (parts[0] == "body" && root.find("body") == nullptr) {
    add_child(root, "body", place).kind = Node::Kind::array;
  }
  Node* parent = &root;
  Node* node = &root;
  for (const std::string& part : parts) {
    parent = node;
    if (parent->kind == Node::Kind::array) {
      node = &find_element(*parent, part, place);
    } else if (parent->kind == Node::Kind::table) {
      node = parent->find(part);
      node = node != nullptr ? node : &add_child(*parent, part, place);
    } else {
      place.fail("{} is a single value, so it has no key {}; set it as a whole", shown(parent->key),
                 shown(part));
    }
  }
  if (value.empty()) {
    if (node->added) {
      place.fail("an empty value removes a key, but the run file does not have this one");
    }
    parent->children.erase(parent->children.begin() + (node - parent->children.data()));
    return;
  }
  Node replacement = override_value(value, place);
  set_place(replacement, place);
  node->kind = replacement.kind;
  node->text = std::move(replacement.text);
  node->children = std::move(replacement.children);
  node->place = place;
  drop_alternatives(*parent, parts.front(), parts.back());
}

}  // namespace kickdrift
