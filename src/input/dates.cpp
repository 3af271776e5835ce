#include "input/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <string>

#include "input/text.hpp"

namespace kickdrift {

std::optional<Quad> julian_date(int year, int month, Quad day) {
  if (month < 1 || month > 12 || day < 1 || day >= 32 || year < -4712) {
    return std::nullopt;
  }
  const int whole_day = static_cast<int>(day);
  const bool gregorian = year * 10000 + month * 100 + whole_day >= 15821015;
  const int like_year = gregorian ? year : year % 4 == 0 ? 2000 : 2001;
  if (!(std::chrono::year(like_year) / month / whole_day).ok()) {
    return std::nullopt;
  }
  // Years start in March, so that the leap day comes last, and are counted from -4800.
  const int years = year + 4800 - (month < 3 ? 1 : 0);
  const int days = 365 * years + years / 4 + (153 * ((month + 9) % 12) + 2) / 5 - 32083;
  return days + (gregorian ? 38 - years / 100 + years / 400 : 0) + day - 0.5;
}

namespace {

/// Takes the parts of a date from the front of a text.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  bool skip(std::string_view marks) { return !take(marks).empty(); }
  std::string_view rest() const { return trimmed(rest_); }

  std::optional<int> whole(std::size_t least_digits, std::size_t most_digits) {
    const std::string_view digits = take("0123456789");
    if (digits.size() < least_digits || digits.size() > most_digits) {
      return std::nullopt;
    }
    return std::stoi(std::string(digits));
  }

  std::optional<Quad> decimal() { return parse_quad(take("0123456789.")); }

  std::optional<int> month() {
    constexpr std::array<std::string_view, 12> names = {
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    const std::string_view word = take("abcdefghijklmnopqrstuvwxyz");
    for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
      if (names[i].starts_with(word)) {
        return static_cast<int>(i) + 1;
      }
    }
    return word.empty() ? whole(1, 2) : std::nullopt;
  }

  /// "hh:mm" or "hh:mm:ss.s", as a fraction of a day.
  std::optional<Quad> time_of_day() {
    const auto hours = whole(1, 2);
    const int minutes = skip(":") ? whole(2, 2).value_or(-1) : -1;
    const auto seconds = skip(":") ? decimal() : Quad(0);
    if (!hours || minutes < 0 || !seconds || *hours > 24 || minutes > 59 || *seconds >= 61) {
      return std::nullopt;
    }
    return (*hours * 3600 + minutes * 60 + *seconds) / 86400;
  }

 private:
  std::string_view take(std::string_view characters) {
    const std::string_view part = rest_.substr(0, rest_.find_first_not_of(characters));
    rest_.remove_prefix(part.size());
    return part;
  }

  std::string_view rest_;
};

}  // namespace

std::optional<Quad> calendar_date(std::string_view text) {
  const std::string lower = lower_case(trimmed(text.substr(text.starts_with("A.D.") ? 4 : 0)));
  DateScanner scanner(lower);
  const int sign = scanner.skip("-") ? -1 : 1;
  const auto year = scanner.whole(sign < 0 ? 3 : 4, 4);
  const auto month = year && scanner.skip("-/. ") ? scanner.month() : std::nullopt;
  const auto day = month && scanner.skip("-/. ") ? scanner.decimal() : std::nullopt;
  if (!year || !month || !day) {
    return std::nullopt;
  }
  const auto date = julian_date(sign * *year, *month, *day);
  const bool timed = scanner.rest().find(':') != std::string_view::npos && scanner.skip("t ");
  const auto time = timed ? scanner.time_of_day() : Quad(0);
  const bool ended = scanner.rest().empty() || is_among(scanner.rest(), " z +00:00 utc ut tt tdb ");
  return date && time && ended ? std::optional(*date + *time) : std::nullopt;
}

bool looks_like_date(std::string_view text) {
  text = trimmed(text);
  for (const std::string_view mark : {"-", "/"}) {
    const std::vector<std::string_view> parts = split_at(text, mark);
    if (parts.size() != 3 || text.find(' ') != std::string_view::npos) {
      continue;
    }
    for (const auto& [year, month, day] : {std::array{0, 1, 2}, {2, 1, 0}, {2, 0, 1}}) {
      if (parts[year] >= "1800" && parts[year] < "2500" &&
          calendar_date(fmt::format("{}-{}-{}", parts[year], parts[month], parts[day]))) {
        return true;
      }
    }
  }
  return false;
}

std::optional<Quad> compact_date(Quad number) {
  if (!(number >= 1e7 && number < 3e7)) {
    return std::nullopt;
  }
  const int months = static_cast<int>(number) / 100;
  return julian_date(months / 100, months % 100, number - months * 100);
}

bool is_modified_beside(Quad date, Quad other) {
  // An MJD is below 1e5 until 2132, and these Julian dates run from 606 BC to AD 3501.
  return date < 1e5 && other > 1.5e6 && other < 3e6;
}

Quad days_between(Quad from, Quad to) {
  return to - from + (is_modified_beside(to, from) ? modified_julian_origin : 0) -
         (is_modified_beside(from, to) ? modified_julian_origin : 0);
}

bool same_epoch(Quad a, Quad b) {
  const Quad gap = days_between(a, b);
  return gap < 1e-8 && gap > -1e-8;
}

}  // namespace kickdrift
