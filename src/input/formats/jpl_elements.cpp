// ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET of JPL. A rule under the header marks the
// columns.

#include <algorithm>
#include <map>

#include "input/dates.hpp"
#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

bool is_jpl_header(const NumberedLine& header, const NumberedLine& rule) {
  const auto words = split_at(header.text, " ");
  return std::ranges::count(words, "Epoch") == 1 && std::ranges::count(words, "Node") == 1 &&
         header.text.find(" Ref") != std::string_view::npos &&
         rule.text.find_first_not_of("- ") == std::string_view::npos;
}

Translation translate_jpl_elements(std::string_view text, const Place& file,
                                   const BodyTableOptions& /*options*/) {
  const auto lines = content_lines(text, "#");
  if (lines.size() < 2 || !is_jpl_header(lines[0], lines[1])) {
    file.fail("a JPL ELEMENTS file starts with its header and a rule of dashes; keep both lines");
  }
  const std::map<std::string_view, std::string> headings = {{"Epoch", "epoch"},
                                                            {"a", "a [au]"},
                                                            {"q", "q [au]"},
                                                            {"e", "e"},
                                                            {"i", "inc [deg]"},
                                                            {"w", "peri [deg]"},
                                                            {"Node", "node [deg]"},
                                                            {"M", "mean_anomaly [deg]"},
                                                            {"Tp", "tp [d]"},
                                                            {"H", "H"},
                                                            {"G", "G"}};
  const auto words = split_at(lines[0].text, " ");
  const auto dashes = split_at(lines[1].text, " ");
  // All before the epoch is the name, under one run of dashes or two.
  const auto count = static_cast<std::size_t>(words.end() - std::ranges::find(words, "Epoch"));
  Translation rows(file, {"name"});
  rows.plane = ecliptic_of_j2000;
  std::vector<std::size_t> ends;
  for (std::size_t k = 0; k < count; ++k) {
    const auto heading = headings.find(words[words.size() - count + k]);
    if (dashes.size() <= count || (k + 1 < count && heading == headings.end())) {
      file.at_line(lines[0].number)
          .fail("this is not a header that JPL writes; keep it as it came");
    }
    const std::string_view before = dashes[dashes.size() - count + k - 1];
    ends.push_back(before.data() + before.size() - lines[1].text.data());
    if (k + 1 < count) {
      rows.columns.push_back(heading->second);
    }
  }
  for (auto line = lines.begin() + 2; line != lines.end(); ++line) {
    const Place place = file.at_line(line->number);
    std::vector<std::string_view> numbers;
    std::string perihelion;
    for (std::size_t k = 1; k < ends.size(); ++k) {
      if (line->text.size() < ends[k] || line->text[ends[k - 1]] != ' ' ||
          line->text[ends[k] - 1] == ' ') {
        place.fail(
            "the cells do not lie under the header's; is the line cut short, or have its spaces "
            "been changed?");
      }
      numbers.push_back(columns_between(line->text, ends[k - 1], ends[k]));
      if (rows.columns[k] == "tp [d]") {
        numbers.back() = perihelion = compact_date_text(numbers.back(), place);
      }
    }
    const std::string epoch =
        number_text(fortran_number(numbers[0], place) + modified_julian_origin);
    numbers[0] = epoch;
    rows.add(line->number, columns_between(line->text, 0, ends[0]), numbers);
  }
  return rows;
}

}  // namespace

FileFormat jpl_elements_format() {
  return {"jpl-elements",
          [](std::string_view text) {
            const auto lines = content_lines(text, "#", 2);
            return lines.size() == 2 && is_jpl_header(lines[0], lines[1]);
          },
          translate_jpl_elements};
}

}  // namespace kickdrift
