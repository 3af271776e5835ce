#include "output/result_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "kickdrift/error.hpp"
#include "output/hdf5.hpp"

namespace kickdrift {
namespace {

ResultHeader read_header(hid_t file) {
  if (hdf5::get_text(file, "format") != "kickdrift") {
    throw RunError("it is an HDF5 file that another program wrote");
  }
  if (const auto format = hdf5::get_integer(file, "format_version");
      format > result_format_version) {
    throw RunError(fmt::format("it has format version {}, and this kickdrift reads up to {}",
                               format, result_format_version));
  }
  ResultHeader header;
  header.version = hdf5::get_text(file, "version");
  header.run_file = hdf5::get_text(file, "run_file");
  header.backend = hdf5::get_text(file, "backend");
  header.device = hdf5::get_text(file, "device");
  header.model = hdf5::get_text(file, "model");
  header.scheme = hdf5::get_text(file, "scheme");
  header.split = hdf5::get_text(file, "split");
  header.precision = hdf5::get_text(file, "precision");
  header.math = hdf5::get_text(file, "math");
  header.unit_system = hdf5::get_text(file, "unit_system");
  header.gravitational_constant = hdf5::get_real(file, "G");
  header.t_start = hdf5::get_real(file, "t_start");
  header.t_end = hdf5::get_real(file, "t_end");
  header.sweep_members = hdf5::get_integer(file, "sweep_members");
  header.shard.index = hdf5::get_integer(file, "shard_index");
  header.shard.count = hdf5::get_integer(file, "shard_count");
  header.run_id = hdf5::get_integer(file, "run_id");
  header.complete = hdf5::get_integer(file, "complete") != 0;
  for (const std::string& line : hdf5::get_texts(file, "input_files")) {
    header.inputs.push_back(
        {line.substr(line.find(' ') + 1), std::strtoull(line.c_str(), nullptr, 16)});
  }
  return header;
}

std::optional<ValueType> type_of(hid_t dataset) {
  const hdf5::Handle stored(H5Dget_type(dataset));
  const hdf5::Handle native(H5Tget_native_type(stored, H5T_DIR_ASCEND));
  for (const auto type : {ValueType::int8, ValueType::int32, ValueType::int64, ValueType::real}) {
    if (hdf5::check(H5Tequal(native, hdf5::native_type(type))) > 0) {
      return type;
    }
  }
  return std::nullopt;
}

/// Sizes alone cannot tell (time, member, body) from (member, body, axis): the scales do.
std::optional<Shape> shape_of(hid_t dataset, const Layout& layout) {
  const std::vector<hsize_t> extent = hdf5::extent_of(dataset);
  for (const Shape shape :
       {Shape::member, Shape::body, Shape::target, Shape::transit, Shape::vector,
        Shape::snapshot_member, Shape::snapshot_body, Shape::snapshot_vector}) {
    const std::vector<std::string> names = dimensions_of(shape);
    const bool needs_last = shape == Shape::target || shape == Shape::transit;
    if (std::ranges::equal(names, extent, {},
                           [&](const std::string& name) { return layout.length_of(name); }) &&
        hdf5::has_scale(dataset, has_time(shape) ? 1 : 0, "member") &&
        (!needs_last || hdf5::has_scale(dataset, 2, names.back()))) {
      return shape;
    }
  }
  return std::nullopt;
}

RunError changed(std::string_view dataset) {
  return RunError(fmt::format("its dataset '{}' is missing or was changed", dataset));
}

Layout read_layout(hid_t file) {
  const auto length = [&](const char* name) -> std::uint64_t {
    const std::vector<hsize_t> extent = hdf5::extent_of(hdf5::open_dataset(file, name));
    return extent.empty() ? 0 : extent.front();
  };
  Layout layout{length("member"), length("body"), 0, {}};
  if (hdf5::has_dataset(file, "time")) {
    layout.snapshots = length("time");
  }
  // Without those datasets these names can be a user's parameters.
  for (const auto& [name, size] :
       {std::pair{"target", &layout.targets}, {"transit", &layout.transits}}) {
    if (hdf5::has_dataset(file, name) &&
        !hdf5::has_scale(hdf5::open_dataset(file, name), 0, "member")) {
      *size = length(name);
    }
  }
  for (const std::string& name : hdf5::list(file)) {
    if (!hdf5::has_dataset(file, name)) {
      continue;
    }
    const hdf5::Handle dataset = hdf5::open_dataset(file, name);
    const auto shape = shape_of(dataset, layout);
    if (const auto type = shape ? type_of(dataset) : std::nullopt) {
      layout.columns.push_back({name, *shape, *type, hdf5::get_text(dataset, "long_name"),
                                hdf5::get_text(dataset, "units"), hdf5::get_text(dataset, "key")});
    }
  }
  return layout;
}

void check_consistent(const ResultHeader& header, const Layout& layout) {
  const Shard& shard = header.shard;
  if (shard.index >= shard.count || shard.size(header.sweep_members) != layout.rows) {
    throw RunError("it does not hold the members that its attributes describe");
  }
  if (layout.bodies == 0) {
    throw changed("body");
  }
  const auto require = [&](const char* name, ValueType type) {
    const Column* column = layout.find(name);
    if (column == nullptr || column->type != type || column->shape != Shape::member) {
      throw changed(name);
    }
  };
  require("status", ValueType::int8);
  require("energy_error", ValueType::real);
}

}  // namespace

struct ResultReader::Source {
  hdf5::Handle file;
};

template <class Read>
auto ResultReader::guarded(const Read& read) const {
  try {
    const hdf5::Scope scope;
    return read();
  } catch (const RunError& error) {
    const char* cause = path_.name.extension() == ".toml"
                            ? "it is named as a run file; give the .h5 file that the run wrote"
                            : error.what();
    throw InputError(
        fmt::format("cannot read {} as a kickdrift result: {}", path_.name.string(), cause));
  }
}

ResultReader::ResultReader(PinnedPath path) : path_(std::move(path)) {
  guarded([&] {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path_.route, error)) {
      throw RunError(error ? error.message() : "it is not a file");
    }
    source_ = std::make_unique<Source>(Source{hdf5::open_file(path_.route, H5F_ACC_RDONLY)});
    header_ = read_header(source_->file);
    layout_ = read_layout(source_->file);
    check_consistent(header_, layout_);
  });
  for (const Column& column : layout_.columns) {
    by_identity_.emplace(column.identity(), &column);
  }
}

