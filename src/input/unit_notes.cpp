#include "input/unit_notes.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "input/cell.hpp"
#include "input/ecsv.hpp"
#include "input/text.hpp"
#include "input/unit_conversion.hpp"

namespace kickdrift {
namespace {

class ColumnsByName {
 public:
  explicit ColumnsByName(std::vector<Heading>& columns) {
    for (Heading& column : columns) {
      exact_.emplace(column.name, &column);
      any_case_.emplace(lower_case(column.name), &column);
    }
  }

  /// Null if there is none. Letter case counts in a single letter, and where it tells two apart.
  Heading* find(std::string_view name) const {
    if (const auto found = exact_.find(name); found != exact_.end()) {
      return found->second;
    }
    const std::string lower = lower_case(name);
    return name.size() > 1 && any_case_.count(lower) == 1 ? any_case_.find(lower)->second : nullptr;
  }

 private:
  std::map<std::string_view, Heading*> exact_;
  std::multimap<std::string, Heading*> any_case_;
};

void note_unit(Heading& column, std::string_view unit) {
  if (column.unit.empty() && !unit.empty()) {
    column.unit = unit;
    column.noted = true;
  }
}

/// The archive's query service writes no comments, but its names fix the units.
std::string_view archive_unit(std::string_view name) {
  struct Group {
    std::string_view unit;
    std::string_view names;
  };
  constexpr auto groups =
      std::to_array<Group>({{"days", " pl_orbper pl_orbtper pl_tranmid "},
                            {"au", " pl_orbsmax "},
                            {"deg", " pl_orbincl pl_orblper "},
                            {"Earth mass", " pl_bmasse pl_masse pl_msinie pl_cmasse "},
                            {"Jupiter mass", " pl_bmassj pl_massj pl_msinij pl_cmassj "},
                            {"Solar mass", " st_mass "},
                            {"Earth radius", " pl_rade "},
                            {"Jupiter radius", " pl_radj "},
                            {"Solar radius", " pl_rads st_rad "}});
  for (const Group& group : groups) {
    if (is_among(lower_case(name), group.names)) {
      return group.unit;
    }
  }
  return "";
}

void apply_ecsv(const std::vector<Heading>& described, const ColumnsByName& by_name,
                std::vector<Heading>& columns) {
  for (std::size_t i = 0; i < described.size(); ++i) {
    if (Heading* found = by_name.find(described[i].name)) {
      note_unit(*found, described[i].unit);
    } else if (described.size() == columns.size()) {  // The run file has renamed the columns.
      note_unit(columns[i], described[i].unit);
    }
  }
}

std::string_view after_label(std::string_view line, std::string_view label) {
  return lower_case(line.substr(0, label.size())) == label ? trimmed(line.substr(label.size()))
                                                           : line;
}

/// The end of "distance [km]", "distance (km)" or "distance in km"; else all of it.
std::string_view closing_unit(std::string_view description) {
  const std::size_t open = description.rfind(description.ends_with(')') ? '(' : '[');
  if (open != std::string_view::npos &&
      (description.ends_with(')') || description.ends_with(']'))) {
    return trimmed(description.substr(open + 1, description.size() - open - 2));
  }
  const std::size_t in = (" " + std::string(description)).rfind(" in ");
  return in == std::string::npos ? description : trimmed(description.substr(in + 3));
}

struct UnitNote {
  Heading* column = nullptr;
  std::string_view unit;
};

/// "x: distance [km]", "x [km]" or "x in km". Prose that merely starts with a column's name, and
/// "a = 5 au", are not notes.
std::optional<UnitNote> parse_note(std::string_view clause, const ColumnsByName& by_name) {
  const std::string_view name = clause.substr(0, clause.find_first_of(" \t:=[("));
  Heading* found = by_name.find(name);
  std::string_view rest = trimmed(clause.substr(name.size()));
  if (found == nullptr || (rest.find_first_of(":=-[(") != 0 && !rest.starts_with("in "))) {
    return std::nullopt;
  }
  const bool unit_first = rest.find_first_of("[(") == 0;
  rest = unit_first ? rest.substr(0, rest.find_first_of("])") + 1)
                    : trimmed(rest.substr(rest.starts_with("in ") ? 0 : 1));
  const std::string_view unit = closing_unit(rest);
  if (rest.find_first_of("0123456789.") == 0 || !find_unit(unit)) {
    return std::nullopt;
  }
  return UnitNote{found, unit};
}

/// The archive's "COLUMN pl_orbper: Orbital Period [days]".
bool apply_archive_note(std::string_view line, const ColumnsByName& by_name) {
  const std::size_t colon = line.find(':');
  if (!line.starts_with("COLUMN ") || colon == std::string_view::npos) {
    return false;
  }
  Heading* found = by_name.find(trimmed(line.substr(7, colon - 7)));
  const std::size_t open = line.rfind('[');
  if (found != nullptr && open != std::string_view::npos) {
    note_unit(*found, line.substr(open + 1, line.find(']', open) - open - 1));
  }
  return found != nullptr || colon > 10;  // "COLUMN 3: x [km]" is read like other comments.
}

/// A list of notes, or a single one. False if the line is neither.
bool apply_notes(std::string_view line, const ColumnsByName& by_name) {
  line = after_label(after_label(line, "units:"), "column");
  line.remove_prefix(std::min(line.size(), line.find_first_not_of("0123456789.:) ")));
  std::vector<UnitNote> notes;
  const std::vector<std::string_view> clauses = split_at(line, ",;");
  for (const std::string_view clause : clauses) {
    if (const auto note = parse_note(trimmed(clause), by_name)) {
      notes.push_back(*note);
    }
  }
  if (notes.size() < clauses.size()) {
    // The commas of one description, unless they part several columns' notes.
    const bool single = std::none_of(clauses.begin() + 1, clauses.end(), [&](auto clause) {
      const std::vector<std::string_view> words = split_at(clause, " \t:=[(");
      return !words.empty() && by_name.find(words.front()) != nullptr;
    });
    const auto note = single ? parse_note(line, by_name) : std::nullopt;
    notes.assign(note ? 1 : 0, note.value_or(UnitNote()));
  }
  for (const UnitNote& note : notes) {
    note_unit(*note.column, note.unit);
  }
  return !notes.empty();
}

/// Words count as units only in a line about units, after "in", or in brackets.
void find_mentions(std::string_view line, const Place& place, std::vector<UnitMention>& mentions) {
  const bool about_units = lower_case(line).find("unit") != std::string::npos;
  const std::vector<std::string_view> words = split_at(line, " \t,;:=()[]");
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string_view before = i > 0 ? words[i - 1] : "";
    const auto start = static_cast<std::size_t>(words[i].data() - line.data());
    const bool bracketed = start > 0 && (line[start - 1] == '[' || line[start - 1] == '(');
    if ((!about_units && before != "in" && !bracketed) || number_forms(before).any()) {
      continue;
    }
    std::string text = fmt::format("{} {}", words[i], i + 1 < words.size() ? words[i + 1] : "");
    const auto pair = find_unit(text);  // "Earth masses"
    if (!pair || pair->dimension == Dimension::speed || i + 1 == words.size()) {
      text = words[i];
    }
    const auto unit =
        text.size() > 1 && lower_case(text) != "solar" ? find_unit(text) : std::nullopt;
    if (unit && !number_forms(words[i]).any() &&
        (unit->dimension != Dimension::speed || text.find('/') != std::string::npos)) {
      mentions.push_back({*unit, text, place});
    }
  }
}

}  // namespace

