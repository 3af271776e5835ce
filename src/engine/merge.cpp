#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/changes.hpp"
#include "engine/destination.hpp"
#include "kickdrift/run.hpp"
#include "output/older_results.hpp"
#include "output/result_copy.hpp"

namespace kickdrift {
namespace {

/// By shard index.
using Parts = std::map<std::uint64_t, std::filesystem::path>;

/// Why a part cannot be joined to the first one; empty if it can.
std::string difference(const ResultReader& first, const std::vector<Axis>& first_axes,
                       const Layout& whole, const ResultReader& part) {
  std::vector<Change> changes = changes_between(first.header(), part.header());
  compare_axis_order(first_axes, part.axes(), changes);
  if (!changes.empty()) {
    return describe(changes);
  }
  if (part.header().shard.count != first.header().shard.count) {
    return fmt::format("it is one of {} shards, not of {}", part.header().shard.count,
                       first.header().shard.count);
  }
  const Layout& own = part.layout();
  const std::size_t lacking = lacking_columns(part, whole).size();
  const bool alike = part.header().sweep_members == first.header().sweep_members &&
                     own.bodies == whole.bodies && own.snapshots == whole.snapshots &&
                     own.transits == whole.transits &&
                     own.columns.size() + lacking == whole.columns.size() &&
                     (lacking == 0 || is_from_another_version(part));
  if (alike) {
    return "";
  }
  return part.header().version == first.header().version
             ? "it has other datasets"
             : fmt::format(
                   "kickdrift {} and {} store this sweep differently, so run the older "
                   "parts again",
                   part.header().version, first.header().version);
}

void require_all(const Parts& parts, std::uint64_t count) {
  constexpr std::size_t most_named = 20;
  std::vector<std::string> missing;
  for (std::uint64_t index = 0; index < count && missing.size() < most_named; ++index) {
    if (!parts.contains(index)) {
      missing.push_back(fmt::format("{}/{}", index, count));
    }
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("{} of {} parts missing: shard {}{}. Name every part",
                                 count - parts.size(), count, fmt::join(missing, ", "),
                                 count - parts.size() > missing.size() ? ", ..." : ""));
  }
}

/// Checks the parts against the first, and adds their hardware and versions to `header`.
std::vector<PinnedPath> sort_parts(const std::vector<std::filesystem::path>& files,
                                   const ResultReader& first, const std::vector<Axis>& axes,
                                   const Layout& layout, ResultHeader& header) {
  Parts parts;
  for (const std::filesystem::path& file : files) {
    const ResultReader part(file);
    const Shard shard = part.header().shard;
    if (const std::string reason = difference(first, axes, layout, part); !reason.empty()) {
      throw InputError(fmt::format("{} is not from the same sweep as {}: {}", file.string(),
                                   files.front().string(), reason));
    }
    if (!part.header().complete) {
      throw InputError(fmt::format("{} is unfinished. Run it again with --shard {}/{} --resume",
                                   file.string(), shard.index, shard.count));
    }
    if (const auto [earlier, added] = parts.emplace(shard.index, file); !added) {
      throw InputError(fmt::format("shard {}/{} is repeated: {} and {}. Name each part once",
                                   shard.index, shard.count, earlier->second.string(),
                                   file.string()));
    }
    header.version = join_distinct(header.version, part.header().version);
    header.backend = join_distinct(header.backend, part.header().backend);
    header.device = join_distinct(header.device, part.header().device);
  }
  require_all(parts, first.header().shard.count);
  std::vector<PinnedPath> sorted;
  sorted.reserve(parts.size());
  for (const auto& [index, file] : parts) {
    sorted.emplace_back(file);
  }
  return sorted;
}

/// That of the part with the most datasets, since an earlier version writes fewer.
Layout fullest_layout(const std::vector<std::filesystem::path>& files) {
  Layout fullest;
  for (const std::filesystem::path& file : files) {
    if (const ResultReader part(file); part.layout().columns.size() > fullest.columns.size()) {
      fullest = part.layout();
    }
  }
  return fullest;
}

}  // namespace

bool merge(const std::vector<std::filesystem::path>& parts, const std::filesystem::path& output,
           IfExists if_exists, const std::function<bool()>& cancel) {
  if (parts.empty()) {
    throw InputError("there are no parts to merge");
  }
  const std::filesystem::path target = resolve_output(output);
  const auto check_target = [&] {
    if (if_exists != IfExists::overwrite) {
      refuse_existing(target, "Use --overwrite to replace it, or -o for another name");
    }
  };
  for (const std::filesystem::path& part : parts) {
    if (std::error_code error; std::filesystem::equivalent(part, target, error)) {
      throw InputError(
          fmt::format("{} is both a part and the output. Choose another output", output.string()));
    }
  }
  check_target();

  const ResultReader first(parts.front());
  const std::vector<Axis> axes = first.axes();
  ResultHeader header = first.header();
  Layout layout = fullest_layout(parts);
  const auto sorted = sort_parts(parts, first, axes, layout, header);
  header.shard = {};
  header.run_id = checksum_of(encode(header.run_id));  // No part's checkpoints fit the whole.
  layout.rows = header.sweep_members;
  require_space(target, result_bytes(header, layout, {first.bodies(), first.primaries(), axes}));

  Workspace workspace(target);
  check_target();
  const TemporaryFile draft(workspace.draft());
  if (!copy_result(sorted, draft.path(), header, layout, cancel)) {
    return false;
  }
  workspace.forget();
  workspace.install(draft.path());
  return true;
}

}  // namespace kickdrift
