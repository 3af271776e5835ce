#include "input/table.hpp"

#include <algorithm>
#include <cmath>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

Heading parse_heading(std::string_view heading) {
  const std::size_t open = heading.find_last_of(heading.ends_with(']') ? '[' : '(');
  if ((!heading.ends_with(']') && !heading.ends_with(')')) || open == 0 ||
      open == std::string_view::npos) {
    return {std::string(heading), ""};
  }
  return {std::string(trimmed(heading.substr(0, open))),
          std::string(trimmed(heading.substr(open + 1, heading.size() - open - 2)))};
}

void refuse_long_lines(std::string_view text, const Place& file) {
  for (std::size_t line = 1; !text.empty(); ++line) {
    if (take_line(text).size() > input_limits::table_line_bytes) {
      file.at_line(line).fail("the line is longer than the limit of {} MiB; is this a table?",
                              input_limits::table_line_bytes >> 20);
    }
  }
}

std::size_t filled_width(const Cells& cells) {
  return cells.rend() - std::find_if(cells.rbegin(), cells.rend(),
                                     [](std::string_view cell) { return !cell.empty(); });
}

}  // namespace

Table::Table(std::string_view text, const Place& file, const TableOptions& options)
    : text_(text), file_(file), decimal_(options.decimal) {
  refuse_long_lines(text, file);
  layout_ = detect_layout(text, file, options);
  header_place_ = file.at_line(layout_.header_line);
  if (layout_.header.size() > input_limits::table_columns) {
    header_place_.fail("the table has more than the limit of {} columns",
                       input_limits::table_columns);
  }
  for (std::size_t i = 0; i < layout_.header.size(); ++i) {
    Heading& column = columns_.emplace_back(parse_heading(layout_.header[i]));
    if (column.unit.empty() && !layout_.units.empty()) {
      column.unit = layout_.units[i];
    }
  }
  index_rows();
  preamble_ = text.substr(0, starts_.front().offset);
  unit_mentions_ = apply_unit_notes(without_header(), file, columns_);
  refuse_total_row();
}

/// The preamble, with the header and any row of units left blank.
std::string Table::without_header() const {
  std::string notes;
  std::string_view rest = preamble_;
  for (std::size_t line = 1; !rest.empty(); ++line) {
    const std::string_view text = take_line(rest);
    notes
        .append(line >= layout_.header_line && line < layout_.first_line && layout_.header_line > 0
                    ? ""
                    : text)
        .push_back('\n');
  }
  return notes;
}

void Table::check_width(const Cells& cells, const Place& place) const {
  const bool spaced = layout_.delimiter == ' ';
  const std::size_t width = columns_.size();
  if (filled_width(cells) > width && !cells[width].starts_with('#')) {
    place.fail("this row has {} cells, but there are {} column names; {}", filled_width(cells),
               width,
               spaced ? "put quotes around a name with spaces, or set the key 'columns'"
                      : "put quotes around a cell that holds the delimiter, or set the key "
                        "'delimiter' or 'columns'");
  }
  // Between spaces a gap leaves no trace, so a short row may have lost any of its cells.
  if (cells.size() < (spaced ? width : std::min(width, layout_.least_width))) {
    place.fail(
        "this row has {} cells, but there are {} column names; fill it in, or put # before "
        "a line that is not a row",
        cells.size(), width);
  }
}

/// "#1,0.5,..." may be a row named #1, and "####,0.5" one whose first column was too narrow.
bool Table::is_numbered_row(std::string_view line) const {
  Cells cells;
  return line.starts_with('#') && line.substr(1, 1).find_first_of("#0123456789") == 0 &&
         layout_.delimiter != ' ' && take_record(line, layout_.delimiter, cells) &&
         cells.size() == columns_.size() && cells.size() > 1;
}

void Table::refuse_total_row() const {
  Row row;
  read_row(rows() - 1, row);
  for (const std::string_view cell : row.cells) {
    const std::string word = lower_case(cell);
    if (word == "total" || word == "totals" || word == "total:" || word == "sum") {
      row.place.fail("the last row looks like a spreadsheet's total; delete it, or rename {}",
                     shown(cell));
    }
  }
}

