// The Minor Planet Center's export format for minor-planet orbits: MPCORB.DAT, NEA.txt and the
// like.

#include <algorithm>

#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// By the decimal points of the mean anomaly, the inclination, e and a.
bool is_mpcorb_row(std::string_view line) {
  return line.size() >= 103 && line[29] == '.' && line[62] == '.' && line[71] == '.' &&
         line[95] == '.';
}

/// "K205V" is 2020-05-31: the century, the month and the day count on from 9 with letters.
std::string unpacked_date(std::string_view packed, const Place& place) {
  const auto digit = [&](std::size_t i) {
    const std::size_t value = std::string_view("0123456789ABCDEFGHIJKLMNOPQRSTUV").find(packed[i]);
    if (value == std::string_view::npos || ((i == 1 || i == 2) && value > 9)) {
      place.fail("{} is not a packed date such as K205V; mend the epoch", shown(packed));
    }
    return static_cast<int>(value);
  };
  return date_text(100 * digit(0) + 10 * digit(1) + digit(2), digit(3), digit(4), place);
}

Translation translate_mpcorb(std::string_view text, const Place& file,
                             const BodyTableOptions& /*options*/) {
  Translation rows(file, {"name", "epoch", "mean_anomaly [deg]", "peri [deg]", "node [deg]",
                          "inc [deg]", "e", "a [au]", "H", "G", "observations", "oppositions"});
  rows.plane = ecliptic_of_j2000;
  const auto lines = content_lines(text, "#");
  rows.text.reserve(130 * lines.size());
  // The whole catalogue has a preface, which ends with a rule.
  const auto first = std::ranges::find_if(lines, is_mpcorb_row, &NumberedLine::text);
  const auto rule = std::find_if(lines.begin(), first,
                                 [](const auto& line) { return line.text.starts_with("-----"); });
  std::string_view packed;
  std::string epoch;
  for (auto line = rule != first ? rule + 1 : lines.begin(); line != lines.end(); ++line) {
    const auto cell = std::bind_front(columns_between, line->text);
    if (!is_mpcorb_row(line->text)) {
      file.at_line(line->number)
          .fail(
              "this line lacks the fixed columns of MPCORB; is it cut short, or have its spaces "
              "been changed?");
    }
    if (const std::string_view own = line->text.substr(20, 5); own != packed) {
      epoch = unpacked_date(packed = own, file.at_line(line->number));
    }
    rows.add(line->number, cell(166, 194).empty() ? cell(0, 7) : cell(166, 194),
             {epoch, cell(25, 36), cell(36, 47), cell(47, 58), cell(58, 69), cell(69, 80),
              cell(91, 104), cell(8, 13), cell(14, 19), cell(117, 122), cell(123, 126)},
             7);
  }
  return rows;
}

}  // namespace

FileFormat mpcorb_format() {
  return {"mpcorb",
          [](std::string_view text) {
            return std::ranges::any_of(content_lines(text, "#", 100), [](const NumberedLine& line) {
              return is_mpcorb_row(line.text) && line.text[19] == ' ' && line.text[20] >= 'I' &&
                     line.text[20] <= 'L';
            });
          },
          translate_mpcorb};
}

}  // namespace kickdrift
