#include "input/keys.hpp"

#include <algorithm>

#include "core/quad.hpp"
#include "input/key_hints.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

std::string subject_of(const Node& node) {
  return node.key.empty() ? "this entry" : node.key;
}

}  // namespace

void check_keys(const Node& table, std::string_view title, const Words& valid) {
  if (table.kind != Node::Kind::table) {
    table.place.fail("{} must be a table, with keys among: {}", title, joined(valid));
  }
  for (const Node& child : table.children) {
    if (std::find(valid.begin(), valid.end(), child.key) == valid.end()) {
      const bool outer = title.starts_with('[') || title.starts_with("the top level");
      child.place.fail(
          "unknown key {} in {}{} It takes: {}", shown(child.key), title,
          key_hint(child.key, valid, outer ? HintScope::whole_file : HintScope::these_keys),
          joined(valid));
    }
  }
}

const Node& require_key(const Node& table, std::string_view title, std::string_view key) {
  const Node* node = table.find(key);
  if (node == nullptr) {
    table.place.fail("{} needs the key '{}'", title, key);
  }
  return *node;
}

const Node* at_most_one(const Node& table, const Words& keys) {
  const Node* found = nullptr;
  for (const Node& child : table.children) {
    if (std::find(keys.begin(), keys.end(), child.key) == keys.end()) {
      continue;
    }
    if (found != nullptr) {
      child.place.fail("'{}' and '{}' are both given; keep only one of: {}", found->key, child.key,
                       joined(keys));
    }
    found = &child;
  }
  return found;
}

std::vector<const Node*> one_or_many(const Node* node) {
  std::vector<const Node*> nodes;
  if (node != nullptr && node->kind == Node::Kind::array) {
    for (const Node& child : node->children) {
      nodes.push_back(&child);
    }
  } else if (node != nullptr) {
    nodes.push_back(node);
  }
  return nodes;
}

const std::string& as_text(const Node& node) {
  if (node.kind != Node::Kind::string || node.text.empty() ||
      node.text.find('\0') != std::string::npos) {
    node.place.fail("{} must be some text in quotes", subject_of(node));
  }
  return node.text;
}

bool as_flag(const Node& node) {
  if (node.kind != Node::Kind::boolean) {
    node.place.fail("{} must be true or false, with no quotes", subject_of(node));
  }
  return node.text == "true";
}

std::int64_t as_whole(const Node& node, std::int64_t least, std::int64_t most) {
  const auto value = parse_quad(node.text);
  if (!value || !(*value >= least && *value <= most) ||
      *value != static_cast<std::int64_t>(*value)) {
    node.place.fail("{} must be a whole number from {} to {}{}", subject_of(node), least, most,
                    node.text.empty() ? "" : ", not " + shown(node.text));
  }
  return static_cast<std::int64_t>(*value);
}

std::size_t as_choice(const Node& node, const Words& choices) {
  if (node.kind != Node::Kind::string) {
    node.place.fail("{} must be some text in quotes, one of: {}", subject_of(node),
                    joined(choices));
  }
  auto found = std::find(choices.begin(), choices.end(), as_text(node));
  if (found == choices.end()) {
    found = std::find(choices.begin(), choices.end(), lower_case(node.text));
  }
  if (found == choices.end()) {
    node.place.fail("{} cannot be {}{} The choices are: {}", subject_of(node), shown(node.text),
                    key_hint(node.text, choices, HintScope::these_keys), joined(choices));
  }
  return found - choices.begin();
}

bool flag_or(const Node& table, std::string_view key, bool fallback) {
  const Node* node = table.find(key);
  return node != nullptr ? as_flag(*node) : fallback;
}

}  // namespace kickdrift
