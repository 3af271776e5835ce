#include "output/attributes.hpp"

#include <fmt/format.h>

#include <numeric>

#include "output/suspect_reasons.hpp"

namespace kickdrift {
namespace {

void name_values(std::span<const std::string_view> names, std::int8_t first,
                 Attributes& attributes) {
  std::vector<std::int8_t> values(names.size());
  std::iota(values.begin(), values.end(), first);
  attributes.emplace_back("flag_values", values);
  attributes.emplace_back("flag_meanings", fmt::format("{}", fmt::join(names, " ")));
}

}  // namespace

Attributes labels(const std::string& long_name, const std::string& units) {
  Attributes attributes = {{"long_name", long_name}};
  if (!units.empty()) {
    attributes.emplace_back("units", units);
  }
  return attributes;
}

Attributes attributes_of(const ResultHeader& header) {
  const auto whole = [](std::uint64_t value) { return static_cast<std::int64_t>(value); };
  std::vector<std::string> inputs;
  inputs.reserve(header.inputs.size());
  for (const InputFile& input : header.inputs) {
    inputs.push_back(fmt::format("{:016x} {}", input.checksum, input.path));
  }
  Attributes attributes = {{"format", std::string("kickdrift")},
                           {"format_version", whole(result_format_version)},
                           {"version", header.version},
                           {"complete", whole(header.complete ? 1 : 0)},
                           {"run_file", header.run_file},
                           {"backend", header.backend},
                           {"device", header.device},
                           {"model", header.model},
                           {"scheme", header.scheme},
                           {"split", header.split},
                           {"precision", header.precision},
                           {"math", header.math}};
  if (!header.unit_system.empty()) {
    attributes.emplace_back("unit_system", header.unit_system);
  }
  attributes.insert(attributes.end(), {{"G", header.gravitational_constant},
                                       {"t_start", header.t_start},
                                       {"t_end", header.t_end},
                                       {"sweep_members", whole(header.sweep_members)},
                                       {"shard_index", whole(header.shard.index)},
                                       {"shard_count", whole(header.shard.count)},
                                       {"run_id", whole(header.run_id)},
                                       {"input_files", inputs}});
  return attributes;
}

Attributes attributes_of(const Column& column) {
  Attributes attributes = labels(column.long_name, column.units);
  if (!column.key.empty()) {
    attributes.emplace_back("key", column.key);
  }
  if (column.holds_statuses()) {
    name_values(status_names, static_cast<std::int8_t>(Status::pending), attributes);
  } else if (column.holds_outcomes()) {
    name_values(scattering_names, 0, attributes);
  } else if (column.holds_suspect_bits()) {
    std::vector<std::int8_t> masks;
    std::vector<std::string_view> names;
    for (const SuspectReason& reason : suspect_reasons) {
      masks.push_back(reason.mask);
      names.push_back(reason.name);
    }
    attributes.emplace_back("flag_masks", masks);
    attributes.emplace_back("flag_meanings", fmt::format("{}", fmt::join(names, " ")));
  }
  return attributes;
}

Attributes attributes_of(const Axis& axis, const UnitNames& units) {
  Attributes attributes = labels(axis.key, units_of_key(axis.key, units));
  attributes.emplace_back("key", axis.key);
  attributes.emplace_back("logarithmic", std::int64_t{axis.logarithmic ? 1 : 0});
  return attributes;
}

std::vector<std::string> axis_names(std::span<const Axis> axes, std::set<std::string> taken) {
  std::vector<std::string> names;
  for (const Axis& axis : axes) {
    names.push_back(unused_name("sweep." + dataset_name(axis.key), "sweep.", taken));
  }
  return names;
}

}  // namespace kickdrift
