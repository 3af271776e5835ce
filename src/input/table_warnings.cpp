#include "input/table_warnings.hpp"

#include <algorithm>

#include "input/angle_spread.hpp"
#include "input/quantities.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

bool has_word(std::string_view name, std::string_view list) {
  const std::vector<std::string> words = words_of(name);
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string& word) { return is_among(word, list); });
}

bool looks_like_epoch(const Heading& column) {
  const std::string word = squeezed(column.name);
  return (word.find("epoch") != std::string::npos || word.find("mjd") != std::string::npos ||
          is_among(word, " t t0 time tstart ep year datetime timestamp obstime ") ||
          has_word(column.name, " jd bjd date tdb utc ")) &&
         !has_word(column.name, " disc discovery discovered pub release update err sigma ");
}

bool looks_like_mass(const Heading& column) {
  const auto unit = find_unit(column.unit);
  return (squeezed(column.name).find("mass") != std::string::npos ||
          has_word(column.name, " gm msini msun mjup mearth mp mpl weight ") ||
          (unit && unit->dimension == Dimension::mass)) &&
         !has_word(column.name, " st star stellar host ");
}

enum class Origin { usual, barycentre, other };

/// What a cell says of its row's frame. The capitals are Sorcha's formats.
Origin origin_of(std::string_view cell) {
  const std::string word = squeezed(cell);
  if (is_among(word, " bcart bkep bcom ssb @0 500@0 @ssb ") || word.starts_with("bary") ||
      word.starts_with("solarsystembary")) {
    return Origin::barycentre;
  }
  const bool usual = is_among(word, " cart kep com cartesian keplerian cometary sun @10 500@10 ") ||
                     word.starts_with("helio") || word.starts_with("ecl");
  return usual ? Origin::usual : Origin::other;
}

bool looks_like_frame(const Heading& column, std::string_view first_cell) {
  const bool named = has_word(column.name,
                              " frame format center centre origin plane refsys coordsys refframe "
                              "coords coordinates primary parent around central ");
  return !number_forms(first_cell).any() &&
         (named || is_among(squeezed(first_cell), " barycentric heliocentric bcart bkep bcom "));
}

class TableInspector {
 public:
  TableInspector(const Table& table, const BodyColumns& columns, const BodyTableOptions& options)
      : table_(table), columns_(columns), options_(options), place_(table.header_place()) {}

  std::vector<std::string> inspect(const UnitSystem* run) {
    warn_of_defaults();
    if (!columns_.small_bodies) {
      warn_of_unused_mass(run);
      warn_of_unused_epoch();
      warn_of_frames();
      warn_of_mentioned_units(run);
      warn_of_radians();
    }
    return std::move(warnings_);
  }

 private:
  /// Whether a column holds the quantity, or the run file says that none does.
  bool settled(const std::string& key) const {
    return columns_.find(key) != nullptr || options_.headings.contains(key);
  }

  const Heading* first_unused(bool (*looks_right)(const Heading&)) const {
    for (const std::size_t column : columns_.unused) {
      if (looks_right(table_.columns()[column])) {
        return &table_.columns()[column];
      }
    }
    return nullptr;
  }

  /// Leaves `row_` at the first row whose cell passes the test.
  template <class Test>
  bool find_row(std::size_t column, const Test& test) {
    for (std::size_t index = 0; index < table_.rows(); ++index) {
      table_.read_row(index, row_);
      if (!Table::is_missing(row_.cells[column]) && test(row_.cells[column])) {
        return true;
      }
    }
    return false;
  }

  std::string_view first_cell(std::size_t column) {
    return find_row(column, [](std::string_view) { return true; }) ? row_.cells[column] : "";
  }

  /// A quantity left at zero may be hiding in a column whose name was not understood.
  void warn_of_defaults() {
    const auto known = [&](Field field) {
      return columns_.find(name_of(field)) != nullptr || options_.fill[field];
    };
    std::vector<std::string> zero;
    if (!known(Field::m) && !columns_.find("gm") && !columns_.small_bodies &&
        !options_.is_heliocentric) {
      zero.emplace_back("m");
    }
    for (const Field field : shape_fields) {
      if (columns_.elements && !known(field) &&
          !(field == Field::peri && columns_.find("peri_longitude"))) {
        zero.emplace_back(name_of(field));
      }
    }
    const std::string unused = unused_names(table_, columns_);
    if (!zero.empty() && !unused.empty()) {
      warnings_.push_back(place_.say(
          "no column gives {}, taken as 0, while {} went unused; settle it with the key 'columns' "
          "or 'fill'",
          joined(zero), unused));
    }
  }

  void warn_of_unused_mass(const UnitSystem* run) {
    const Heading* column = settled("m") || settled("gm") ? nullptr : first_unused(looks_like_mass);
    if (column != nullptr) {
      warnings_.push_back(place_.say(
          "column {} looks like a mass, but is not read; {}read it with columns = {{ m = \"{}\" "
          "}}, or ignore it with {{ m = \"\" }}",
          shown(column->name), run == nullptr && column->noted ? "set system.units and " : "",
          column->name));
    }
  }

