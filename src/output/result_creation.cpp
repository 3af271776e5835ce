#include <fmt/format.h>

#include <numeric>
#include <optional>

#include "kickdrift/error.hpp"
#include "output/hdf5.hpp"
#include "output/result_writer.hpp"
#include "output/scales.hpp"
#include "output/suspect_reasons.hpp"

namespace kickdrift {
namespace {

void write_header(hid_t file, const ResultHeader& header) {
  hdf5::set_text(file, "format", "kickdrift");
  hdf5::set_integer(file, "format_version", result_format_version);
  hdf5::set_text(file, "version", header.version);
  hdf5::set_integer(file, "complete", header.complete ? 1 : 0);
  hdf5::set_text(file, "run_file", header.run_file);
  hdf5::set_text(file, "backend", header.backend);
  hdf5::set_text(file, "device", header.device);
  hdf5::set_text(file, "model", header.model);
  hdf5::set_text(file, "scheme", header.scheme);
  hdf5::set_text(file, "split", header.split);
  hdf5::set_text(file, "precision", header.precision);
  hdf5::set_text(file, "math", header.math);
  if (!header.unit_system.empty()) {
    hdf5::set_text(file, "unit_system", header.unit_system);
  }
  hdf5::set_real(file, "G", header.gravitational_constant);
  hdf5::set_real(file, "t_start", header.t_start);
  hdf5::set_real(file, "t_end", header.t_end);
  hdf5::set_integer(file, "sweep_members", header.sweep_members);
  hdf5::set_integer(file, "shard_index", header.shard.index);
  hdf5::set_integer(file, "shard_count", header.shard.count);
  hdf5::set_integer(file, "run_id", header.run_id);
  std::vector<std::string> inputs;
  inputs.reserve(header.inputs.size());
  for (const InputFile& input : header.inputs) {
    inputs.push_back(fmt::format("{:016x} {}", input.checksum, input.path));
  }
  hdf5::set_texts(file, "input_files", inputs);
}

void label(hid_t dataset, const std::string& long_name, const std::string& units) {
  hdf5::set_text(dataset, "long_name", long_name);
  if (!units.empty()) {
    hdf5::set_text(dataset, "units", units);
  }
}

hdf5::Scale create_scale(hid_t file, const std::string& name, hid_t type, hsize_t size) {
  return {hdf5::create_dataset(file, name, type, {size}), name};
}

void write_sweep_axes(hid_t file, std::span<const Axis> axes, const UnitNames& units) {
  std::vector<std::string> names = hdf5::list(file);
  std::set<std::string> taken(names.begin(), names.end());
  names.clear();
  for (const Axis& axis : axes) {
    const std::string name = unused_name("sweep." + dataset_name(axis.key), "sweep.", taken);
    const hdf5::Scale dataset = create_scale(file, name, H5T_NATIVE_DOUBLE, axis.values.size());
    hdf5::check(
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, axis.values.data()));
    label(dataset, axis.key, units_of_key(axis.key, units));
    hdf5::set_text(dataset, "key", axis.key);
    hdf5::set_integer(dataset, "logarithmic", axis.logarithmic ? 1 : 0);
    names.push_back(name);
  }
  hdf5::set_texts(file, "sweep_axes", names);
}

void name_statuses(hid_t dataset) {
  std::array<std::int8_t, status_names.size()> values{};
  std::iota(values.begin(), values.end(), static_cast<std::int8_t>(Status::pending));
  hdf5::set_flags(dataset, "flag_values", values);
  hdf5::set_text(dataset, "flag_meanings", fmt::format("{}", fmt::join(status_names, " ")));
}

void name_suspect_bits(hid_t dataset) {
  std::array<std::int8_t, suspect_reasons.size()> masks{};
  std::array<std::string_view, suspect_reasons.size()> names{};
  for (std::size_t i = 0; i < suspect_reasons.size(); ++i) {
    masks[i] = suspect_reasons[i].mask;
    names[i] = suspect_reasons[i].name;
  }
  hdf5::set_flags(dataset, "flag_masks", masks);
  hdf5::set_text(dataset, "flag_meanings", fmt::format("{}", fmt::join(names, " ")));
}

void write_structure(hid_t file, const ResultHeader& header, const Layout& layout,
                     const Coordinates& coordinates) {
  const UnitNames units = unit_names(header.unit_system);
  std::optional<hdf5::Scale> time;
  if (layout.snapshots > 0) {
    time.emplace(create_scale(file, "time", H5T_NATIVE_DOUBLE, layout.snapshots));
    label(*time, "time", units.time);
  }
  hdf5::Scale member = create_scale(file, "member", H5T_NATIVE_INT64, layout.rows);
  hdf5::Scale body(hdf5::create_text_dataset(file, "body", coordinates.bodies), "body");
  const std::array<std::string, 3> xyz = {"x", "y", "z"};
  hdf5::Scale axis(hdf5::create_text_dataset(file, "axis", xyz), "axis");

  for (const Column& column : layout.columns) {
    std::vector<hdf5::Scale*> scales = {&member};
    if (has_time(column.shape)) {
      scales.insert(scales.begin(), &time.value());
    }
    if (column.shape != Shape::member) {
      scales.push_back(&body);
    }
    if (has_axis(column.shape)) {
      scales.push_back(&axis);
    }
    const hdf5::Handle dataset =
        hdf5::Scale::create_over(file, column.name, hdf5::native_type(column.type), scales);
    label(dataset, column.long_name, column.units);
    if (!column.key.empty()) {
      hdf5::set_text(dataset, "key", column.key);
    }
    if (column.holds_statuses()) {
      name_statuses(dataset);
    }
    if (column.holds_suspect_bits()) {
      name_suspect_bits(dataset);
    }
  }
  if (!coordinates.primaries.empty()) {
    const hdf5::Handle primary =
        hdf5::Scale::create_over(file, "primary", H5T_NATIVE_INT32, {&body});
    label(primary, "index of the body's primary; -1 for none, -2 for all earlier bodies", "");
    hdf5::check(H5Dwrite(primary, H5T_NATIVE_INT32, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                         coordinates.primaries.data()));
  }
  for (const hdf5::Scale* scale : {&member, &body, &axis}) {
    scale->list_users();
  }
  if (time) {
    time->list_users();
  }
  write_sweep_axes(file, coordinates.axes, units);
}

}  // namespace

