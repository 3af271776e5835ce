#include "output/result_writer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "kickdrift/error.hpp"
#include "output/hdf5.hpp"

namespace kickdrift {
namespace {

constexpr std::uint64_t fill_bytes = 1 << 20;
/// Syncing this often while filling keeps the wait for the disk short when the run is cancelled.
constexpr std::uint64_t fill_bytes_between_syncs = 128 << 20;
/// HDF5 keeps texts in heaps, which it does not grow beyond this.
constexpr std::size_t largest_text_heap_bytes = 64 << 10;

template <class Use>
void with_file(const PinnedPath& path, unsigned access, const Use& use) {
  try {
    const hdf5::Scope scope;
    hdf5::Handle file = hdf5::open_file(path.route, access);
    use(file);
    file.close();
  } catch (const RunError& error) {
    throw RunError(fmt::format("cannot write {}: {}", path.name.string(), error.what()));
  }
}

template <class Value>
void write_sequence(const File& file, std::uint64_t offset, std::uint64_t count,
                    const Value& value_at) {
  std::vector<decltype(value_at(0))> values;
  for (std::uint64_t first = 0; first < count; first += values.size()) {
    values.resize(std::min(fill_bytes / sizeof(values[0]), count - first));
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = value_at(first + i);
    }
    file.write(offset + first * sizeof(values[0]), std::as_bytes(std::span(values)));
  }
}

}  // namespace

std::map<std::string, std::uint64_t> locate_datasets(const PinnedPath& path, const Layout& layout) {
  std::map<std::string, std::uint64_t> offsets;
  const auto locate = [&](hid_t file, const std::string& name, ValueType type,
                          std::uint64_t bytes) {
    if (hdf5::has_dataset(file, name)) {
      const hdf5::Handle dataset = hdf5::open_dataset(file, name);
      const haddr_t place = H5Dget_offset(dataset);
      if ((bytes == 0 || place != HADDR_UNDEF) && H5Dget_storage_size(dataset) == bytes &&
          H5Tequal(hdf5::Handle(H5Dget_type(dataset)), hdf5::native_type(type)) > 0) {
        offsets[name] = place;
        return;
      }
    }
    throw InputError(
        fmt::format("{} cannot be continued: its dataset '{}' was removed, compressed or changed "
                    "by another program. Use the original file, or start again with --overwrite",
                    path.name.string(), name));
  };
  with_file(path, H5F_ACC_RDONLY, [&](hid_t file) {
    locate(file, "member", ValueType::int64, layout.rows * sizeof(std::int64_t));
    if (layout.snapshots > 0) {
      locate(file, "time", ValueType::real, layout.snapshots * sizeof(double));
    }
    for (const Column& column : layout.columns) {
      locate(file, column.name, column.type,
             layout.times(column) * layout.rows * layout.row_bytes(column));
    }
  });
  return offsets;
}

ResultWriter::ResultWriter(const PinnedPath& path, Layout layout)
    : layout_(std::move(layout)),
      file_(path, File::Mode::update),
      path_(file_.pinned()),
      offsets_(locate_datasets(path_, layout_)) {
  for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
    indices_[layout_.columns[i].name] = i;
  }
}

std::uint64_t ResultWriter::offset(const Column& column, std::uint64_t snapshot,
                                   std::uint64_t row) const {
  return offsets_.at(column.name) + (snapshot * layout_.rows + row) * layout_.row_bytes(column);
}

void ResultWriter::write_scales(Shard shard,
                                const std::function<double(std::uint64_t)>& time_of) const {
  write_sequence(file_, offsets_.at("member"), layout_.rows,
                 [&](std::uint64_t row) { return shard.member(row); });
  if (layout_.snapshots > 0) {
    write_sequence(file_, offsets_.at("time"), layout_.snapshots, time_of);
  }
}

void ResultWriter::write_identifiers(const SweepPlan& plan, Shard shard) const {
  for (const Identifier& identifier : plan.identifiers) {
    const auto key = std::find(plan.varying.begin(), plan.varying.end(), identifier.key);
    write_sequence(file_, offsets_.at(layout_.columns.at(key - plan.varying.begin()).name),
                   layout_.rows,
                   [&](std::uint64_t row) { return identifier.of_member(shard.member(row)); });
  }
}

bool ResultWriter::mark_pending(const std::function<bool()>& cancel) const {
  std::uint64_t unsynced = 0;
  for (const Column& column : layout_.columns) {
    const std::uint64_t end = offset(column, layout_.times(column), 0);
    const std::vector<std::byte> fill = blank_values(
        column, std::min(fill_bytes, end - offset(column, 0, 0)) / size_of(column.type));
    for (std::uint64_t at = offset(column, 0, 0); at < end; at += fill.size()) {
      if (cancel && cancel()) {
        return false;
      }
      const auto part = std::span(fill).first(std::min<std::uint64_t>(fill.size(), end - at));
      file_.write(at, part);
      unsynced += part.size();
      if (unsynced >= fill_bytes_between_syncs) {
        sync();
        unsynced = 0;
      }
    }
  }
  return true;
}

void ResultWriter::write(const Block& block) const {
  const auto index = indices_.find(block.column);
  const Column* column = index == indices_.end() ? nullptr : &layout_.columns[index->second];
  // A write out of place would go unnoticed in another dataset.
  if (column == nullptr || block.snapshot >= layout_.times(*column) ||
      block.first_row > layout_.rows ||
      block.bytes.size() > (layout_.rows - block.first_row) * layout_.row_bytes(*column)) {
    throw RunError(fmt::format("values of '{}' do not fit {}", block.column, path_.name.string()));
  }
  file_.write(offset(*column, block.snapshot, block.first_row), block.bytes);
}

Block ResultWriter::read(const Column& column, std::uint64_t snapshot, std::uint64_t first_row,
                         std::uint64_t rows) const {
  Block block{column.name, snapshot, first_row,
              std::vector<std::byte>(rows * layout_.row_bytes(column))};
  file_.read(offset(column, snapshot, first_row), block.bytes);
  return block;
}

void ResultWriter::sync() const {
  if (file_.is_removed()) {
    throw RunError(fmt::format("{} was removed or replaced while this run was writing it",
                               path_.name.string()));
  }
  file_.sync();
}

void ResultWriter::add_hardware(const std::string& backend, const std::string& device) const {
  std::map<std::string, std::string> changes;
  std::size_t letters = 0;
  with_file(path_, H5F_ACC_RDONLY, [&](hid_t file) {
    for (const auto& [name, more] : {std::pair{"backend", backend}, {"device", device}}) {
      const std::string before = hdf5::get_text(file, name);
      if (const std::string after = join_distinct(before, more); after != before) {
        changes[name] = after;
        letters += after.size();
      }
    }
  });
  if (changes.empty()) {
    return;
  }
  // Longer text can make the file grow, and if that fails HDF5 leaves it unreadable. So the room
  // is taken first; closing gives back what was not needed.
  file_.write(file_.size(), std::vector<std::byte>(2 * (largest_text_heap_bytes + letters)));
  sync();
  with_file(path_, H5F_ACC_RDWR, [&](hid_t file) {
    for (const auto& [name, text] : changes) {
      hdf5::set_text(file, name.c_str(), text);
    }
  });
  sync();
}

void ResultWriter::mark_complete() const {
  sync();
  with_file(path_, H5F_ACC_RDWR, [](hid_t file) { hdf5::set_integer(file, "complete", 1); });
  sync();
}

}  // namespace kickdrift
