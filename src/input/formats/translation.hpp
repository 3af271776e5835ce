// Another program's file is translated into CSV, line for line. Units, dates, epochs and the keys
// of a table's description then work as in any table, and errors name the file's own lines.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/body_source.hpp"

namespace kickdrift {

class Translation {
 public:
  Translation(const Place& file, std::vector<std::string> names)
      : columns(std::move(names)), file_(file) {}

  /// The columns after the name take `numbers`, of which the first `required` may not be empty.
  void add(std::size_t line, std::string_view name, const std::vector<std::string_view>& numbers,
           std::size_t required = SIZE_MAX);

  std::vector<std::string> columns;
  std::string text;
  std::size_t first_line = 0;  ///< 0 while there is no row.
  bool is_heliocentric = true;
  std::string plane;
  std::pair<std::string, std::string> units;  ///< Of length and time, where they were inferred.
  std::vector<std::string> warnings;

 private:
  Place file_;
  std::size_t lines_ = 0;
};

struct NumberedLine {
  std::string_view text;
  std::size_t number = 0;
};

/// But for blank ones, and those that start with any of `comment_marks`. At most `most`.
std::vector<NumberedLine> content_lines(std::string_view text, std::string_view comment_marks,
                                        std::size_t most = SIZE_MAX);

/// Throws InputError unless it is a finite number, as Fortran writes them.
Quad fortran_number(std::string_view word, const Place& place);

/// To 18 digits, which hold a Julian date to a microsecond.
std::string number_text(Quad number);

/// The Julian date as text. Throws InputError if there is no such day.
std::string date_text(int year, int month, Quad day, const Place& place);

/// Of a number YYYYMMDD.d, whose year may be short or negative.
std::string compact_date_text(std::string_view word, const Place& place);

/// The characters from `first` up to `end`, counted from 0, without padding.
std::string_view columns_between(std::string_view line, std::size_t first, std::size_t end);

}  // namespace kickdrift
