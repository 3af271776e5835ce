#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "core/quad.hpp"
#include "input/document.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// The text with one byte for each character, since toml++ counts columns in characters.
class SourceLines {
 public:
  explicit SourceLines(const std::string& text) {
    for (std::string_view rest = text; !rest.empty();) {
      std::string& line = lines_.emplace_back(take_line(rest));
      std::erase_if(line, [](char c) { return (c & 0xC0) == 0x80; });
    }
  }

  /// The number that starts there, as it was typed.
  std::string number_at(const toml::source_position& start) const {
    if (!start || start.line > lines_.size() || start.column > lines_[start.line - 1].size()) {
      return "";
    }
    const auto rest = std::string_view(lines_[start.line - 1]).substr(start.column - 1);
    std::string digits(rest.substr(0, rest.find_first_not_of("0123456789+-._eE")));
    std::erase(digits, '_');
    return digits;
  }

 private:
  std::vector<std::string> lines_;
};

Node convert_toml(const toml::node& source, const SourceLines& lines, const Place& file) {
  Node node;
  const toml::source_position start = source.source().begin;
  node.place = file.at_line(start.line);
  node.order = (std::uint64_t{start.line} << 32) + start.column;
  if (const auto* table = source.as_table()) {
    for (const auto& [key, value] : *table) {
      node.children.push_back(convert_toml(value, lines, file));
      node.children.back().key = key.str();
    }
    std::sort(node.children.begin(), node.children.end(),
              [](const Node& a, const Node& b) { return a.order < b.order; });
  } else if (const auto* array = source.as_array()) {
    node.kind = Node::Kind::array;
    for (const toml::node& element : *array) {
      node.children.push_back(convert_toml(element, lines, file));
    }
  } else if (const auto* string = source.as_string()) {
    node.kind = Node::Kind::string;
    node.text = string->get();
  } else if (const auto* integer = source.as_integer()) {
    node.kind = Node::Kind::integer;
    node.text = std::to_string(integer->get());
  } else if (const auto* real = source.as_floating_point()) {
    node.kind = Node::Kind::real;
    node.text = lines.number_at(start);
    const auto typed = parse_quad(node.text);
    if (!typed || static_cast<double>(*typed) != real->get()) {
      node.text = fmt::format("{:#}", real->get());
    }
  } else if (const auto* boolean = source.as_boolean()) {
    node.kind = Node::Kind::boolean;
    node.text = boolean->get() ? "true" : "false";
  } else {
    node.place.fail(
        "a run file takes no dates or times; give a number in the run's unit of time. Only an "
        "epoch or a name may be a date, in quotes");
  }
  return node;
}

/// toml++ bounds nested values, but recurses once for each part of a dotted key.
void refuse_deep_keys(std::string_view text, const Place& file) {
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    std::size_t dots = 0;
    char quote = 0;
    for (std::size_t i = 0; i < line.size() && (quote != 0 || line[i] != '#'); ++i) {
      const char c = line[i];
      if (quote != 0) {
        i += c == '\\' && quote == '"' ? 1 : 0;
        quote = c == quote ? '\0' : quote;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == ',' || c == '=') {
        dots = 0;
      } else if (c == '.' && ++dots >= input_limits::key_depth) {
        file.at_line(number).fail("a key has more than {} parts, or a list lacks its commas",
                                  input_limits::key_depth);
      }
    }
  }
}

/// The usual slips, which the parser's own words do not explain.
std::string syntax_hint(std::string_view text, std::size_t number) {
  std::string_view line;
  for (std::size_t i = 0; i < number; ++i) {
    line = take_line(text);
  }
  const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  for (std::size_t i = 1; i < line.size(); ++i) {
    // In these encodings the second byte of a character can be that of a backslash.
    if (line[i] == '\\' && !is_ascii(line.substr(i - 1, 1))) {
      return "; if the file's encoding is Shift-JIS, GBK or Big5, save it as UTF-8, and write a "
             "path with '/'";
    }
  }
  if (trimmed(line) == "[body]" || trimmed(line) == "[cluster]") {
    return fmt::format("; head each one with [{}], in double brackets", trimmed(line));
  }
  if (has("True") || has("False")) {
    return "; write true and false in lower case";
  }
  if (has("\u201C") || has("\u201D") || has("\u2018") || has("\u2019")) {
    return "; use straight quotes";
  }
  if (has("\u2212") || has("\u2013")) {
    return "; use '-' as the minus sign";
  }
  if (has("\\")) {
    return "; write a path with '/' or in single quotes";
  }
  if (has(",") && !has("[") && !has("{")) {
    return "; write numbers with a decimal point and no grouping commas";
  }
  return has("=") && !has("\"")
             ? "; names and expressions need quotes, and .5 is written 0.5, and 1. as 1.0"
             : "";
}

}  // namespace

Node parse_toml(const std::string& text, const Place& file) {
  refuse_deep_keys(text, file);
  try {
    Node root = convert_toml(toml::parse(text), SourceLines(text), file);
    root.place = file;
    return root;
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    file.at_line(line).fail("not valid TOML: {}{}", error.description(), syntax_hint(text, line));
  }
}

}  // namespace kickdrift
