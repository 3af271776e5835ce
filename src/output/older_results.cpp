#include "output/older_results.hpp"

#include <cstring>

namespace kickdrift {
namespace {

/// Marks a column whose name this version needs for another.
constexpr std::string_view earlier_prefix = "earlier.";

/// Gives each body its member's value.
void repeat_for_bodies(const Block& members, std::size_t width, std::size_t bodies, Block& block) {
  for (std::size_t i = 0; i < block.bytes.size() / width; ++i) {
    std::memcpy(&block.bytes[i * width], &members.bytes[i / bodies * width], width);
  }
}

void flag_energy_errors(const Block& errors, Block& block) {
  constexpr double largest_trusted_error = 0.01;
  for (std::size_t i = 0; i < block.bytes.size(); ++i) {
    if (values_of<double>(errors)[i] > largest_trusted_error) {
      block.bytes[i] = static_cast<std::byte>(suspect::energy);
    }
  }
}

}  // namespace

bool is_from_another_version(const ResultReader& reader) {
  return reader.header().version != version();
}

std::vector<std::string> lacking_columns(const ResultReader& reader, const Layout& layout) {
  std::vector<std::string> names;
  for (const Column& column : layout.columns) {
    if (reader.counterpart(column) == nullptr) {
      names.push_back(column.name);
    }
  }
  return names;
}

Layout with_other_columns(Layout layout, const ResultReader& reader) {
  std::set<const Column*> placed;
  std::set<std::string> taken;
  for (const Column& column : layout.columns) {
    placed.insert(reader.counterpart(column));
    taken.insert(column.name);
  }
  for (const Column& column : reader.layout().columns) {
    // A varying value that is now stored in another type is written afresh.
    const bool superseded = !column.key.empty() && taken.contains(column.name);
    if (!placed.contains(&column) && !superseded) {
      Column& other = layout.columns.emplace_back(column);
      other.name = unused_name(column.name, earlier_prefix, taken);
    }
  }
  return layout;
}

Block read_or_infer(const ResultReader& reader, const Column& wanted, std::uint64_t snapshot,
                    std::uint64_t first_row, std::uint64_t rows) {
  if (const Column* stored = reader.counterpart(wanted)) {
    return reader.read(*stored, snapshot, first_row, rows);
  }
  const Layout& layout = reader.layout();
  if (wanted.name.starts_with(earlier_prefix)) {
    Column renamed = wanted;
    renamed.name.erase(0, earlier_prefix.size());
    return read_or_infer(reader, renamed, snapshot, first_row, rows);
  }
  Block block{wanted.name, snapshot, first_row,
              blank_values(wanted, rows * layout.row_values(wanted))};
  const auto of_members = [&](const std::string& name, ValueType type) {
    return read_or_infer(reader, {name, Shape::member, type}, 0, first_row, rows);
  };
  if (wanted.shape == Shape::body &&
      (wanted.name == "body_status" || wanted.name == "body_final_time")) {
    const Block members = of_members(wanted.name.substr(std::strlen("body_")), wanted.type);
    repeat_for_bodies(members, size_of(wanted.type), layout.bodies, block);
  } else if (wanted.holds_suspect_bits() && wanted.shape == Shape::member &&
             reader.header().model == "gravity") {
    // The file does not say whether another model keeps its energy.
    flag_energy_errors(of_members("energy_error", ValueType::real), block);
  }
  return block;
}

}  // namespace kickdrift
