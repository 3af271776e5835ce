#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/cell.hpp"
#include "input/table_layout.hpp"
#include "input/unit_notes.hpp"

namespace kickdrift {

/// Rows and columns of text, however they were saved. It points into the text, which must outlive
/// it, and splits a row only when asked, so unused columns cost no memory.
class Table {
 public:
  struct Row {
    Cells cells;  ///< One for each column.
    Place place;
  };

  Table(std::string_view text, const Place& file, const TableOptions& options);

  const std::vector<Heading>& columns() const { return columns_; }
  const Place& header_place() const { return header_place_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// All that is above the first row.
  std::string_view preamble() const { return preamble_; }
  const std::vector<UnitMention>& unit_mentions() const { return unit_mentions_; }
  std::size_t rows() const { return starts_.size(); }

  void read_row(std::size_t index, Row& row) const;

  /// Refuses a cell that is empty, is not a finite number, or has an ambiguous decimal mark.
  Quad number(const Row& row, std::size_t column) const;

  /// Nothing, or one of the usual marks of a missing value.
  static bool is_missing(std::string_view cell);

 private:
  struct Start {
    std::size_t offset = 0;
    std::size_t line = 0;
  };

  void index_rows();
  std::string without_header() const;
  bool is_numbered_row(std::string_view line) const;
  void refuse_total_row() const;
  void check_width(const Cells& cells, const Place& place) const;
  char decimal_for(std::string_view cell, const Place& place) const;
  NumberForms find_evidence() const;

  std::string_view text_;
  std::string_view preamble_;
  Place file_;
  Place header_place_;
  char decimal_;
  TableLayout layout_;
  std::vector<Heading> columns_;
  std::vector<UnitMention> unit_mentions_;
  std::vector<Start> starts_;
  std::vector<std::string> warnings_;
  /// The marks that some cell proves to be decimal. Sought at the first ambiguous cell.
  mutable std::optional<NumberForms> evidence_;
};

}  // namespace kickdrift
