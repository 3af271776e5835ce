#include "input/body_columns.hpp"

#include <algorithm>

#include "core/nearest.hpp"
#include "input/quantities.hpp"
#include "input/text.hpp"

namespace kickdrift {
namespace {

class ColumnBinder {
 public:
  ColumnBinder(const Table& table, const BodyTableOptions& options, UnitConversion& units)
      : table_(table),
        columns_(table.columns()),
        place_(table.header_place()),
        options_(options),
        units_(units) {
    for (const auto& [key, heading] : options.headings) {
      name_column(key, heading);
    }
    for (const Quantity& quantity : all_quantities()) {
      if (!options.headings.contains(std::string(quantity.key))) {
        collect(quantity);
      }
    }
  }

  BodyColumns bind() {
    result_.small_bodies = has("node") && has_heading("om") &&
                           (has_heading("fullname") || has_heading("spkid") || has_heading("pdes"));
    const bool sized = has("a") || has("period") || has("q");
    result_.elements = sized && !(has("x") && has("vx"));
    if (result_.small_bodies) {
      found_.erase("gm");  // Known for a dozen of a million; they are all test particles.
    } else if (result_.elements) {
      settle_capital_m();
      settle_omegas();
    } else if (has("a") || (sized && has("e"))) {
      settle_capital_m();
    }
    if (has("m")) {
      found_.erase("gm");
    }
    for (const Quantity& quantity : all_quantities()) {
      const Applies other = result_.elements ? Applies::cartesian : Applies::elements;
      if (quantity.applies != other && has(quantity.key)) {
        const ColumnMatch& chosen = choose(quantity);
        bind_column(quantity, chosen, columns_[chosen.index], {options_, units_, place_}, result_);
      }
    }
    list_unused();
    require_state();
    return std::move(result_);
  }

 private:
  bool has(std::string_view key) const {
    const auto found = found_.find(key);
    return found != found_.end() && !found->second.empty();
  }

  bool known(Field field) const { return result_.find(name_of(field)) || options_.fill[field]; }

  bool has_heading(std::string_view word) const {
    return std::any_of(columns_.begin(), columns_.end(),
                       [&](const Heading& column) { return squeezed(column.name) == word; });
  }

  void name_column(const std::string& key, const std::string& heading) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < columns_.size() && !heading.empty(); ++i) {
      const std::string& name = names.emplace_back(columns_[i].name);
      const std::string& unit = columns_[i].unit;
      if (name == heading || (!unit.empty() && heading.starts_with(name) &&
                              heading.find(unit, name.size()) <= name.size() + 2)) {
        found_[key].push_back({i, 0, unit});
        named_.push_back(i);
      }
    }
    if (!heading.empty() && !has(key)) {
      place_.fail("there is no column {} for '{}'{} The columns are: {}", shown(heading), key,
                  did_you_mean(heading, names), shown(joined(names)));
    }
  }

  bool is_named(std::size_t index) const {
    return std::find(named_.begin(), named_.end(), index) != named_.end();
  }