  /// A date that all rows share does no harm.
  void warn_of_unused_epoch() {
    for (const std::size_t column : columns_.unused) {
      const Heading& heading = table_.columns()[column];
      if (settled("epoch") || !looks_like_epoch(heading)) {
        continue;
      }
      const std::string_view first = first_cell(column);
      if (find_row(column, [&](std::string_view cell) { return cell != first; })) {
        warnings_.push_back(row_.place.say(
            "column {} looks like an epoch, and has {} here but {} above, yet the rows are taken "
            "as simultaneous; read it with columns = {{ epoch = \"{}\" }}, or ignore it with {{ "
            "epoch = \"\" }}",
            shown(heading.name), shown(row_.cells[column]), shown(first), heading.name));
        return;
      }
    }
  }

  void warn_of_frames() {
    if (const BoundColumn* named = columns_.find("frame")) {
      warn_of_frame(named->index);
    }
    if (settled("frame")) {
      return;
    }
    Table::Row top;
    table_.read_row(0, top);
    for (const std::size_t column : columns_.unused) {
      if (looks_like_frame(table_.columns()[column], top.cells[column])) {
        warn_of_frame(column);
      }
    }
    const std::string preamble = lower_case(table_.preamble());
    if (preamble.find("barycentric") != std::string::npos &&
        preamble.find("heliocentric") == std::string::npos && misses_barycentre()) {
      warn_of_barycentre(place_, "the text above the rows says that they are");
    }
  }

  /// States from the origin are barycentric ones, if the star is given in that frame too.
  bool misses_barycentre() const {
    return options_.around != "inner" &&
           (columns_.elements || !options_.around.empty() || options_.star_at_origin);
  }

  void warn_of_barycentre(const Place& place, const std::string& evidence) {
    warnings_.push_back(place.say(
        "{} barycentric, but they are taken as heliocentric, about one body; put them in a table "
        "of their own, after the massive bodies, with around = \"inner\", or confirm it with "
        "columns = {{ frame = \"\" }}",
        evidence));
  }

  void warn_of_frame(std::size_t column) {
    const std::string name = shown(table_.columns()[column].name);
    const auto find_origin = [&](Origin origin) {
      return find_row(column, [&](std::string_view cell) {
        return origin_of(cell) == origin && squeezed(cell) != squeezed(options_.around);
      });
    };
    const bool any_usual = find_origin(Origin::usual);
    if (find_origin(Origin::barycentre) && (any_usual || misses_barycentre())) {
      warn_of_barycentre(row_.place, fmt::format("{} in column {} marks rows as",
                                                 shown(row_.cells[column]), name));
    } else if (find_origin(Origin::other)) {
      warnings_.push_back(row_.place.say(
          "column {} looks like a frame, but its {} is not applied: all rows are taken in the "
          "run's axes, about one centre; name that with the key 'around', or ignore the column "
          "with columns = {{ frame = \"\" }}",
          name, shown(row_.cells[column])));
    }
  }

  void warn_of_mentioned_units(const UnitSystem* run) {
    for (const Quantity& quantity : all_quantities()) {
      const BoundColumn* column = columns_.find(quantity.key);
      const UnitMention* mention =
          column != nullptr && !column->has_unit && quantity.key != "tp"
              ? find_foreign_unit(table_.unit_mentions(), quantity.dimension, run)
              : nullptr;
      if (mention != nullptr) {
        warnings_.push_back(mention->place.say(
            "this line names the unit {}, but column {} has none and is taken in the run's; give "
            "its unit with units = {{ {} = \"...\" }}, where \"run\" confirms it",
            shown(mention->text), shown(table_.columns()[column->index].name), quantity.key));
        return;
      }
    }
  }

  /// In degrees, a longitude is below 2 pi one time in 57. An inclination often is.
  void warn_of_radians() {
    std::vector<std::string> all;
    std::vector<std::string> alone;  // Those that fill a turn in radians by themselves.
    bool within_turn = true;
    std::size_t evidence = 0;
    for (const Quantity& quantity : all_quantities()) {
      const BoundColumn* column = columns_.find(quantity.key);
      if (column == nullptr || column->has_unit || quantity.dimension != Dimension::angle) {
        continue;
      }
      const AngleSpread spread = angle_spread(table_, column->index);
      const bool longitude = quantity.key != "inc";
      all.push_back(fmt::format("{} = \"rad\"", quantity.key));
      within_turn = within_turn && spread.within_turn;
      evidence += (longitude ? spread.fractions : 0) + (spread.has_parts_of_pi() ? 2 : 0);
      if (longitude && spread.fills_radians()) {
        alone.push_back(all.back());
      }
    }
    const std::vector<std::string>& doubted = within_turn && evidence >= 2 ? all : alone;
    if (!doubted.empty()) {
      warnings_.push_back(place_.say(
          "angles with no unit are taken as degrees, but these never pass 2 pi and look like "
          "radians; if so set units = {{ {} }}, and if not, \"deg\"",
          joined(doubted)));
    }
  }

  const Table& table_;
  const BodyColumns& columns_;
  const BodyTableOptions& options_;
  const Place& place_;
  Table::Row row_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> body_table_warnings(const Table& table, const BodyColumns& columns,
                                             const BodyTableOptions& options,
                                             const UnitSystem* run) {
  return TableInspector(table, columns, options).inspect(run);
}

}  // namespace kickdrift
