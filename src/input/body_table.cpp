#include "input/body_table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "input/body_columns.hpp"
#include "input/dates.hpp"
#include "input/formats/formats.hpp"
#include "input/horizons.hpp"
#include "input/row_condition.hpp"
#include "input/table.hpp"
#include "input/table_warnings.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

/// Turns the rows of a table into bodies.
class RowReader {
 public:
  RowReader(const Table& table, const BodyColumns& columns, const BodyTableOptions& options,
            const UnitSystem* units)
      : table_(table),
        columns_(columns),
        options_(options),
        au_(*factor_to(units != nullptr ? units : find_unit_system("au-day-msun"),
                       *find_unit("au"))),
        wanted_(options.epoch) {
    for (const Field field : all_fields) {
      bound_[field] = columns.find(name_of(field));
    }
    if (wanted_ && columns.in_days) {
      wanted_ = compact_date(*wanted_).value_or(*wanted_);
    }
    if (!options.where.empty()) {
      condition_.emplace(table, columns, options);
    }
  }

  /// False if the row belongs to another epoch than the one asked for, or fails the condition.
  bool select(std::size_t index) {
    table_.read_row(index, row_);
    const BoundColumn* column = columns_.find("epoch");
    const bool is_central = index == 0 && columns_.elements && is_central_row();
    if (condition_ && !is_central && !condition_->holds(row_)) {
      return false;
    }
    if (column == nullptr || is_central || (index == 0 && !columns_.elements && !filled(column))) {
      epoch_ = column == nullptr ? wanted_ : std::nullopt;
      return true;
    }
    const std::string_view cell = row_.cells[column->index];
    epoch_.reset();
    if (wanted_ || number_forms(cell).any() || (columns_.in_days && calendar_date(cell))) {
      epoch_ = date(*column);
    }
    if (wanted_) {
      return options_.propagate || same_epoch(*epoch_, *wanted_);
    }
    if (!first_epoch_cell_) {
      first_epoch_cell_ = cell;
      first_epoch_ = epoch_;
    }
    if (epoch_ && first_epoch_ ? !same_epoch(*epoch_, *first_epoch_) : cell != *first_epoch_cell_) {
      row_.place.fail(
          "mixed epochs: this row is at {} and the first at {}; keep the rows of one "
          "with the key 'epoch'{}",
          shown(cell), shown(*first_epoch_cell_),
          is_catalogue() && columns_.elements
              ? ", and add propagate = true to move the others to it"
              : "");
    }
    return true;
  }

  TableBody body(std::size_t index) {
    TableBody body;
    body.place = row_.place;
    if (const BoundColumn* name = columns_.find("name")) {
      body.name = cell_text(row_.cells[name->index]);
    }
    read_into(body, Field::m);
    read_into(body, Field::radius);
    const BoundColumn* gm = columns_.find("gm");
    if (gm != nullptr && (filled(gm) || !options_.fill[Field::m])) {
      body.values[Field::m] = to_wide(value(*gm) / options_.gravitational_constant);
    }
    if (!columns_.elements) {
      if (is_moved()) {
        row_.place.fail(
            "propagate moves only elements, and this Cartesian row is of another epoch; leave "
            "propagate out");
      }
      for (const Field field : cartesian_fields) {
        read_into(body, field);
      }
    } else if (index > 0 || !is_central_row()) {
      read_orbit(body);
    }
    return body;
  }

