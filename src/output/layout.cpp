#include "output/layout.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <limits>

#include "components/component.hpp"
#include "components/force_model.hpp"
#include "core/quad.hpp"

namespace kickdrift {
namespace {

std::string units_of(components::Dimension dimension, const UnitNames& units) {
  using enum components::Dimension;
  return dimension == length                        ? units.length
         : dimension == time                        ? units.time
         : dimension == mass                        ? units.mass
         : dimension == speed                       ? units.speed
         : dimension == angle                       ? "degree"
         : dimension == number                      ? "1"
         : dimension == rate && !units.time.empty() ? "1/" + units.time
         : dimension == energy && !units.time.empty()
             ? fmt::format("{} {}^2/{}^2", units.mass, units.length, units.time)
             : "";
}

void add_member_columns(const SweepPlan& plan, const UnitNames& units,
                        std::vector<Column>& columns) {
  const auto add = [&](const char* name, ValueType type, const char* meaning,
                       const std::string& unit = {}) {
    columns.push_back({name, Shape::member, type, meaning, unit});
  };
  add("status", ValueType::int8, "how the member ended");
  add("final_time", ValueType::real, "final time", units.time);
  add("steps", ValueType::int64, "steps taken");
  add("stop_body", ValueType::int32, "index of the body that stopped the member");
  add("stop_partner", ValueType::int32, "index of the other body of the pair");
  add("energy_error", ValueType::real, "relative energy error");
  add("angular_momentum_error", ValueType::real, "relative angular momentum error");
  for (const components::Component* component : components::used_by(plan.problem)) {
    for (const components::Dataset& dataset : component->datasets) {
      add(dataset.name, ValueType::real, dataset.long_name, units_of(dataset.dimension, units));
    }
  }
}

void add_body_columns(const SweepPlan& plan, const UnitNames& units, std::vector<Column>& columns) {
  const auto add_state = [&](const std::string& prefix, const std::string& suffix, Shape shape) {
    for (const std::string part : {"position", "velocity"}) {
      std::string name = fmt::format("{}{}{}", prefix, part, suffix);
      std::string meaning = name;
      std::replace(meaning.begin(), meaning.end(), '_', ' ');
      columns.push_back(
          {name, shape, ValueType::real, meaning, part == "position" ? units.length : units.speed});
    }
  };
  const auto add_elements = [&](std::string_view prefix, Shape shape) {
    constexpr std::array<const char*, element_names.size()> meanings = {
        "semi-major axis",        "eccentricity", "inclination", "longitude of the ascending node",
        "argument of pericentre", "mean anomaly"};
    for (std::size_t i = 0; plan.output.elements && i < element_names.size(); ++i) {
      columns.push_back({fmt::format("{}{}", prefix, element_names[i]), shape, ValueType::real,
                         meanings[i], units_of_key(fmt::format(".{}", element_names[i]), units)});
    }
  };
  columns.push_back({"mass", Shape::body, ValueType::real, "mass", units.mass});
  add_state("initial_", "", Shape::vector);
  add_state("final_", "", Shape::vector);
  if (plan.problem.precision == Precision::double_double) {
    add_state("final_", "_lo", Shape::vector);
  }
  if (plan.has_massless || loses_bodies(plan.problem)) {
    columns.push_back({"body_status", Shape::body, ValueType::int8, "how the body ended"});
    columns.push_back(
        {"body_final_time", Shape::body, ValueType::real, "body's final time", units.time});
  }
  if (loses_bodies(plan.problem)) {
    columns.insert(
        columns.end(),
        {{"body_partner", Shape::body, ValueType::int32, "index of the body that it hit"},
         {"impact_speed", Shape::body, ValueType::real, "relative speed at contact", units.speed}});
  }
  if (loses_bodies(plan.problem) || components::changes_bodies(plan.problem)) {
    columns.insert(columns.end(),
                   {{"final_mass", Shape::body, ValueType::real, "final mass", units.mass},
                    {"final_radius", Shape::body, ValueType::real, "final radius", units.length}});
  }
  add_elements("final_", Shape::body);
  if (plan.output.snapshots > 0) {
    add_state("", "", Shape::snapshot_vector);
    add_elements("", Shape::snapshot_body);
  }
}

void add_suspect_columns(const SweepPlan& plan, std::vector<Column>& columns) {
  columns.push_back(
      {"suspect", Shape::member, ValueType::int8, "reasons not to trust the member", "1"});
  if (plan.has_massless) {
    columns.push_back({"body_suspect", Shape::body, ValueType::int8,
                       "reasons not to trust the massless body", "1"});
  }
}

void add_measure_columns(const SweepPlan& plan, const UnitNames& units,
                         std::vector<Column>& columns) {
  using enum components::Measure::Kind;
  constexpr std::array shapes = {Shape::member, Shape::body, Shape::target, Shape::transit};
  for (const components::Measure& measure : components::measures_of(plan.problem)) {
    columns.push_back({measure.name, shapes.at(static_cast<int>(measure.over)),
                       measure.kind == scattering ? ValueType::int8
                       : measure.kind == whole    ? ValueType::int32
                                                  : ValueType::real,
                       measure.long_name, units_of(measure.dimension, units)});
  }
  if (plan.output.radial_velocity) {
    columns.push_back({"radial_velocity", Shape::snapshot_member, ValueType::real,
                       "radial velocity", units.speed});
  }
  if (plan.has_own_ends && plan.problem.scales_times && plan.output.snapshots > 0) {
    columns.push_back(
        {"member_time", Shape::snapshot_member, ValueType::real, "member's own time", units.time});
  }
}

std::string within_name_limit(const std::string& name) {
  constexpr std::size_t longest_name = 255;  // netCDF's, in bytes.
  if (name.size() <= longest_name) {
    return name;
  }
  const auto letter_start = [&](std::size_t at) {
    while (at > 0 && (static_cast<unsigned char>(name[at]) & 0xc0) == 0x80) {
      --at;
    }
    return at;
  };
  return fmt::format("{}~{:08x}~{}", name.substr(0, letter_start(200)),
                     crc32_z(0, reinterpret_cast<const Bytef*>(name.data()), name.size()),
                     name.substr(letter_start(name.size() - 32)));
}

/// Each varying value goes under its key, unless another dataset has that name.
std::vector<Column> varying_columns(const SweepPlan& plan, const UnitNames& units,
                                    const std::vector<Column>& others) {
  // Readers find the coordinates, the status and these by name, so none may be a parameter.
  std::set<std::string> taken = {"member", "body", "axis", "time", "primary"};
  for (const Column& column : others) {
    taken.insert(column.name);
    taken.insert(dimensions_of(column.shape).back());
  }
  for (const Axis& axis : plan.axes) {
    taken.insert(within_name_limit("sweep." + dataset_name(axis.key)));
  }
  std::vector<Column> columns;
  for (const std::string& key : plan.varying) {
    const bool whole =
        std::any_of(plan.identifiers.begin(), plan.identifiers.end(),
                    [&](const Identifier& identifier) { return identifier.key == key; });
    columns.push_back({unused_name(dataset_name(key), "parameters.", taken), Shape::member,
                       whole ? ValueType::int64 : ValueType::real, key, units_of_key(key, units),
                       key});
  }
  return columns;
}

}  // namespace

std::string_view version() {
  return KICKDRIFT_VERSION;
}

std::vector<std::string> dimensions_of(Shape shape) {
  std::vector<std::string> names(has_time(shape) ? 1 : 0, "time");
  names.emplace_back("member");
  if (shape != Shape::member && shape != Shape::snapshot_member) {
    names.emplace_back("body");
  }
  if (has_axis(shape) || shape == Shape::target || shape == Shape::transit) {
    names.emplace_back(has_axis(shape) ? "axis" : shape == Shape::target ? "target" : "transit");
  }
  return names;
}

std::uint64_t Layout::length_of(std::string_view dimension) const {
  return dimension == "time"      ? snapshots
         : dimension == "member"  ? rows
         : dimension == "body"    ? bodies
         : dimension == "target"  ? targets
         : dimension == "transit" ? transits
                                  : 3;
}

std::size_t Layout::row_values(const Column& column) const {
  const Shape shape = column.shape;
  return (shape == Shape::member || shape == Shape::snapshot_member ? 1 : bodies) *
         (has_axis(shape)           ? 3
          : shape == Shape::target  ? targets
          : shape == Shape::transit ? transits
                                    : 1);
}

std::size_t Layout::row_bytes(const Column& column) const {
  return row_values(column) * size_of(column.type);
}

double Layout::bytes() const {
  double per_row = sizeof(std::int64_t);
  for (const Column& column : columns) {
    per_row += static_cast<double>(row_bytes(column)) * static_cast<double>(times(column));
  }
  return per_row * static_cast<double>(rows) + sizeof(double) * static_cast<double>(snapshots);
}

const Column* Layout::find(std::string_view name) const {
  const auto found = std::find_if(columns.begin(), columns.end(),
                                  [&](const Column& column) { return column.name == name; });
  return found == columns.end() ? nullptr : &*found;
}

std::vector<std::byte> blank_values(const Column& column, std::size_t count) {
  // Integers of any width are -1 with all bits set.
  std::vector<std::byte> bytes(count * size_of(column.type),
                               column.holds_suspect_bits() ? std::byte{0} : std::byte{0xff});
  constexpr double blank = std::numeric_limits<double>::quiet_NaN();
  for (std::size_t i = 0; column.type == ValueType::real && i < count; ++i) {
    std::memcpy(&bytes[i * sizeof(blank)], &blank, sizeof(blank));
  }
  return bytes;
}

UnitNames unit_names(std::string_view unit_system) {
  // "day", not "days", which xarray would turn into time spans.
  if (unit_system == "au-day-msun") {
    return {"au", "day", "Msun", "au/day"};
  }
  if (unit_system == "au-yr-msun") {
    return {"au", "yr", "Msun", "au/yr"};
  }
  if (unit_system == "kpc-myr-msun") {
    return {"kpc", "Myr", "Msun", "kpc/Myr"};
  }
  if (unit_system == "pc-myr-msun") {
    return {"pc", "Myr", "Msun", "pc/Myr"};
  }
  return unit_system == "si" ? UnitNames{"m", "s", "kg", "m/s"} : UnitNames{};
}

std::string units_of_key(std::string_view key, const UnitNames& units) {
  const std::size_t dot = key.rfind('.');
  const std::string_view field = dot == std::string_view::npos ? key : key.substr(dot + 1);
  for (const components::Component& component : components::all()) {
    for (const components::Key& own : component.keys) {
      if (own.name == field && own.table == (dot == std::string_view::npos ? "system"
                                             : key.starts_with("stop.")    ? "stop"
                                                                           : "force")) {
        return units_of(own.dimension, units);
      }
    }
  }
  if (dot == std::string_view::npos && key != "dt" && key != "t_end") {
    return {};
  }
  const auto among = [&](std::initializer_list<std::string_view> fields) {
    return std::find(fields.begin(), fields.end(), field) != fields.end();
  };
  if (among({"x", "y", "z", "a", "q", "radius", "impact", "distance"})) {
    return units.length;
  }
  if (among({"vx", "vy", "vz", "v_inf"})) {
    return units.speed;
  }
  if (among({"period", "dt", "t_end"})) {
    return units.time;
  }
  if (among({"inc", "node", "peri", "mean_anomaly", "true_anomaly"})) {
    return "degree";
  }
  return field == "m" ? units.mass : "";
}

std::string dataset_name(std::string_view key) {
  std::string name;
  for (std::size_t i = 0; i < key.size(); ++i) {
    const auto code = static_cast<unsigned char>(key[i]);
    const bool misread = code < ' ' || code == 0x7f || code == '/' || code == '%';
    name +=
        misread || (i == 0 && code == '.') ? fmt::format("%{:02X}", code) : std::string(1, key[i]);
  }
  return name;
}

std::string unused_name(const std::string& name, std::string_view prefix,
                        std::set<std::string>& taken) {
  std::string chosen = within_name_limit(name);
  while (!taken.insert(chosen).second) {
    chosen = within_name_limit(chosen.insert(0, prefix));
  }
  return chosen;
}

Layout layout_for(const SweepPlan& plan, Shard shard) {
  const UnitNames units = unit_names(plan.units);
  std::vector<Column> fixed;
  add_member_columns(plan, units, fixed);
  add_body_columns(plan, units, fixed);
  // Last, so that an exported table keeps the earlier columns in their places.
  add_suspect_columns(plan, fixed);
  if (plan.problem.stops.collision) {
    fixed.push_back({"body_radius", Shape::body, ValueType::real, "radius", units.length});
  }
  add_measure_columns(plan, units, fixed);
  for (const std::string& key : plan.body_varying) {
    fixed.push_back({within_name_limit(dataset_name(key)), Shape::body, ValueType::real, key,
                     units_of_key(key, units)});
  }
  Layout layout{shard.size(plan.members),
                plan.problem.bodies,
                plan.output.snapshots,
                varying_columns(plan, units, fixed),
                plan.problem.measures.closest.size(),
                plan.problem.measures.transit_room};
  layout.columns.insert(layout.columns.end(), fixed.begin(), fixed.end());
  return layout;
}

ResultHeader header_for(const SweepPlan& plan, Shard shard) {
  constexpr std::array splits = {"kinetic", "kepler", "regularized", "hybrid"};
  constexpr std::array<const char*, 3> precisions = {"single", "double", "double-double"};
  const Problem& problem = plan.problem;
  ResultHeader header;
  header.version = version();
  header.run_file = plan.run_file;
  header.inputs = plan.inputs;
  header.model = problem.model;
  header.scheme = problem.scheme.name;
  header.split = splits.at(static_cast<std::size_t>(problem.split));
  header.precision = precisions.at(static_cast<std::size_t>(problem.precision));
  header.math = problem.fast_math ? "fast" : "exact";
  header.unit_system = plan.units;
  header.gravitational_constant = problem.gravitational_constant.hi;
  header.t_start = problem.t_start.hi;
  header.t_end = problem.t_end.hi;
  header.sweep_members = plan.members;
  header.shard = shard;
  return header;
}

Wide snapshot_time(const SweepPlan& plan, std::uint64_t snapshot) {
  const Problem& problem = plan.problem;
  if (!plan.output.times.empty()) {
    return plan.output.times[snapshot];
  }
  if (snapshot + 1 == plan.output.snapshots) {
    return problem.t_end;
  }
  if (snapshot == 0) {
    return problem.t_start;
  }
  const Quad span = widen(problem.t_end) - widen(problem.t_start);
  return to_wide(widen(problem.t_start) + span * snapshot / (plan.output.snapshots - 1));
}

std::string join_distinct(std::string list, std::string_view more) {
  while (!more.empty()) {
    const std::string_view item = more.substr(0, more.find("; "));
    more.remove_prefix(std::min(more.size(), item.size() + 2));
    if (fmt::format("; {}; ", list).find(fmt::format("; {}; ", item)) == std::string::npos) {
      list += fmt::format("{}{}", list.empty() ? "" : "; ", item);
    }
  }
  return list;
}

}  // namespace kickdrift
