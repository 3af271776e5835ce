#include "input/formats/translation.hpp"

#include <algorithm>
#include <cmath>

#include "input/cell.hpp"
#include "input/dates.hpp"
#include "input/text.hpp"

namespace kickdrift {

void Translation::add(std::size_t line, std::string_view name,
                      const std::vector<std::string_view>& numbers, std::size_t required) {
  text.append(line - 1 - lines_, '\n').push_back('"');
  for (const char c : name) {
    text.append(c == '"' ? 2 : 1, c);
  }
  text.push_back('"');
  const auto is_numeral = [](char c) {
    return (c >= '0' && c <= '9') || std::string_view(".+-eEdD").find(c) != std::string_view::npos;
  };
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::string_view cell = numbers[i];
    // The table would take a first row with a flaw for a title.
    if (cell.empty() ? i < required
                     : !std::ranges::all_of(cell, is_numeral) ||
                           (first_line == 0 && !cell_number(cell, '.'))) {
      file_.at_line(line).fail("{} has {} for {}, which is no number; mend the line, or remove it",
                               shown(name), shown(cell), columns[i + 1]);
    }
    text.append(1, ',').append(cell);
  }
  text.push_back('\n');
  lines_ = line;
  first_line = first_line == 0 ? line : first_line;
}

std::vector<NumberedLine> content_lines(std::string_view text, std::string_view comment_marks,
                                        std::size_t most) {
  std::vector<NumberedLine> lines;
  for (std::size_t number = 1; !text.empty() && lines.size() < most; ++number) {
    const std::string_view line = take_line(text);
    if (const std::string_view content = trimmed(line);
        !content.empty() && comment_marks.find(content[0]) == std::string_view::npos) {
      lines.push_back({line, number});
    }
  }
  return lines;
}

Quad fortran_number(std::string_view word, const Place& place) {
  const auto number = cell_number(word, '.');
  if (!number || !std::isfinite(static_cast<double>(*number))) {
    place.fail("{} is not a finite number; is a value missing, here or above?", shown(word));
  }
  return *number;
}

std::string number_text(Quad number) {
  return fmt::format("{:.18g}", static_cast<long double>(number));
}

std::string date_text(int year, int month, Quad day, const Place& place) {
  const auto date = julian_date(year, month, day);
  if (!date) {
    place.fail("there is no day {} in month {} of the year {}; mend the date",
               static_cast<double>(day), month, year);
  }
  return number_text(*date);
}

std::string compact_date_text(std::string_view word, const Place& place) {
  const Quad number = fortran_number(word, place);
  const Quad size = number < 0 ? -number : number;
  if (size >= 1e8) {
    place.fail("{} is not a date YYYYMMDD.d; mend it", shown(word));
  }
  const int months = static_cast<int>(size / 100);
  return date_text(months / 100 * (number < 0 ? -1 : 1), months % 100, size - 100 * months, place);
}

std::string_view columns_between(std::string_view line, std::size_t first, std::size_t end) {
  return first < line.size() ? trimmed(line.substr(first, end - first)) : "";
}

}  // namespace kickdrift
