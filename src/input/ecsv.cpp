#include "input/ecsv.hpp"

#include <yaml.h>

#include <new>
#include <string>

#include "input/text.hpp"

namespace kickdrift {
namespace {

/// The comments below "%ECSV", without their "# ". Other lines are left empty, to keep the numbers.
std::string yaml_of(std::string_view text) {
  std::string yaml;
  for (bool started = false; !text.empty();) {
    const std::string_view line = take_line(text);
    yaml.append(started && line.starts_with("# ") ? line.substr(2) : "").push_back('\n');
    started = started || is_ecsv(line);
  }
  return yaml;
}

/// Steps through libyaml's events, so that nothing past the columns has to be parsed.
class YamlEvents {
 public:
  YamlEvents(const std::string& yaml, const Place& file) : file_(file) {
    if (yaml_parser_initialize(&parser_) == 0) {
      throw std::bad_alloc();
    }
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(yaml.data()),
                                 yaml.size());
  }
  YamlEvents(const YamlEvents&) = delete;
  YamlEvents& operator=(const YamlEvents&) = delete;
  ~YamlEvents() { yaml_parser_delete(&parser_); }

  /// Moves to the next item of the collection at `depth`, past anything nested in the last one.
  /// False at the collection's end.
  bool next_in(int depth) {
    while (depth_ > depth && step()) {
    }
    return step() && depth_ >= depth;
  }

  /// Moves into the outermost collection.
  void enter() {
    while (depth_ == 0 && step()) {
    }
  }

  /// Empty unless the item is a scalar.
  const std::string& text() const { return text_; }

 private:
  bool step() {
    constexpr int deepest = 64;  // libyaml's time grows as the square of the depth.
    yaml_event_t event;
    if (depth_ > deepest || yaml_parser_parse(&parser_, &event) == 0) {
      file_.at_line(parser_.problem_mark.line + 1)
          .fail("the ECSV header is not valid YAML ({}); mend it, or write the file again",
                parser_.problem != nullptr ? parser_.problem : "it is nested too deeply");
    }
    const yaml_event_type_t type = event.type;
    text_ = type == YAML_SCALAR_EVENT ? reinterpret_cast<const char*>(event.data.scalar.value) : "";
    yaml_event_delete(&event);
    depth_ += type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT ? 1 : 0;
    depth_ -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT ? 1 : 0;
    return type != YAML_STREAM_END_EVENT && type != YAML_NO_EVENT;
  }

  const Place& file_;
  yaml_parser_t parser_{};
  int depth_ = 0;
  std::string text_;
};

Heading read_ecsv_column(YamlEvents& events) {
  Heading column;
  while (events.next_in(3)) {
    const std::string key = events.text();
    events.next_in(3);
    if (key == "name") {
      column.name = events.text();
    } else if (key == "unit" && !is_among(events.text(), " null ~ ")) {
      column.unit = events.text();
    }
  }
  return column;
}

}  // namespace

bool is_ecsv(std::string_view text) {
  return text.find("%ECSV ") != std::string_view::npos;
}

std::vector<Heading> ecsv_columns(std::string_view text, const Place& file) {
  if (text.find("unit") == std::string_view::npos) {
    return {};
  }
  const std::string yaml = yaml_of(text);
  YamlEvents events(yaml, file);
  events.enter();
  std::vector<Heading> columns;
  while (columns.empty() && events.next_in(1)) {
    const bool wanted = events.text() == "datatype";
    events.next_in(1);
    while (wanted && events.next_in(2)) {
      columns.push_back(read_ecsv_column(events));
    }
  }
  if (columns.empty()) {
    file.fail("the ECSV header has units, but no list 'datatype'; write the file again");
  }
  return columns;
}

}  // namespace kickdrift
