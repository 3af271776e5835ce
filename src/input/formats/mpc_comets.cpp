// The Minor Planet Center's export format for comet orbits: CometEls.txt.

#include <algorithm>

#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// By the kind of orbit, and the decimal points of the day, e and the inclination.
bool is_comet_row(std::string_view line) {
  return line.size() >= 79 && std::string_view("ACDIPX").find(line[4]) != std::string_view::npos &&
         line[24] == '.' && line[42] == '.' && line[74] == '.';
}

Translation translate_comets(std::string_view text, const Place& file,
                             const BodyTableOptions& /*options*/) {
  Translation rows(file, {"name", "epoch", "tp [d]", "q [au]", "e", "peri [deg]", "node [deg]",
                          "inc [deg]", "H"});
  rows.plane = ecliptic_of_j2000;
  for (const NumberedLine& line : content_lines(text, "#")) {
    const Place place = file.at_line(line.number);
    const auto cell = std::bind_front(columns_between, line.text);
    if (!is_comet_row(line.text)) {
      place.fail(
          "this line lacks the fixed columns of the MPC's comets; is it cut short, or have its "
          "spaces been changed?");
    }
    const auto whole = [&](std::size_t first, std::size_t end) {
      return static_cast<int>(std::clamp<Quad>(fortran_number(cell(first, end), place), -1e5, 1e5));
    };
    const std::string perihelion =
        date_text(whole(13, 18), whole(18, 21), fortran_number(cell(21, 29), place), place);
    // An unperturbed orbit has no epoch, and holds best at its perihelion.
    const std::string epoch =
        cell(80, 90).empty() ? perihelion : compact_date_text(cell(80, 90), place);
    rows.add(line.number, cell(102, 158).empty() ? cell(0, 12) : cell(102, 158),
             {epoch, perihelion, cell(29, 40), cell(40, 50), cell(50, 60), cell(60, 70),
              cell(70, 80), cell(90, 95)},
             7);
  }
  return rows;
}

}  // namespace

FileFormat mpc_comets_format() {
  return {"mpc-comets",
          [](std::string_view text) {
            return std::ranges::any_of(content_lines(text, "#", 10), is_comet_row,
                                       &NumberedLine::text);
          },
          translate_comets};
}

}  // namespace kickdrift
