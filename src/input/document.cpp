#include "input/document.hpp"

#include <algorithm>
#include <utility>

#include "input/text.hpp"

namespace kickdrift {
namespace {

template <class NodeType>
struct TomlSection {
  std::string header;
  NodeType* table = nullptr;
};

/// Sections of different kinds may alternate, and the order of a sweep's axes follows theirs.
template <class NodeType>
std::vector<TomlSection<NodeType>> sections_in_order(NodeType& root) {
  std::vector<TomlSection<NodeType>> sections;
  for (NodeType& child : root.children) {
    if (child.kind != Node::Kind::array) {
      sections.push_back({"[" + child.key + "]", &child});
      continue;
    }
    for (NodeType& element : child.children) {
      sections.push_back({"[[" + child.key + "]]", &element});
    }
  }
  std::stable_sort(sections.begin(), sections.end(),
                   [](const auto& a, const auto& b) { return a.table->order < b.table->order; });
  return sections;
}

void number_from(Node& node, std::uint64_t& next) {
  node.order = next++;
  for (Node& child : node.children) {
    number_from(child, next);
  }
}

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const unsigned char c : text) {
    if (c < ' ' || c == 127) {
      result += fmt::format("\\u{:04X}", c);
    } else {
      result += c == '"' || c == '\\' ? "\\" : "";
      result += static_cast<char>(c);
    }
  }
  return result + '"';
}

std::string toml_value(const Node& node);

std::string toml_pair(const Node& node) {
  const bool bare =
      !node.key.empty() && lower_case(node.key).find_first_not_of(
                               "abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
  return (bare ? node.key : toml_string(node.key)) + " = " + toml_value(node);
}

std::string toml_value(const Node& node) {
  const bool is_table = node.kind == Node::Kind::table;
  if (!is_table && node.kind != Node::Kind::array) {
    return node.kind == Node::Kind::string ? toml_string(node.text) : node.text;
  }
  std::vector<std::string> parts;
  parts.reserve(node.children.size());
  for (const Node& child : node.children) {
    parts.push_back(is_table ? toml_pair(child) : toml_value(child));
  }
  return is_table ? "{ " + joined(parts) + " }" : "[" + joined(parts) + "]";
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  for (const Node& child : children) {
    if (kind == Kind::table && child.key == name) {
      return &child;
    }
  }
  return nullptr;
}

Node* Node::find(std::string_view name) {
  return const_cast<Node*>(std::as_const(*this).find(name));
}

void settle_order(Node& root) {
  std::uint64_t next = 0;
  for (const auto& section : sections_in_order(root)) {
    number_from(*section.table, next);
  }
}

std::string write_toml(const Node& root) {
  std::string text;
  for (const Node& child : root.children) {  // An empty list has no section, but has a meaning.
    if (child.kind == Node::Kind::array && child.children.empty()) {
      text += toml_pair(child) + "\n";
    }
  }
  for (const auto& section : sections_in_order(root)) {
    text += (text.empty() ? "" : "\n") + section.header + "\n";
    for (const Node& child : section.table->children) {
      text += toml_pair(child) + "\n";
    }
  }
  return text;
}

}  // namespace kickdrift