std::vector<UnitMention> apply_unit_notes(std::string_view preamble, const Place& file,
                                          std::vector<Heading>& columns) {
  constexpr std::size_t longest_note = 400;
  constexpr std::size_t most_mentions = 100;
  const ColumnsByName by_name(columns);
  std::vector<UnitMention> mentions;
  if (is_ecsv(preamble)) {
    apply_ecsv(ecsv_columns(preamble, file), by_name, columns);
    preamble = {};
  }
  for (std::size_t number = 1; !preamble.empty(); ++number) {
    std::string_view line = take_line(preamble).substr(0, longest_note);
    // A spreadsheet may have quoted the line, and padded it with delimiters.
    line.remove_prefix(std::min(line.size(), line.find_first_not_of("\"#%!/ \t")));
    line = line.substr(0, line.find_last_not_of("\",;. \t") + 1);
    if (!apply_archive_note(line, by_name) && !apply_notes(line, by_name) &&
        mentions.size() < most_mentions) {
      find_mentions(line, file.at_line(number), mentions);
    }
  }
  for (Heading& column : columns) {
    note_unit(column, archive_unit(column.name));
  }
  return mentions;
}

const UnitMention* find_foreign_unit(const std::vector<UnitMention>& mentions, Dimension dimension,
                                     const UnitSystem* run) {
  const auto of_kind = [&](Dimension kind) {
    return [kind](const UnitMention& mention) { return mention.unit.dimension == kind; };
  };
  // "Units: au, days" gives that of speeds too.
  if (dimension == Dimension::speed &&
      std::none_of(mentions.begin(), mentions.end(), of_kind(dimension)) &&
      std::any_of(mentions.begin(), mentions.end(), of_kind(Dimension::length))) {
    dimension = Dimension::time;
  }
  for (const UnitMention& mention : mentions) {
    if (mention.unit.dimension == dimension && factor_to(run, mention.unit).value_or(1) != 1) {
      return &mention;
    }
  }
  return nullptr;
}

}  // namespace kickdrift