double result_bytes(const ResultHeader& header, const Layout& layout,
                    const Coordinates& coordinates) {
  // What HDF5 1.10 takes for a dataset's header, link and attributes, and for a text in a list.
  constexpr double dataset_bytes = 460;
  constexpr double text_bytes = 36;
  double bytes = layout.bytes() + static_cast<double>(header.run_file.size());
  for (const Column& column : layout.columns) {
    bytes += dataset_bytes +
             static_cast<double>(column.name.size() + column.long_name.size() + column.key.size());
  }
  for (const std::string& name : coordinates.bodies) {
    bytes += text_bytes + static_cast<double>(name.size());
  }
  for (const Axis& axis : coordinates.axes) {
    bytes += dataset_bytes + static_cast<double>(sizeof(double) * axis.values.size());
  }
  return bytes + static_cast<double>(coordinates.primaries.size_bytes());
}

Coordinates coordinates_of(const SweepPlan& plan) {
  return {plan.body_names,
          std::span(plan.primaries).first(plan.output.elements ? plan.primaries.size() : 0),
          plan.axes};
}

void create_result(const PinnedPath& path, const ResultHeader& header, const Layout& layout,
                   const Coordinates& coordinates) {
  try {
    const hdf5::Scope scope;
    hdf5::Handle file = hdf5::create_file(path.route);
    write_header(file, header);
    write_structure(file, header, layout, coordinates);
    file.close();
    H5garbage_collect();  // HDF5 would keep the memory that a million names took.
  } catch (const RunError& error) {
    throw RunError(fmt::format("cannot write {}: {}", path.name.string(), error.what()));
  }
}

}  // namespace kickdrift
