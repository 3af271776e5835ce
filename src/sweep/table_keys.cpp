#include "sweep/table_keys.hpp"

#include <algorithm>

#include "input/limits.hpp"

namespace kickdrift {
namespace {

TableOptions read_table_options(const Node& node) {
  TableOptions options;
  if (const Node* delimiter = node.find("delimiter")) {
    options.delimiter =
        ",;| \t \t"[as_choice(*delimiter, {",", ";", "|", "space", "tab", " ", "\t"})];
  }
  if (const Node* decimal = node.find("decimal")) {
    options.decimal = ".,"[as_choice(*decimal, {".", ","})];
  }
  if (const Node* skip = node.find("skip_lines")) {
    options.skip_lines = as_whole(*skip, 0, input_limits::table_bytes);
  }
  const Node* columns = node.find("columns");
  if (columns != nullptr && columns->kind != Node::Kind::table) {
    if (columns->children.empty()) {
      columns->place.fail(R"(columns takes a list of names, as in columns = ["m", "x", "y"])");
    }
    for (const Node& name : columns->children) {
      const bool unnamed = name.kind == Node::Kind::string && name.text.empty();
      options.columns.push_back(unnamed ? "" : as_text(name));
    }
  }
  return options;
}

}  // namespace

std::filesystem::path resolve_path(const RunFile& file, const Node& node) {
  std::string name = as_text(node);
  if (std::any_of(name.begin(), name.end(), [](unsigned char c) { return c < ' '; })) {
    node.place.fail("in double quotes a backslash starts an escape; write the path with '/'");
  }
  std::error_code ignored;
  if (!std::filesystem::exists(file.folder / name, ignored)) {
    std::replace(name.begin(), name.end(), '\\', '/');  // As written on Windows.
  }
  return file.folder / name;
}

NamedTable open_table(RunFile& file, const Node& node, const Words& own_keys,
                      const char* file_key) {
  const Node* name = &node;
  if (node.kind == Node::Kind::table) {
    Words keys = {file_key, "columns", "delimiter", "decimal", "encoding", "skip_lines", "fill"};
    keys.insert(keys.end(), own_keys.begin(), own_keys.end());
    check_keys(node, "the description of a table", keys);
    name = &require_key(node, "the description of a table", file_key);
  }
  const bool is_supplied = file.supplies != nullptr && file.supplies->tables.contains(name->text);
  const std::filesystem::path path =
      is_supplied ? std::filesystem::path(name->text) : resolve_path(file, *name);
  std::string bytes = is_supplied ? file.supplies->tables.at(name->text)
                                  : read_bytes(path, input_limits::table_bytes, name->place);
  file.plan().inputs.push_back({name->text, checksum_of(bytes)});
  const Place place(path.string());
  const Node* encoding = node.find("encoding");
  return {decode_text(std::move(bytes), place, encoding != nullptr ? as_text(*encoding) : ""),
          place, read_table_options(node)};
}

}  // namespace kickdrift
