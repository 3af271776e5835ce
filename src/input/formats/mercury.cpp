// big.in and small.in of Mercury6 (Chambers 1999), as its subroutine mio_in reads them.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "input/formats/formats.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

class MercuryReader {
 public:
  MercuryReader(std::string_view text, const Place& file, const BodyTableOptions& options)
      : lines_(content_lines(text, ")")),
        file_(file),
        rows_(file, {"name", "m [Msun]", "radius [cm]", "epoch"}) {
    const std::string style =
        lines_.empty() ? "" : lower_case(last_word(lines_[next_++]).substr(0, 3));
    if (style == "car") {
      rows_.columns.insert(rows_.columns.end(),
                           {"x [au]", "y [au]", "z [au]", "vx [au/d]", "vy [au/d]", "vz [au/d]"});
    } else if (style == "ast" || style == "com") {
      rows_.columns.insert(rows_.columns.end(),
                           {style == "ast" ? "a [au]" : "q [au]", "e", "inc [deg]", "peri [deg]",
                            "node [deg]", style == "ast" ? "mean_anomaly [deg]" : "tp [d]"});
    } else {
      place().fail("a Mercury file starts with its style: Cartesian, Asteroidal or Cometary");
    }
    // Only big.in has this line. Small bodies take its epoch unless they have their own.
    const bool is_big =
        next_ < lines_.size() && lower_case(trimmed(lines_[next_].text)).starts_with("epoch");
    if (is_big) {
      const std::string_view word = last_word(lines_[next_++]);
      epoch_ = number_text(fortran_number(word, place()));
    } else if (const auto known = options.epoch ? options.epoch : options.earlier.epoch) {
      epoch_ = number_text(*known);
    }
    needs_epoch_ = style == "com";
  }

  Translation read() && {
    while (next_ < lines_.size()) {
      read_body();
    }
    if (has_dated_ && undated_) {
      undated_->fail("this body has no ep=, while others do; list big.in first, or set 'epoch'");
    }
    rows_.columns[3] = has_dated_ ? "epoch" : "";
    return std::move(rows_);
  }

 private:
  static std::string_view last_word(const NumberedLine& line) {
    const auto words = split_at(line.text, " \t=");
    return words.empty() ? "" : words.back();
  }

  /// Of the line last taken.
  Place place() const { return next_ > 0 ? file_.at_line(lines_[next_ - 1].number) : file_; }

  void read_body() {
    const NumberedLine head = lines_[next_++];
    const auto words = split_at(head.text, " \t=");
    if (words.size() % 2 == 0) {
      place().fail(
          "expected a body's name, and then pairs such as m=1e-3; has the body above more than "
          "nine numbers?");
    }
    std::string_view mass = "0";
    Quad density = 1;
    std::string epoch = epoch_;
    for (std::size_t k = 1; k < words.size(); k += 2) {
      const std::string key = lower_case(words[k]);
      const Quad value = fortran_number(words[k + 1], place());
      if (key[0] == 'm') {
        mass = words[k + 1];
      } else if (key[0] == 'd') {
        density = value;
      } else if (key.starts_with("ep")) {
        epoch = number_text(value);
      } else if (key[0] == 'b' || is_among(key, " a1 a2 a3 ")) {
        warn_of_force(key, value);
      } else if (key[0] != 'r') {  // That is the reach of an encounter, in Hill radii.
        place().fail("{} is not a key of Mercury, which has m, r, d, ep, a1, a2, a3 and b",
                     shown(words[k]));
      }
    }
    if (!(density > 0)) {
      place().fail("the density d must be above zero");
    }
    if (epoch.empty() && needs_epoch_) {
      place().fail("a time of perihelion needs an epoch; list big.in first, or set 'epoch'");
    }
    has_dated_ |= !epoch.empty();
    undated_ = epoch.empty() && !undated_ ? place() : undated_;

    constexpr double sun_in_grams = 1.9891e33;  // Mercury's own.
    const auto volume = static_cast<double>(fortran_number(mass, place()) * sun_in_grams / density);
    const std::string radius = number_text(std::cbrt(volume * 3 / (4 * std::numbers::pi)));
    std::vector<std::string_view> numbers = read_numbers(words[0]);
    numbers.resize(6);  // The rest is the spin.
    numbers.insert(numbers.begin(), {mass, radius, epoch.empty() ? "0" : std::string_view(epoch)});
    rows_.add(head.number, words[0], numbers);
  }

  /// A list-directed read: over any lines, and with repeats such as 3*0.
  std::vector<std::string_view> read_numbers(std::string_view name) {
    std::vector<std::string_view> numbers;
    while (numbers.size() < 9) {
      if (next_ == lines_.size()) {
        place().fail("the file ends within {}, which needs nine numbers", shown(name));
      }
      for (std::string_view word : split_at(lines_[next_++].text, " \t,")) {
        Quad repeats = 1;
        if (const std::size_t star = word.find('*'); star != word.npos && numbers.size() < 9) {
          repeats = fortran_number(word.substr(0, star), place());
          word.remove_prefix(star + 1);
        }
        for (int k = 0; k < repeats && numbers.size() < 9; ++k) {
          fortran_number(numbers.emplace_back(word), place());
        }
      }
    }
    return numbers;
  }

  void warn_of_force(const std::string& key, Quad value) {
    if (value != 0 && rows_.warnings.empty()) {
      rows_.warnings.push_back(place().say(
          "{} is not applied; add a [[force]] of the kind 'nongravitational' or 'radiation'",
          shown(key)));
    }
  }

  std::vector<NumberedLine> lines_;
  std::size_t next_ = 0;
  Place file_;
  Translation rows_;
  std::string epoch_;
  bool needs_epoch_ = false;
  bool has_dated_ = false;
  std::optional<Place> undated_;
};

}  // namespace

FileFormat mercury_format() {
  return {"mercury",
          [](std::string_view text) {
            const auto first = content_lines(text, ")", 1);
            return trimmed(text).starts_with(")O+_06") ||
                   (!first.empty() && trimmed(first[0].text).starts_with("style") &&
                    first[0].text.find('=') != std::string_view::npos);
          },
          [](std::string_view text, const Place& file, const BodyTableOptions& options) {
            return MercuryReader(text, file, options).read();
          }};
}

}  // namespace kickdrift
