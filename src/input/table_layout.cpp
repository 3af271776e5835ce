#include "input/table_layout.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

#include "input/cell.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "input/units.hpp"

namespace kickdrift {
namespace {

struct SampleLine {
  std::size_t number = 0;
  bool comment = false;
  std::string_view text;  ///< Without the mark of a comment.
};

/// Enough lines to hold any title, the header and some rows.
std::vector<SampleLine> sample_lines(std::string_view text, std::size_t skip) {
  constexpr std::size_t most_lines = 200;
  constexpr std::size_t most_comments = 20;  // A commented header is among the last of a run.
  std::vector<SampleLine> lines;
  std::size_t bytes = 0;
  std::size_t comments = 0;
  std::size_t plain = 0;
  for (std::size_t number = 1;
       !text.empty() && plain < most_lines && bytes < 4 * input_limits::table_line_bytes;
       ++number) {
    std::string_view line = take_line(text);
    if (number <= skip || is_blank_line(line)) {
      continue;
    }
    const bool comment = is_comment_line(line);
    comments = comment ? comments + 1 : 0;
    plain += comment ? 0 : 1;
    if (comments > most_comments) {
      bytes -= lines[lines.size() - most_comments].text.size();
      lines.erase(lines.end() - most_comments);
    }
    if (comment) {
      line.remove_prefix(std::min(line.size(), line.find_first_not_of("#%!/ ")));
    }
    bytes += line.size();
    lines.push_back({number, comment, line});
  }
  return lines;
}

struct SplitLine {
  SampleLine source;
  Cells cells;
  std::size_t numbers = 0;
  std::size_t filled = 0;
  std::size_t width = 0;         ///< Up to the last filled cell.
  std::size_t number_width = 0;  ///< Up to the last number.
};

SplitLine split_line(const SampleLine& source, char delimiter) {
  SplitLine line{source, {}};
  std::string_view text = source.text;
  take_record(text, delimiter, line.cells);
  line.cells.resize(std::min(line.cells.size(), input_limits::table_columns + 1));
  for (std::size_t i = 0; i < line.cells.size(); ++i) {
    if (!line.cells[i].empty()) {
      ++line.filled;
      line.width = i + 1;
    }
    if (number_forms(line.cells[i]).any()) {
      ++line.numbers;
      line.number_width = i + 1;
    }
  }
  return line;
}

std::string_view without_brackets(std::string_view cell) {
  const bool bracketed = cell.size() >= 2 && (cell[0] == '[' || cell[0] == '(');
  return bracketed ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

bool is_unit_row(const SplitLine& line, const SplitLine& above) {
  if (line.numbers > 0 || above.numbers > 0 || above.filled < line.filled || above.width < 2 ||
      above.cells.size() != line.cells.size()) {
    return false;
  }
  const auto units = std::count_if(line.cells.begin(), line.cells.end(), [](std::string_view cell) {
    return cell == "-" || cell != without_brackets(cell) || find_unit(cell);
  });
  return 3 * static_cast<std::size_t>(units) > 2 * line.filled;
}

/// How the lines look when split at one delimiter.
class LayoutTrial {
 public:
  LayoutTrial(const std::vector<SampleLine>& sample, char delimiter) : delimiter_(delimiter) {
    std::vector<std::size_t> counts;
    for (const SampleLine& source : sample) {
      const SplitLine& line = lines_.emplace_back(split_line(source, delimiter));
      if (!source.comment && line.numbers > 0) {
        counts.push_back(line.numbers);
        numbers_ += line.numbers;
        words_ += line.filled - line.numbers;
      }
    }
    if (counts.empty()) {
      return;
    }
    // A title may hold a number or two, so the rows are known by having as many as most lines.
    std::sort(counts.begin(), counts.end());
    while (lines_[row_].source.comment || lines_[row_].numbers < counts[counts.size() / 2]) {
      ++row_;
    }
    find_header();
  }

  bool has_rows() const { return numbers_ > 0; }

  /// The greatest is the best.
  auto merit(const TableOptions& options) const {
    const bool fits =
        has_rows() && (options.columns.empty() ? header_ && fits_rows(lines_[*header_])
                                               : lines_[row_].width == options.columns.size());
    return std::tuple(fits && lines_[row_].cells.size() > 1, fits, numbers_,
                      -static_cast<std::ptrdiff_t>(words_));
  }

  /// A header may be written with another delimiter than its rows, or after "Columns:".
  void retry_header() {
    const auto is_cut_wrongly = [](std::string_view cell) {
      return cell.ends_with(',') || cell.ends_with(';');
    };
    if (header_ &&
        (delimiter_ != ' ' || std::none_of(lines_[*header_].cells.begin(),
                                           lines_[*header_].cells.end(), is_cut_wrongly))) {
      return;
    }
    for (std::size_t i = 0; i < row_; ++i) {
      lines_[i] = split_to_fit(lines_[i]);
    }
    find_header();
  }

  TableLayout layout(const Place& file, const TableOptions& options) const {
    const SplitLine& row = lines_[row_];
    TableLayout layout{.delimiter = delimiter_, .header = options.columns, .units = {}};
    layout.least_width = row.number_width;
    if (!options.columns.empty()) {
      const auto first = std::find_if(lines_.begin(), lines_.end(), [&](const SplitLine& line) {
        return !line.source.comment && line.numbers > 0 &&
               (&line == &row || line.cells.size() == row.cells.size());
      });
      layout.first_line = first->source.number;
      return layout;
    }
    if (!header_) {
      file.at_line(row.source.number)
          .fail(
              "the table has no header above this row, so its {} columns are ambiguous; add one, "
              "or name them with the key 'columns', as in {{ file = \"...\", columns = [\"m\", "
              "\"x\", \"y\", ...] }}",
              row.width);
    }
    const SplitLine& header = lines_[*header_];
    layout.header_line = header.source.number;
    layout.first_line = lines_[*header_ + (has_units_ ? 1 : 0)].source.number + 1;
    for (std::size_t i = 0; i < header.width; ++i) {
      layout.header.push_back(cell_text(header.cells[i]));
      if (has_units_) {
        layout.units.emplace_back(without_brackets(lines_[*header_ + 1].cells[i]));
      }
    }
    return layout;
  }

 private:
  bool fits_rows(const SplitLine& line) const {
    return line.cells.size() == lines_[row_].cells.size() || line.width == lines_[row_].width;
  }

  SplitLine split_to_fit(const SplitLine& line) const {
    const std::string_view text = line.source.text;
    for (const std::string_view names : {text.substr(text.find(':') + 1), text}) {
      for (const char delimiter : std::string_view(",;|\t ")) {
        SplitLine other = split_line({line.source.number, line.source.comment, names}, delimiter);
        if (other.numbers == 0 && other.filled == other.width &&
            other.width == lines_[row_].width) {
          return other;
        }
      }
    }
    return line;
  }

  /// The nearest line of words above the rows. One that fits them is best, a comment next.
  void find_header() {
    int best = 0;
    for (std::size_t i = row_; best < 3 && i-- > 0;) {
      const SplitLine& line = lines_[i];
      if (line.numbers > 0 || 2 * line.filled < lines_[row_].numbers ||
          (i > 0 && is_unit_row(line, lines_[i - 1]))) {
        continue;
      }
      const int rank =
          fits_rows(line) ? (line.source.comment ? 2 : 3) : (line.source.comment ? 0 : 1);
      if (rank > best) {
        best = rank;
        header_ = i;
      }
    }
    has_units_ = header_ && is_unit_row(lines_[*header_ + 1], lines_[*header_]);
  }

  char delimiter_;
  std::vector<SplitLine> lines_;
  std::size_t numbers_ = 0;
  std::size_t words_ = 0;
  std::size_t row_ = 0;  ///< The first typical row.
  std::optional<std::size_t> header_;
  bool has_units_ = false;
};

}  // namespace

bool is_comment_line(std::string_view line) {
  line = trimmed(line);
  for (const std::string_view error :
       {"#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#WERT!", "#NV"}) {
    if (line.starts_with(error)) {
      return false;  // A spreadsheet's failed formula in the first cell.
    }
  }
  // A spreadsheet quotes a comment that holds its delimiter.
  return line.substr(0, 1).find_first_of("#%!") == 0 || line.starts_with("//") ||
         line.starts_with("\"# ");
}

bool is_blank_line(std::string_view line) {
  return trimmed(line).find_first_not_of(" \t,;|\"-=:+*_") == std::string_view::npos;
}

TableLayout detect_layout(std::string_view text, const Place& file, const TableOptions& options) {
  std::vector<SampleLine> sample = sample_lines(text, options.skip_lines);
  std::string delimiters = options.delimiter != 0 ? std::string(1, options.delimiter) : "\t;,| ";
  if (!sample.empty() && sample[0].text.size() == 5 && sample[0].text.starts_with("sep=")) {
    delimiters = options.delimiter != 0 ? options.delimiter : sample[0].text[4];  // Excel's hint.
    sample.erase(sample.begin());
  }
  std::optional<LayoutTrial> best;
  for (const char delimiter : delimiters) {
    LayoutTrial trial(sample, delimiter);
    if (!best || trial.merit(options) > best->merit(options)) {
      best = std::move(trial);
    }
  }
  if (sample.size() < 2 && !best->has_rows()) {
    file.fail("the table has no rows");
  }
  if (!best->has_rows()) {
    file.fail(
        "the table has no row of numbers near its start; if a long preamble hides them, "
        "set the key 'skip_lines'");
  }
  best->retry_header();
  return best->layout(file, options);
}

}  // namespace kickdrift
