// pl.in and tp.in of Swifter and Swiftest. Which lines a body has is set in param.in, but also
// shows in how many words they have.

#include <algorithm>
#include <cmath>

#include "input/cell.hpp"
#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

std::vector<std::string_view> swifter_words(const NumberedLine& line) {
  return split_at(line.text.substr(0, line.text.find('!')), " \t,");
}

bool is_swifter(std::string_view text) {
  const auto lines = content_lines(text, "!#", 4);
  const auto has = [&](std::size_t line, std::size_t least, std::size_t most) {
    return least <= swifter_words(lines[line]).size() && swifter_words(lines[line]).size() <= most;
  };
  return lines.size() == 4 && has(0, 1, 1) && has(1, 1, 3) && has(2, 1, 3) && has(3, 3, 3) &&
         swifter_words(lines[0])[0].find_first_not_of("0123456789") == std::string_view::npos &&
         (has(1, 1, 1) || number_forms(swifter_words(lines[1])[1]).point);
}

/// The file has none, but the GM of a Sun shows them. Otherwise they are the run's.
std::pair<std::string, std::string> swifter_units(double central_gm) {
  const auto is = [&](double sun) { return std::abs(central_gm / sun - 1) < 1e-3; };
  using Names = std::pair<std::string, std::string>;
  return is(2.9591e-4)   ? Names{"au", "d"}
         : is(39.477)    ? Names{"au", "yr"}
         : is(1.3271e20) ? Names{"m", "s"}
                         : Names{};
}

Translation translate_swifter(std::string_view text, const Place& file,
                              const BodyTableOptions& options) {
  const auto lines = content_lines(text, "!#");
  if (lines.size() < 2 || swifter_words(lines[0]).size() != 1) {
    file.fail("a Swifter file has the number of its bodies on a line, and then the bodies");
  }
  const Place top = file.at_line(lines[0].number);
  const Quad count = fortran_number(swifter_words(lines[0])[0], top);
  const auto central = swifter_words(lines[1]);
  const bool has_masses = central.size() > 1;
  Translation rows(file, {"name"});
  rows.is_heliocentric = !has_masses;  // pl.in has the star itself.
  rows.units = has_masses ? swifter_units(static_cast<double>(
                                fortran_number(central[1], file.at_line(lines[1].number))))
                          : options.earlier.units;
  const auto [length, time] = rows.units;
  const auto column = [&, is_known = !length.empty()](const char* name, const std::string& unit) {
    rows.columns.push_back(is_known ? fmt::format("{} [{}]", name, unit) : name);
  };
  column("gm", length + "^3/" + time + "^2");
  for (const char* name : {"radius", "x", "y", "z", "vx", "vy", "vz"}) {
    column(name, name[0] == 'v' ? fmt::format("{}/{}", length, time) : length);
  }
  if (rows.units.first.empty() && options.earlier.is_empty) {
    rows.warnings.push_back(
        top.say("a Swifter file does not give its units, so they are taken as the run's"));
  }

  const auto is_radius = [&](const NumberedLine& line) {
    return has_masses && swifter_words(line).size() == 1;
  };
  // Swiftest can add moments of inertia and a spin.
  const auto others = std::ranges::count_if(lines.begin() + 1, lines.end(), std::not_fn(is_radius));
  const std::size_t extra = others == 5 * count ? 2 : 0;
  if (others != (3 + extra) * count) {
    top.fail(
        "the file is said to hold {} bodies, but has {} lines for them besides any radii, not "
        "three each; mend the count, or the body that lacks a line",
        static_cast<double>(count), others);
  }
  for (std::size_t at = 1; at < lines.size(); at += extra) {
    const NumberedLine head = lines[at++];
    const auto words = swifter_words(head);
    if (has_masses ? words.size() < 2 || words.size() > 3 : words.size() != 1) {
      file.at_line(head.number)
          .fail("expected a body's {} here",
                has_masses ? "name, GM and perhaps Hill radius" : "name alone");
    }
    std::vector<std::string_view> numbers = {has_masses ? words[1] : "0", "0"};
    if (at < lines.size() && is_radius(lines[at])) {
      numbers[1] = swifter_words(lines[at++])[0];
    }
    for (const char* part : {"position", "velocity"}) {
      const NumberedLine line = at < lines.size() ? lines[at++] : NumberedLine{"", head.number};
      const auto vector = swifter_words(line);
      if (vector.size() != 3) {
        file.at_line(line.number)
            .fail("expected the three numbers of the {} of {}", part, shown(words[0]));
      }
      for (const std::string_view word : vector) {
        fortran_number(numbers.emplace_back(word), file.at_line(line.number));
      }
    }
    rows.add(head.number, words[0], numbers);
  }
  return rows;
}

}  // namespace

FileFormat swifter_format() {
  return {"swifter", is_swifter, translate_swifter};
}

}  // namespace kickdrift
