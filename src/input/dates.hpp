#pragma once

#include <optional>
#include <string_view>

#include "core/quad.hpp"

namespace kickdrift {

/// The Julian date at which the modified ones start.
inline constexpr double modified_julian_origin = 2400000.5;

/// None if there is no such day.
std::optional<Quad> julian_date(int year, int month, Quad day);

/// The Julian date of "2023-06-07.5", "2023-06-07T12:00:00" or "2023 Jun 7". The year comes first.
/// As at JPL, a date before 1582-10-15 is in the Julian calendar.
std::optional<Quad> calendar_date(std::string_view text);

/// Whether a text is a date of our times, its parts in any order: "2030-01-15", "15/1/2030".
bool looks_like_date(std::string_view text);

/// The Julian date of a number YYYYMMDD.d. No Julian date in use has eight digits.
std::optional<Quad> compact_date(Quad number);

/// Whether `date` is too small to be on the scale of `other`, a Julian date.
bool is_modified_beside(Quad date, Quad other);

/// Allows for one of the two being a modified Julian date.
Quad days_between(Quad from, Quad to);

/// Within a millisecond, since a Julian date may have passed through a double.
bool same_epoch(Quad a, Quad b);

}  // namespace kickdrift