void Table::index_rows() {
  std::string_view rest = text_;
  Cells cells;
  std::optional<Place> note;  // A line of words: fine below the last row, but not among them.
  bool doubted = false;
  for (std::size_t line = 1; !rest.empty();) {
    const std::string_view start = rest;
    const std::string_view first_line = take_line(rest);
    if (line >= layout_.first_line && !doubted && is_numbered_row(first_line)) {
      doubted = true;
      warnings_.push_back(file_.at_line(line).say(
          "this line starts with #, so it is a comment; if it is a row, quote its first cell"));
    }
    if (line < layout_.first_line || is_blank_line(first_line) || is_comment_line(first_line)) {
      ++line;
      continue;
    }
    const Place place = file_.at_line(line);
    const Start found = {text_.size() - start.size(), line};
    rest = start;
    if (!take_record(rest, layout_.delimiter, cells)) {
      place.fail("a quote opens in this row and is never closed");
    }
    line += std::count(start.data(), rest.data(), '\n');
    if (std::equal(layout_.header.begin(), layout_.header.end(), cells.begin(), cells.end())) {
      continue;  // Files that were joined repeat their header.
    }
    if (filled_width(cells) == 1 && layout_.least_width > 1 && !starts_.empty() &&
        !number_forms(cells[0]).any()) {
      note = note ? note : place;
      continue;
    }
    if (note) {
      note->fail("this line among the rows has no numbers; fill it in, or put # before it");
    }
    check_width(cells, place);
    starts_.push_back(found);
  }
  if (note) {
    warnings_.push_back(note->say("the text from here to the end is not read as rows"));
  }
  if (starts_.empty()) {
    file_.fail("the table has no rows");
  }
}

void Table::read_row(std::size_t index, Row& row) const {
  std::string_view rest = text_.substr(starts_[index].offset);
  take_record(rest, layout_.delimiter, row.cells);
  row.cells.resize(columns_.size());
  row.place = file_.at_line(starts_[index].line);
}

NumberForms Table::find_evidence() const {
  NumberForms evidence;
  Row row;
  for (std::size_t index = 0; index < rows() && !evidence.point; ++index) {
    read_row(index, row);
    for (const std::string_view cell : row.cells) {
      const NumberForms forms = number_forms(cell);
      evidence.point = evidence.point || (forms.point && !forms.comma);
      evidence.comma = evidence.comma || (forms.comma && !forms.point);
    }
  }
  return evidence;
}

char Table::decimal_for(std::string_view cell, const Place& place) const {
  if (decimal_ != 0) {
    return decimal_;
  }
  // A point can group thousands only if exactly three digits follow it.
  const std::string_view after = cell.substr(std::min(cell.rfind('.'), cell.size()));
  const auto is_digit_at = [&](std::size_t i) {
    return i < after.size() && after[i] >= '0' && after[i] <= '9';
  };
  if (cell.find(',') == std::string_view::npos && (!is_digit_at(3) || is_digit_at(4))) {
    return '.';
  }
  const NumberForms forms = number_forms(cell);
  if (!forms.point || !forms.comma) {
    return forms.comma ? ',' : '.';
  }
  if (!evidence_) {
    evidence_ = find_evidence();
  }
  const bool commas = evidence_->comma && !evidence_->point;
  const bool has_comma = cell.find(',') != std::string_view::npos;
  if (has_comma == commas) {
    return has_comma ? ',' : '.';
  }
  if (has_comma && evidence_->point && layout_.delimiter == ',') {
    return '.';
  }
  place.fail(
      "{} may have a decimal mark or a thousands mark; say which with the key 'decimal', "
      "as in {{ file = \"...\", decimal = \",\" }}",
      shown(cell));
}

bool Table::is_missing(std::string_view cell) {
  if (cell.size() > 4) {
    return false;
  }
  const std::string word = lower_case(cell);
  return word.empty() || word == "-" || word == "--" || word == "na" || word == "n/a" ||
         word == "n.a." || word == "#n/a" || word == "null" || word == "none";
}

Quad Table::number(const Row& row, std::size_t column) const {
  const std::string_view cell = row.cells[column];
  if (is_missing(cell)) {
    row.place.fail(
        "the cell of column {} is empty; fill it in, or give a value with the key "
        "'fill', as in {{ file = \"...\", fill = {{ NAME = 0 }} }}",
        shown(columns_[column].name));
  }
  const auto value = cell_number(cell, decimal_for(cell, row.place));
  if (!value || !std::isfinite(static_cast<double>(*value))) {
    row.place.fail("{} in column {} is not a finite number{}", shown(cell),
                   shown(columns_[column].name),
                   decimal_ != 0 ? fmt::format(" with decimal = \"{}\"", decimal_) : "");
  }
  return *value;
}

}  // namespace kickdrift