ResultReader::~ResultReader() = default;

std::vector<std::string> ResultReader::bodies() const {
  return guarded([&] {
    std::vector<std::string> names = hdf5::read_texts(hdf5::open_dataset(source_->file, "body"));
    if (names.size() != layout_.bodies) {
      throw changed("body");
    }
    return names;
  });
}

std::vector<std::string> ResultReader::targets() const {
  return guarded([&] {
    return layout_.targets == 0 ? std::vector<std::string>()
                                : hdf5::read_texts(hdf5::open_dataset(source_->file, "target"));
  });
}

std::vector<std::int32_t> ResultReader::primaries() const {
  return guarded([&] {
    std::vector<double> values;
    if (hdf5::has_dataset(source_->file, "primary")) {
      values = hdf5::read_numbers(hdf5::open_dataset(source_->file, "primary"));
      if (values.size() != layout_.bodies) {
        throw changed("primary");
      }
    }
    return std::vector<std::int32_t>(values.begin(), values.end());
  });
}

std::vector<Axis> ResultReader::axes() const {
  return guarded([&] {
    std::vector<Axis> axes;
    for (const std::string& name : hdf5::get_texts(source_->file, "sweep_axes")) {
      const hdf5::Handle dataset = hdf5::open_dataset(source_->file, name);
      axes.push_back({hdf5::get_text(dataset, "key"), hdf5::read_numbers(dataset),
                      hdf5::get_integer(dataset, "logarithmic") != 0});
    }
    return axes;
  });
}

std::vector<double> ResultReader::times() const {
  return guarded([&] {
    return layout_.snapshots == 0 ? std::vector<double>()
                                  : hdf5::read_numbers(hdf5::open_dataset(source_->file, "time"));
  });
}

const Column& ResultReader::column(const std::string& name) const {
  const Column* column = layout_.find(name);
  if (column == nullptr) {
    throw InputError(fmt::format("{} has no dataset '{}'", path_.name.string(), name));
  }
  return *column;
}

const Column* ResultReader::counterpart(const Column& wanted) const {
  const Column* found = nullptr;
  // A user's copy of a dataset has the original's key.
  for (auto [entry, end] = by_identity_.equal_range(wanted.identity()); entry != end; ++entry) {
    if (found == nullptr || entry->second->name == wanted.name) {
      found = entry->second;
    }
  }
  return found;
}

Block ResultReader::read(const Column& column, std::uint64_t snapshot, std::uint64_t first_row,
                         std::uint64_t rows) const {
  Block block{column.name, snapshot, first_row,
              std::vector<std::byte>(rows * layout_.row_bytes(column))};
  if (block.bytes.empty()) {
    return block;
  }
  guarded([&] {
    const hdf5::Handle dataset = hdf5::open_dataset(source_->file, column.name);
    std::vector<hsize_t> count = hdf5::extent_of(dataset);
    std::vector<hsize_t> start(count.size());
    const std::size_t member_dimension = has_time(column.shape) ? 1 : 0;
    start[0] = snapshot;
    count[0] = 1;
    start[member_dimension] = first_row;
    count[member_dimension] = rows;
    const hdf5::Handle source(H5Dget_space(dataset));
    hdf5::check(
        H5Sselect_hyperslab(source, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    const hdf5::Handle target(
        H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    hdf5::check(H5Dread(dataset, hdf5::native_type(column.type), target, source, H5P_DEFAULT,
                        block.bytes.data()));
  });
  return block;
}

}  // namespace kickdrift