  std::optional<Quad> epoch() const { return wanted_ ? wanted_ : first_epoch_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  bool is_catalogue() const { return columns_.small_bodies || options_.is_heliocentric; }

 private:
  bool is_moved() const { return options_.propagate && epoch_ && !same_epoch(*epoch_, *wanted_); }

  /// About one solar mass, in degrees a day.
  double mean_motion(const TableBody& body) const {
    const double a =
        std::abs(static_cast<double>(widen(body.values[Field::a].value_or(Wide())) / au_));
    return 0.01720209895 * 180 / std::numbers::pi / (a * std::sqrt(a));
  }

  bool is_first_doubt(const BoundColumn& column) { return doubted_.insert(column.index).second; }

  bool filled(const BoundColumn* column) const {
    return column != nullptr && !Table::is_missing(row_.cells[column->index]);
  }

  Quad value(const BoundColumn& column) const {
    const Quad number = table_.number(row_, column.index);
    return column.factor == 1 ? number : number * column.factor;
  }

  /// A Julian date, wherever the cell or its heading shows how to make it one.
  Quad date(const BoundColumn& column) const {
    const std::string_view cell = row_.cells[column.index];
    if (columns_.in_days && filled(&column) && !number_forms(cell).any()) {
      if (const auto day = calendar_date(cell)) {
        return *day;
      }
      row_.place.fail("{} in column {} is no date; write it as 2023-06-07.5, or as a Julian date",
                      shown(cell), shown(table_.columns()[column.index].name));
    }
    const Quad number = table_.number(row_, column.index);
    if (const auto day = columns_.in_days ? compact_date(number) : std::nullopt) {
      return *day;
    }
    return column.modified_julian && number < 1e6 ? number + modified_julian_origin : number;
  }

  Quad time_since(const BoundColumn& tp, Quad now) {
    const Quad passage = date(tp);
    if (!columns_.in_days) {
      return (now - passage) * tp.factor;
    }
    const Quad early = std::min(now, passage);
    const Quad late = std::max(now, passage);
    constexpr double year_1900 = 15020;  // A smaller number may be a year, or a mission's day.
    if (is_modified_beside(early, late) && early < year_1900 && is_first_doubt(tp)) {
      warnings_.push_back(row_.place.say(
          "tp and epoch are on different scales, so {} is taken as a modified Julian date; if it "
          "is not, give both as Julian or calendar dates",
          static_cast<double>(early)));
    } else if (!tp.has_unit && late < 1e6 && is_first_doubt(tp)) {
      warnings_.push_back(table_.header_place().say(
          "tp and epoch are taken as Julian dates, in days; confirm or change that with "
          "units = {{ tp = \"d\" }}"));
    } else if (!tp.has_unit && late > 1e7 && is_first_doubt(tp)) {
      warnings_.push_back(row_.place.say(
          "{} is not a date YYYYMMDD.d, so it is taken as a count of days; mend it, or give its "
          "unit with units = {{ tp = \"...\" }}",
          static_cast<double>(late)));
    }
    return days_between(passage, now) * tp.factor;
  }

  void read_into(TableBody& body, Field field) {
    const BoundColumn* column = bound_[field];
    const bool gap = column != nullptr && !filled(column) && !options_.fill[field];
    if (filled(column) || (gap && !column->secondary)) {
      body.values[field] = to_wide(value(*column));
      return;
    }
    body.values[field] = options_.fill[field];
    if (gap && field != Field::radius && is_first_doubt(*column)) {
      warnings_.push_back(row_.place.say(
          "column {} has gaps, first here, which are taken as 0; set them with fill = {{ {} = "
          "... }}",
          shown(table_.columns()[column->index].name), name_of(field)));
    }
  }

  /// A table of elements often starts with the star, whose orbit is left empty or zero. A row with
  /// other elements and no mass is rather one whose size is missing.
  bool is_central_row() const {
    const auto is_given = [&](Field field) {
      return filled(bound_[field]) && value(*bound_[field]) != 0;
    };
    if (is_catalogue() || std::any_of(size_fields.begin(), size_fields.end(), is_given)) {
      return false;
    }
    const bool massive =
        filled(columns_.find("gm")) || (filled(bound_[Field::m]) && !bound_[Field::m]->secondary);
    return massive || (std::none_of(shape_fields.begin(), shape_fields.end(), is_given) &&
                       std::none_of(phase_fields.begin(), phase_fields.end(), is_given));
  }

  /// Of alternatives: the first with a value in this row, or with a fill, or with a column.
  Field choose_among(const std::array<Field, 3>& fields) const {
    const auto rank = [&](Field field) {
      return filled(bound_[field]) ? 0 : options_.fill[field] ? 1 : bound_[field] ? 2 : 3;
    };
    return *std::min_element(fields.begin(), fields.end(),
                             [&](Field a, Field b) { return rank(a) < rank(b); });
  }

  void read_orbit(TableBody& body) {
    for (const Field field : shape_fields) {
      read_into(body, field);
    }
    const auto angle = [&](Field field) { return widen(body.values[field].value_or(Wide())); };
    const BoundColumn* peri_longitude = columns_.find("peri_longitude");
    if (peri_longitude != nullptr && bound_[Field::peri] == nullptr) {
      body.values[Field::peri] = to_wide(value(*peri_longitude) - angle(Field::node));
    }
    // Near a parabola, a and the mean anomaly lose their digits, and q and tp keep them.
    const bool open = columns_.small_bodies && angle(Field::e) > 0.98;
    read_into(body, open && filled(bound_[Field::q]) ? Field::q : choose_among(size_fields));

    const Field phase = choose_among(phase_fields);
    const BoundColumn* tp = columns_.find("tp");
    const BoundColumn* longitude = columns_.find("mean_longitude");
    const bool moved = is_moved();
    const bool other = filled(bound_[phase]) || options_.fill[phase] || longitude != nullptr;
    if (const BoundColumn* epoch = columns_.find("epoch"); tp && epoch && !epoch_ && !other) {
      epoch_ = date(*epoch);  // Refuses it, and says why.
    }
    if (tp != nullptr && epoch_ && (moved || (open && filled(tp)) || !other)) {
      body.values[Field::time_since_peri] = to_wide(time_since(*tp, moved ? *wanted_ : *epoch_));
    } else if (moved && body.values[Field::a] && filled(bound_[Field::mean_anomaly])) {
      body.values[Field::mean_anomaly] =
          to_wide(value(*bound_[Field::mean_anomaly]) +
                  mean_motion(body) * days_between(*epoch_, *wanted_));
    } else if (moved) {
      row_.place.fail("propagate needs the time of pericentre; export the column 'tp' too");
    } else if (longitude != nullptr && !filled(bound_[phase])) {
      body.values[Field::mean_anomaly] =
          to_wide(value(*longitude) - angle(Field::node) - angle(Field::peri));
    } else {
      read_into(body, phase);
      if (!body.values[phase]) {
        row_.place.fail(
            "this row has no place along its orbit, since tp needs a date for its epoch");
      }
    }
  }

  const Table& table_;
  const BodyColumns& columns_;
  const BodyTableOptions& options_;
  Quad au_;  ///< In the run's units.
  std::optional<RowCondition> condition_;
  std::optional<Quad> wanted_;  ///< The epoch that the run file asks for.
  PerField<const BoundColumn*> bound_;
  Table::Row row_;
  std::optional<Quad> epoch_;
  std::optional<Quad> first_epoch_;
  std::optional<std::string_view> first_epoch_cell_;
  std::set<std::size_t> doubted_;  ///< Columns that have had their warning.
  std::vector<std::string> warnings_;
};

BodyTableReport read_rows(std::string_view text, const Place& file, const BodyTableOptions& options,
                          UnitConversion& units, const BodySink& sink) {
  const Table table(text, file, options.table);
  const BodyColumns columns = bind_columns(table, options, units);
  RowReader reader(table, columns, options, units.target());
  if (options.propagate && (!reader.is_catalogue() || !options.epoch)) {
    file.fail(
        "propagate needs the key 'epoch', and an export of JPL's small-body database or another "
        "catalogue of heliocentric orbits");
  }
  bool any = false;
  for (std::size_t index = 0; index < table.rows(); ++index) {
    if (reader.select(index)) {
      sink(reader.body(index));
      any = true;
    }
  }
  if (!any) {
    file.fail(
        "no row {}{}{}",
        options.epoch ? fmt::format("is at epoch = {}", static_cast<double>(*options.epoch)) : "",
        options.epoch && !options.where.empty() ? " and " : "",
        options.where.empty() ? "" : "meets where = " + shown(options.where));
  }
  Frame frame;
  frame.epoch = reader.epoch();
  frame.place = table.header_place();
  frame.center = reader.is_catalogue() ? "Sun" : "";
  if (columns.small_bodies) {
    frame.plane = ecliptic_of_j2000;
    frame.time_scale = "TDB";
  }
  BodyTableReport report = {{frame}, table.warnings()};
  for (const auto& more :
       {reader.warnings(), body_table_warnings(table, columns, options, units.target())}) {
    report.warnings.insert(report.warnings.end(), more.begin(), more.end());
  }
  report.is_heliocentric = options.is_heliocentric;
  return report;
}

BodyTableReport read_translation(const Translation& rows, const Place& file,
                                 BodyTableOptions options, UnitConversion& units,
                                 const BodySink& sink) {
  if (rows.first_line == 0) {
    file.fail("the file holds no body; leave it out");
  }
  options.table = {',', '.', rows.first_line - 1, rows.columns};
  options.is_heliocentric = rows.is_heliocentric;
  BodyTableReport report = read_rows(rows.text, file, options, units, sink);
  report.frames[0].plane = rows.plane;
  report.frames[0].place = file.at_line(rows.first_line);
  report.units = rows.units;
  report.warnings.insert(report.warnings.end(), rows.warnings.begin(), rows.warnings.end());
  return report;
}

}  // namespace

BodyTableReport read_body_table(std::string_view text, const Place& file,
                                const BodyTableOptions& options, UnitConversion& units,
                                const BodySink& sink) {
  const FileFormat format = format_of(text, file, options);
  if (format.translate != nullptr) {
    return read_translation(format.translate(text, file, options), file, options, units, sink);
  }
  if (format.name == "horizons") {
    return read_horizons(text, file, options, units, sink);
  }
  return read_rows(text, file,
                   format.name == "sorcha" ? with_sorcha_defaults(text, options) : options, units,
                   sink);
}

}  // namespace kickdrift
