#include <fmt/format.h>

#include <numeric>

#include "kickdrift/error.hpp"
#include "output/attributes.hpp"
#include "output/hdf5.hpp"
#include "output/result_writer.hpp"
#include "output/scales.hpp"

namespace kickdrift {
namespace {

void write_attributes(hid_t object, const Attributes& attributes) {
  for (const auto& [name, value] : attributes) {
    if (const auto* text = std::get_if<std::string>(&value)) {
      hdf5::set_text(object, name, *text);
    } else if (const auto* texts = std::get_if<std::vector<std::string>>(&value)) {
      hdf5::set_texts(object, name, *texts);
    } else if (const auto* whole = std::get_if<std::int64_t>(&value)) {
      hdf5::set_integer(object, name, *whole);
    } else if (const auto* real = std::get_if<double>(&value)) {
      hdf5::set_real(object, name, *real);
    } else {
      hdf5::set_flags(object, name, std::get<std::vector<std::int8_t>>(value));
    }
  }
}

hdf5::Scale create_scale(hid_t file, const std::string& name, hid_t type, hsize_t size,
                         const void* values = nullptr) {
  hdf5::Scale scale(hdf5::create_dataset(file, name, type, {size}), name);
  if (values != nullptr) {
    hdf5::check(H5Dwrite(scale, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  }
  return scale;
}

void write_sweep_axes(hid_t file, std::span<const Axis> axes, const UnitNames& units) {
  const std::vector<std::string> others = hdf5::list(file);
  const std::vector<std::string> names = axis_names(axes, {others.begin(), others.end()});
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const std::vector<double>& values = axes[i].values;
    write_attributes(create_scale(file, names[i], H5T_NATIVE_DOUBLE, values.size(), values.data()),
                     attributes_of(axes[i], units));
  }
  hdf5::set_texts(file, "sweep_axes", names);
}

void write_structure(hid_t file, const ResultHeader& header, const Layout& layout,
                     const Coordinates& coordinates) {
  const UnitNames units = unit_names(header.unit_system);
  std::map<std::string, hdf5::Scale> scales;
  const auto add_names = [&](const std::string& name, std::span<const std::string> names) {
    scales.try_emplace(name, hdf5::create_text_dataset(file, name, names), name);
  };
  if (layout.snapshots > 0) {
    scales.emplace("time", create_scale(file, "time", H5T_NATIVE_DOUBLE, layout.snapshots));
    write_attributes(scales.at("time"), labels("time", units.time));
  }
  scales.emplace("member", create_scale(file, "member", H5T_NATIVE_INT64, layout.rows));
  add_names("body", coordinates.bodies);
  add_names("axis", std::array<std::string, 3>{"x", "y", "z"});
  if (layout.targets > 0) {
    add_names("target", coordinates.targets);
  }
  if (layout.transits > 0) {
    std::vector<std::int64_t> numbers(layout.transits);
    std::iota(numbers.begin(), numbers.end(), 0);
    scales.emplace("transit",
                   create_scale(file, "transit", H5T_NATIVE_INT64, numbers.size(), numbers.data()));
  }

  for (const Column& column : layout.columns) {
    std::vector<hdf5::Scale*> own;
    for (const std::string& dimension : dimensions_of(column.shape)) {
      own.push_back(&scales.at(dimension));
    }
    write_attributes(
        hdf5::Scale::create_over(file, column.name, hdf5::native_type(column.type), own),
        attributes_of(column));
  }
  if (!coordinates.primaries.empty()) {
    const hdf5::Handle primary =
        hdf5::Scale::create_over(file, "primary", H5T_NATIVE_INT32, {&scales.at("body")});
    write_attributes(primary, labels(primary_meaning));
    hdf5::check(H5Dwrite(primary, H5T_NATIVE_INT32, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                         coordinates.primaries.data()));
  }
  for (const auto& [name, scale] : scales) {
    scale.list_users();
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
  const bool has_primaries = plan.output.elements || !plan.problem.measures.extremes.empty();
  Coordinates coordinates = {
      plan.body_names, std::span(plan.primaries).first(has_primaries ? plan.primaries.size() : 0),
      plan.axes};
  for (const std::size_t target : plan.problem.measures.closest) {
    coordinates.targets.push_back(plan.body_names[target]);
  }
  return coordinates;
}

void create_result(const PinnedPath& path, const ResultHeader& header, const Layout& layout,
                   const Coordinates& coordinates) {
  try {
    const hdf5::Scope scope;
    hdf5::Handle file = hdf5::create_file(path.route);
    write_attributes(file, attributes_of(header));
    write_structure(file, header, layout, coordinates);
    file.close();
    H5garbage_collect();  // HDF5 would keep the memory that a million names took.
  } catch (const RunError& error) {
    throw RunError(fmt::format("cannot write {}: {}", path.name.string(), error.what()));
  }
}

}  // namespace kickdrift