  void collect(const Quantity& quantity) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const auto candidate = is_named(i) ? std::nullopt : match_column(quantity, columns_[i], i);
      // Earth masses and radii would be of no use as they are.
      const bool unconvertible =
          units_.target() == nullptr && (quantity.key == "m" || quantity.key == "radius");
      if (candidate && !(candidate->secondary && unconvertible)) {
        found_[std::string(quantity.key)].push_back(*candidate);
      }
    }
  }

  /// Among elements, "M" is as often the mean anomaly as the mass.
  void settle_capital_m() {
    std::vector<ColumnMatch>& masses = found_["m"];
    const auto capital =
        std::find_if(masses.begin(), masses.end(), [&](const ColumnMatch& candidate) {
          return columns_[candidate.index].name == "M" && !is_named(candidate.index);
        });
    if (capital == masses.end()) {
      return;
    }
    const auto unit = find_unit(capital->unit);
    const bool phased = has("mean_anomaly") || has("true_anomaly") || has("mean_longitude");
    const bool other_mass =
        std::any_of(masses.begin(), masses.end(),
                    [&](const ColumnMatch& other) { return columns_[other.index].name != "M"; });
    if (unit ? unit->dimension == Dimension::angle : other_mass && !has("mean_anomaly")) {
      found_["mean_anomaly"].push_back(*capital);
      masses.erase(capital);
    } else if (!unit && masses.size() == 1 && !is_apart_from_elements(capital->index) &&
               !(phased && (has("mean_anomaly") || has_capitals()))) {
      place_.fail(
          "column 'M' may be the mass or the mean anomaly; say which with the key "
          "'columns', as in columns = {{ mean_anomaly = \"M\" }} or {{ m = \"M\" }}");
    }
  }

  /// Whether a Cartesian state lies between the column and the orbit's size.
  bool is_apart_from_elements(std::size_t column) const {
    const auto index_of = [&](std::string_view key) { return found_.find(key)->second[0].index; };
    if (result_.elements) {
      return false;
    }
    const std::size_t size = index_of(has("a") ? "a" : has("q") ? "q" : "period");
    return column < index_of("x") && index_of("x") < size;
  }

  bool has_capitals() const {
    return std::any_of(columns_.begin(), columns_.end(), [](const Heading& column) {
      return column.name == "A" || column.name == "E";
    });
  }

  /// "Omega" is the node and "omega" the pericentre, but only while their case can be trusted.
  void settle_omegas() {
    std::vector<ColumnMatch> omegas;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Quantity omega = {"", Applies::elements, Dimension::angle, " omega "};
      if (const auto candidate = is_named(i) ? std::nullopt : match_column(omega, columns_[i], i)) {
        omegas.push_back(*candidate);
      }
    }
    const auto spelt = [&](std::size_t i) { return columns_[omegas[i].index].name.substr(0, 5); };
    if (omegas.size() == 2 && spelt(1) < spelt(0)) {
      std::swap(omegas[0], omegas[1]);
    }
    const bool has_peri = has("peri") || has("peri_longitude");
    if (omegas.empty() || (has("node") && has("peri"))) {
      return;
    }
    if (omegas.size() == 1 && (has("node") || has_peri)) {
      found_[has("node") ? "peri" : "node"] = omegas;
    } else if (omegas.size() == 2 && spelt(0) != "omega" && spelt(1) == "omega") {
      found_["node"].push_back(omegas[0]);
      found_["peri"].push_back(omegas[1]);
    } else {
      place_.fail(
          "column {} may be the node (Omega) or the argument of pericentre (omega); name "
          "the columns 'node' and 'peri', or say which is which with the key 'columns', as "
          "in columns = {{ peri = \"{}\" }}",
          shown(columns_[omegas[0].index].name), columns_[omegas[0].index].name);
    }
  }

  const ColumnMatch& choose(const Quantity& quantity) {
    std::vector<ColumnMatch>& candidates = found_.find(quantity.key)->second;
    const std::string_view best_name =
        result_.small_bodies && quantity.key == "name" ? "full_name" : quantity.key;
    const auto order = [&](const ColumnMatch& candidate) {
      return columns_[candidate.index].name == best_name ? 0 : candidate.rank + 1;
    };
    std::stable_sort(
        candidates.begin(), candidates.end(),
        [&](const ColumnMatch& a, const ColumnMatch& b) { return order(a) < order(b); });
    const bool descriptive = quantity.key == "name" || quantity.key == "epoch";
    // The key's own spelling wins, as q over Q, but "m" beside "mass" may be a magnitude or a mean
    // anomaly.
    const bool clear =
        candidates.size() == 1 || candidates[1].secondary ||
        (order(candidates[0]) == 0 && order(candidates[1]) != 0 && quantity.key != "m");
    if (!clear && !descriptive && !result_.small_bodies) {
      place_.fail(
          "columns {} and {} both look like '{}'; rename one, or choose with the key "
          "'columns', as in columns = {{ {} = \"...\" }}",
          shown(columns_[candidates[0].index].name), shown(columns_[candidates[1].index].name),
          quantity.key, quantity.key);
    }
    return candidates[0];
  }

  void list_unused() {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const auto is_it = [&](const auto& bound) { return bound.second.index == i; };
      if (!columns_[i].name.empty() &&
          std::none_of(result_.by_quantity.begin(), result_.by_quantity.end(), is_it)) {
        result_.unused.push_back(i);
      }
    }
  }

  void require_state() const {
    std::vector<std::string> missing;
    const bool spatial = result_.find("z") != nullptr || result_.find("vz") != nullptr;
    for (const Field field : cartesian_fields) {
      if (!result_.elements && !known(field) &&
          (spatial || (field != Field::z && field != Field::vz))) {
        missing.emplace_back(name_of(field));
      }
    }
    const bool timed = result_.find("tp") && (result_.find("epoch") || options_.epoch);
    if (result_.elements && !timed && !result_.find("mean_longitude") &&
        std::none_of(phase_fields.begin(), phase_fields.end(), [&](Field f) { return known(f); })) {
      missing.emplace_back(
          "the place along the orbit (mean_anomaly, true_anomaly, or tp with an epoch)");
    }
    if (!missing.empty()) {
      const std::string unused = unused_names(table_, result_);
      place_.fail(
          "the table does not define a state: it lacks {}{}. Name a column with the key "
          "'columns', or give a value with 'fill'; a table of parameters belongs in "
          "ensemble.table{}",
          joined(missing), result_.elements ? "" : " (or elements: a, e, mean_anomaly, ...)",
          unused.empty() ? "" : ". Columns not understood: " + unused);
    }
  }

  const Table& table_;
  const std::vector<Heading>& columns_;
  const Place& place_;
  const BodyTableOptions& options_;
  UnitConversion& units_;
  std::map<std::string, std::vector<ColumnMatch>, std::less<>> found_;
  std::vector<std::size_t> named_;
  BodyColumns result_;
};

}  // namespace

std::string unused_names(const Table& table, const BodyColumns& columns) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min<std::size_t>(columns.unused.size(), 12); ++i) {
    names.push_back(shown(table.columns()[columns.unused[i]].name));
  }
  return joined(names);
}

BodyColumns bind_columns(const Table& table, const BodyTableOptions& options,
                         UnitConversion& units) {
  return ColumnBinder(table, options, units).bind();
}

}  // namespace kickdrift
