#include "engine/destination.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/quad.hpp"
#include "engine/changes.hpp"
#include "output/older_results.hpp"
#include "output/result_copy.hpp"

namespace kickdrift {
namespace {

bool file_exists(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

std::vector<Rows> pending_rows(const ResultReader& reader) {
  std::vector<Rows> pending;
  const std::uint64_t rows = reader.layout().rows;
  for (std::uint64_t row = 0; row < rows;) {
    const Block block =
        reader.read(reader.column("status"), 0, row, std::min(rows_per_scan, rows - row));
    for (const Status status : values_of<Status>(block)) {
      if (status == Status::pending) {
        if (pending.empty() || pending.back().end() != row) {
          pending.push_back({row, 0});
        }
        ++pending.back().count;
      }
      ++row;
    }
  }
  return pending;
}

std::vector<Change> changes_since(const ResultReader& stored, const SweepPlan& plan, Shard shard) {
  const ResultHeader& before = stored.header();
  std::vector<Change> changes = changes_between(before, header_for(plan, shard));
  compare_axis_order(stored.axes(), plan.axes, changes);
  if (before.shard != shard) {
    changes.push_back({"", fmt::format("--shard was {}/{} and is now {}/{}", before.shard.index,
                                       before.shard.count, shard.index, shard.count)});
  }
  return changes;
}

/// Why a run that differs only in `t_end` cannot extend the stored one; empty if it can.
std::string_view extension_obstacle(const ResultReader& reader, const SweepPlan& plan) {
  const ResultHeader& stored = reader.header();
  const Problem& problem = plan.problem;
  if (plan.has_own_ends || std::ranges::count(reader.layout().columns, "t_end", &Column::key) > 0) {
    return "Members with their own t_end cannot be extended; use --overwrite or another output";
  }
  if (!stored.complete) {
    return "Finish the run with its own t_end first, then extend it";
  }
  if (!comes_before(problem.t_start.hi, stored.t_end, problem.t_end.hi)) {
    return "A run can be extended but not shortened or reversed; use --overwrite or another output";
  }
  if (problem.tolerance > 0 || run_file_sets(plan.run_file, "integrate.steps")) {
    return "Only a run that gives dt can be extended; use --overwrite or another output";
  }
  return {};
}

/// Goes on with the unfinished `file`, which `reader` has open.
Destination assess_unfinished(Opening opening, const std::filesystem::path& output,
                              const std::filesystem::path& file, const ResultReader& reader,
                              const SweepPlan& plan) {
  const Shard shard = reader.header().shard;
  const Layout layout = layout_for(plan, shard);
  const bool outdated =
      is_from_another_version(reader) &&
      std::any_of(layout.columns.begin(), layout.columns.end(), [&](const Column& column) {
        const Column* stored = reader.counterpart(column);
        return stored == nullptr || stored->name != column.name;
      });
  if (outdated) {
    require_space(output, result_bytes(plan, shard));
  } else {
    locate_datasets(file, layout);
  }
  return {opening, reader.header().run_id, pending_rows(reader), outdated};
}

Destination assess_extension(const std::filesystem::path& output, const ResultHeader& stored,
                             const SweepPlan& plan, Shard shard) {
  const std::filesystem::path file = Workspace::extension_of(output);
  if (file_exists(file)) {
    const ResultReader earlier(file);
    if (earlier.header().run_id == stored.run_id && changes_since(earlier, plan, shard).empty()) {
      return assess_unfinished(Opening::resume_extension, output, file, earlier, plan);
    }
  }
  require_space(output, result_bytes(plan, shard));
  return {Opening::begin_extension, stored.run_id, {{0, shard.size(plan.members)}}};
}

Destination assess_resumption(const std::filesystem::path& output, const Sweep& sweep,
                              Shard shard) {
  const ResultReader reader(output);
  const ResultHeader& stored = reader.header();
  const SweepPlan& plan = sweep.plan();
  const std::vector<Change> changes = changes_since(reader, plan, shard);
  const bool only_end_moved = changes.size() == 1 && changes[0].key == "integrate.t_end";
  if ((changes.empty() || only_end_moved) && is_from_another_version(reader) &&
      makes_other_members(reader, sweep)) {
    throw InputError(fmt::format(
        "cannot resume {}: kickdrift {} made other initial conditions from this input than this "
        "version does. Start again with --overwrite or another output",
        output.string(), stored.version));
  }
  if (changes.empty()) {
    return stored.complete ? Destination{Opening::nothing_to_do, stored.run_id, {}}
                           : assess_unfinished(Opening::resume, output, output, reader, plan);
  }
  std::string_view remedy = "Undo the change, or start again with --overwrite or another output";
  if (only_end_moved) {
    remedy = extension_obstacle(reader, plan);
    if (remedy.empty()) {
      return assess_extension(output, stored, plan, shard);
    }
  }
  throw InputError(
      fmt::format("cannot resume {}: {}. {}", output.string(), describe(changes), remedy));
}

void install_draft(const Destination& destination, Workspace& workspace) {
  if (destination.extends()) {
    replace_file(workspace.draft(), workspace.extension());
  } else {
    workspace.install(workspace.draft());
  }
}

}  // namespace

std::uint64_t run_id_of(const SweepPlan& plan, Shard shard) {
  std::vector<std::uint64_t> numbers = {shard.index, shard.count, plan.members};
  for (const InputFile& input : plan.inputs) {
    numbers.push_back(input.checksum);
  }
  return checksum_of(encode(plan.run_file, numbers));
}

std::filesystem::path resolve_output(const std::filesystem::path& output) {
  if (!output.has_filename()) {
    throw InputError(fmt::format("the output '{}' needs a file name", output.string()));
  }
  std::error_code error;
  std::filesystem::path file = output;
  constexpr int most_links = 40;
  for (int i = 0; i < most_links && std::filesystem::is_symlink(file, error); ++i) {
    file = file.parent_path() / std::filesystem::read_symlink(file, error);
  }
  if (file.has_parent_path() && !std::filesystem::is_directory(file.parent_path(), error)) {
    throw InputError(fmt::format("cannot write {}: there is no folder {}. Create it first",
                                 output.string(), file.parent_path().string()));
  }
  if (file_exists(file) && !std::filesystem::is_regular_file(file, error)) {
    throw InputError(fmt::format("the output {} is a folder or a device. Give the name of a file",
                                 output.string()));
  }
  return file;
}

void refuse_existing(const std::filesystem::path& output, std::string_view remedy) {
  if (file_exists(output)) {
    throw InputError(fmt::format("{} already exists. {}", output.string(), remedy));
  }
}

void require_space(const std::filesystem::path& output, double bytes) {
  constexpr double spare_bytes = 64e3;
  const double needed = bytes + spare_bytes;
  const double available = free_bytes(output.has_parent_path() ? output.parent_path() : ".") +
                           Workspace::draft_bytes(output);
  if (needed > available) {
    throw InputError(fmt::format(
        "{} would take {}, and its disk has {} free. Ask for fewer members or snapshots, or "
        "write to another disk with -o",
        output.string(), describe_bytes(needed), describe_bytes(available)));
  }
}

Destination assess_output(const std::filesystem::path& output, const Sweep& sweep,
                          const RunOptions& options) {
  const SweepPlan& plan = sweep.plan();
  if (options.if_exists == IfExists::resume && file_exists(output)) {
    return assess_resumption(output, sweep, options.shard);
  }
  if (options.if_exists == IfExists::refuse) {
    refuse_existing(
        output, "Use --resume to go on with it, --overwrite to replace it, or -o for another name");
  }
  require_space(output, result_bytes(plan, options.shard));
  return {Opening::create, run_id_of(plan, options.shard), {{0, options.shard.size(plan.members)}}};
}

bool create_destination(const Destination& destination, Workspace& workspace, const SweepPlan& plan,
                        const ResultHeader& header, const std::function<bool()>& cancel) {
  const Layout layout = layout_for(plan, header.shard);
  const TemporaryFile draft(workspace.draft());
  create_result(draft.path(), header, layout, coordinates_of(plan));
  const ResultWriter writer(draft.path(), layout);
  writer.write_scales(header.shard, [&](std::uint64_t i) { return snapshot_time(plan, i).hi; });
  if (!writer.mark_pending(cancel)) {
    return false;
  }
  writer.write_identifiers(plan, header.shard);
  writer.sync();
  if (destination.opening == Opening::create) {
    workspace.forget();
  }
  install_draft(destination, workspace);
  return true;
}

bool update_destination(const Destination& destination, Workspace& workspace, const SweepPlan& plan,
                        const std::function<bool()>& cancel) {
  const PinnedPath file = destination.file(workspace);
  const ResultReader stored(file);
  ResultHeader header = stored.header();
  header.version = join_distinct(header.version, version());
  const Layout layout = layout_for(plan, header.shard);
  const TemporaryFile draft(workspace.draft());
  if (!copy_result({&file, 1}, draft.path(), header, with_other_columns(layout, stored), cancel)) {
    return false;
  }
  // An earlier version stored them rounded.
  const ResultWriter writer(draft.path(), layout);
  writer.write_identifiers(plan, header.shard);
  writer.sync();
  install_draft(destination, workspace);
  return true;
}

double result_bytes(const SweepPlan& plan, Shard shard) {
  return result_bytes(header_for(plan, shard), layout_for(plan, shard), coordinates_of(plan));
}

bool state_serves_extension(const SweepPlan& plan) {
  // Snapshots are spread over the whole span, so a longer run needs them at other times. It
  // also has more room for transits.
  return plan.output.snapshots == 0 && plan.problem.measures.transits.empty() &&
         !plan.has_own_ends && plan.problem.tolerance == 0 &&
         !run_file_sets(plan.run_file, "integrate.steps");
}

bool comes_before(Wide start, Wide a, Wide b) {
  const Quad from = widen(start);
  const Quad first = widen(a);
  const Quad second = widen(b);
  return (from <= first && first < second) || (from >= first && first > second);
}

std::string describe_bytes(double bytes) {
  constexpr std::array<const char*, 7> units = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) {
    bytes /= 1000;
  }
  return fmt::format("{:.3g} {}", bytes, units.at(unit));
}

}  // namespace kickdrift
