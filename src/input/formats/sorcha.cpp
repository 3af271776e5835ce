// The orbit files of Sorcha (Merritt et al. 2025), in au, days and degrees.

#include <algorithm>

#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

bool has_sorcha_word(std::string_view text, std::size_t line, std::string_view choices) {
  const auto lines = content_lines(text, "#", line + 1);
  return lines.size() > line &&
         std::ranges::any_of(split_at(lines[line].text, " \t,;|\""),
                             [&](std::string_view word) { return is_among(word, choices); });
}

}  // namespace

BodyTableOptions with_sorcha_defaults(std::string_view text, BodyTableOptions options) {
  for (const char* key : {"x", "y", "z", "vx", "vy", "vz", "a", "q"}) {
    options.units.emplace(key, key[0] == 'v' ? "au/d" : "au");
  }
  for (const auto& [key, heading] : {std::pair{"name", "ObjID"}, {"tp", "t_p_MJD_TDB"}}) {
    if (has_sorcha_word(text, 0, fmt::format(" {} ", heading))) {
      options.headings.emplace(key, heading);
    }
  }
  // The table warns of barycentric rows that are placed about one body.
  options.is_heliocentric = !has_sorcha_word(text, 1, " BCART BKEP BCOM ");
  return options;
}

FileFormat sorcha_format() {
  return {"sorcha",
          [](std::string_view text) {
            return has_sorcha_word(text, 0, " ObjID ") && has_sorcha_word(text, 0, " FORMAT ");
          },
          nullptr};
}

}  // namespace kickdrift
