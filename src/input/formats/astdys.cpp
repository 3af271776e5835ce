// The one-line catalogues of AstDyS and NEODyS, in OrbFit's format OEF 2.0.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "input/dates.hpp"
#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// e, inc, node, peri and the mean anomaly, from e sin and e cos of the perihelion's longitude,
/// tan(inc / 2) sin and cos of the node, and the mean longitude.
std::array<double, 5> from_equinoctial(const std::array<double, 5>& given) {
  const auto [h, k, p, q, longitude] = given;
  constexpr double degrees = 180 / std::numbers::pi;
  const double perihelion = std::atan2(h, k) * degrees;
  const double node = std::atan2(p, q) * degrees;
  return {std::hypot(h, k), 2 * std::atan(std::hypot(p, q)) * degrees, node, perihelion - node,
          longitude - perihelion};
}

Translation translate_astdys(std::string_view text, const Place& file,
                             const BodyTableOptions& /*options*/) {
  const auto lines = content_lines(text, "!#");
  Translation rows(file, {"name", "epoch", "a [au]", "e", "inc [deg]", "node [deg]", "peri [deg]",
                          "mean_anomaly [deg]", "H", "G"});
  std::string kind;
  auto line = lines.begin();
  for (; line != lines.end() && !trimmed(line->text).starts_with("END_OF_HEADER"); ++line) {
    const auto words = split_at(line->text.substr(0, line->text.find('!')), " \t='");
    const std::string entry = lower_case(joined({words.begin(), words.end()}, " "));
    if (entry == "elem kep" || entry == "elem equ") {
      kind = entry;
    } else if (entry == "refsys eclm j2000" || entry == "refsys equm j2000") {
      rows.plane = entry == "refsys eclm j2000" ? ecliptic_of_j2000 : "equator of J2000";
    } else if (entry != "rectype 1l" && !entry.starts_with("format")) {
      file.at_line(line->number)
          .fail(
              "of AstDyS's files only one-line catalogues are read, with KEP or EQU elements of "
              "J2000; download a .cat file");
    }
  }
  if (line == lines.end() || kind.empty()) {
    file.fail(
        "an AstDyS catalogue needs its header, with 'elem' and END_OF_HEADER; keep all of it");
  }
  for (++line; line != lines.end(); ++line) {
    const Place place = file.at_line(line->number);
    const std::string_view row = trimmed(line->text);
    const bool is_quoted = row[0] == '\'';
    const std::size_t end = is_quoted ? row.rfind('\'') : row.find_first_of(" \t");
    auto numbers = split_at(row.substr(std::min(end, row.size() - 1) + 1), " \t");
    if (end == 0 || numbers.size() < 7) {
      place.fail("expected a name, an epoch and six elements; is the line cut short?");
    }
    numbers.resize(9);
    std::array<std::string, 6> own = {
        number_text(fortran_number(numbers[0], place) + modified_julian_origin)};
    numbers[0] = own[0];
    if (kind == "elem equ") {
      std::array<double, 5> given{};
      std::transform(&numbers[2], &numbers[7], given.begin(), [&](std::string_view word) {
        return static_cast<double>(fortran_number(word, place));
      });
      std::ranges::transform(from_equinoctial(given), own.begin() + 1, number_text);
      std::copy(own.begin() + 1, own.end(), &numbers[2]);
    }
    rows.add(line->number, columns_between(row, is_quoted ? 1 : 0, end), numbers, 7);
  }
  return rows;
}

}  // namespace

FileFormat astdys_format() {
  return {"astdys",
          [](std::string_view text) {
            const std::string_view start = text.substr(0, 2000);
            return start.find("OEF") != start.npos && start.find("END_OF_HEADER") != start.npos;
          },
          translate_astdys};
}

}  // namespace kickdrift
