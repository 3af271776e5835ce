#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "engine/saved_batch.hpp"
#include "engine/workspace.hpp"
#include "kickdrift/run.hpp"
#include "output/result_writer.hpp"

/// Decides what a run does with its output, and makes the file ready.
namespace kickdrift {

enum class Opening {
  create,
  resume,
  begin_extension,
  resume_extension,
  nothing_to_do,
};

struct Destination {
  Opening opening = Opening::create;
  std::uint64_t run_id = 0;
  std::vector<Rows> pending;
  bool outdated = false;  ///< An earlier version wrote it, with other datasets.

  bool is_new() const { return opening == Opening::create || opening == Opening::begin_extension; }
  bool extends() const {
    return opening == Opening::begin_extension || opening == Opening::resume_extension;
  }
  /// The one to fill in.
  PinnedPath file(const Workspace& workspace) const {
    return extends() ? workspace.extension() : workspace.output();
  }
};

/// Follows symbolic links, so that two names for one file share a lock. Throws InputError if the
/// path cannot be a result file.
std::filesystem::path resolve_output(const std::filesystem::path& output);

/// These throw InputError.
void refuse_existing(const std::filesystem::path& output, std::string_view remedy);
void require_space(const std::filesystem::path& output, double bytes);

/// Changes nothing. Throws InputError if the run must not go ahead.
Destination assess_output(const std::filesystem::path& output, const Sweep& sweep,
                          const RunOptions& options);

/// Creates the file of a new destination, with every member pending. False if cancelled.
bool create_destination(const Destination& destination, Workspace& workspace, const SweepPlan& plan,
                        const ResultHeader& header, const std::function<bool()>& cancel);

/// Replaces an outdated file by a copy with this version's datasets. False if cancelled.
bool update_destination(const Destination& destination, Workspace& workspace, const SweepPlan& plan,
                        const std::function<bool()>& cancel);

/// About how large the result will be.
double result_bytes(const SweepPlan& plan, Shard shard);

/// The same for every run of the same input, so that their files differ in as little as they can.
std::uint64_t run_id_of(const SweepPlan& plan, Shard shard);

/// Whether a later run with a raised `t_end` could go on from this one's final state.
bool state_serves_extension(const SweepPlan& plan);

/// Whether a run from `start` has passed `a` by the time it reaches `b`.
bool comes_before(Wide start, Wide a, Wide b);

/// "1.5 GB"
std::string describe_bytes(double bytes);

}  // namespace kickdrift
