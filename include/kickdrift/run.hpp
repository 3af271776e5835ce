#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "kickdrift/backend.hpp"
#include "kickdrift/result.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {

struct BackendRequest {
  /// "cuda", "cpu", "reference", or "auto": the usable GPUs if the run can fill one, else "cpu".
  std::string name = "auto";
  int threads = 0;              ///< 0 for every core that the process may use.
  std::string simd;             ///< One of `simd_targets()`; turns "auto" into "cpu".
  std::vector<int> devices;     ///< Empty for every usable GPU; turns "auto" into "cuda".
  std::string kernel = "auto";  ///< Or "compiled" or "generic", which turn "auto" into "cuda".
};

struct BackendChoice {
  std::vector<std::shared_ptr<Backend>> backends;  ///< One for each device.
  std::string reason;                              ///< Why "auto" took no GPU.
};

/// Throws InputError for a bad request or a sweep past the back end's limits, and RunError if a
/// device that was asked for cannot be used.
BackendChoice choose_backends(const Sweep& sweep, const BackendRequest& request);

/// What to do if the output exists.
enum class IfExists {
  refuse,
  overwrite,
  resume,  ///< Go on with it; if it is complete and `t_end` was raised, extend it.
};

/// What a run is about to do.
struct RunPreview {
  std::string backend;
  std::string device;
  std::string reason;         ///< Why "auto" took no GPU.
  std::uint64_t members = 0;  ///< In this shard.
  double result_bytes = 0;
  std::vector<std::string> datasets;
  std::string obstacle;  ///< From `preview` only: why the output would be refused.
};

struct RunProgress {
  std::uint64_t members = 0;
  double members_done = 0;        ///< With shares for those under way, and earlier runs' work.
  std::int64_t member_steps = 0;  ///< Taken by this run.
  double seconds = 0;
  double seconds_left = 0;  ///< NaN until there is something to go by.
};

/// The callbacks may be empty. They are called on the thread that calls `run`; if one throws,
/// the run saves its state and passes the exception on.
struct RunOptions {
  std::filesystem::path output;
  IfExists if_exists = IfExists::refuse;
  Shard shard;
  BackendRequest backend;
  /// Used in place of `backend` if there are any. Each gets a thread of its own.
  std::vector<std::shared_ptr<Backend>> backends;
  std::size_t batch_size = 0;  ///< The most members in a batch; 0 lets the back end choose.
  bool keep_state = true;      ///< Keep finished members' state, for a later extension.
  /// Share the work with the other ranks, if an MPI launcher started this process. Every rank
  /// must call `run` alike, on its main thread unless the program has started MPI itself. Only
  /// rank 0 writes, reports and throws. A process that another MPI program started runs alone.
  bool mpi = false;

  std::function<void(const RunPreview&)> on_start;
  std::function<void(const RunProgress&)> on_progress;  ///< A few times a second.
  std::function<void(const std::string&)> on_warning;
  /// Asked many times a second; true makes the run save its state and return.
  std::function<bool()> cancel;
};

struct RunSummary {
  int rank = 0;  ///< Above 0, the rest is empty.
  std::string backend;
  std::string device;
  std::uint64_t members = 0;
  std::int64_t member_steps = 0;  ///< Taken by this run, so without those before a resumption.
  double integrate_seconds = 0;
  bool complete = false;          ///< False if the run was cancelled.
  bool already_complete = false;  ///< There was nothing to do.
  ResultTotals totals;            ///< Of the whole file; without energy errors unless complete.
  DeviceUsage device_usage{};     ///< Of this run.
};

/// Integrates a sweep into a result file. After InputError no file has changed. After RunError,
/// a cancellation or a kill, `IfExists::resume` goes on to the bits of an unbroken run.
RunSummary run(const Sweep& sweep, const RunOptions& options);

/// Makes the checks of `run` and touches no file.
RunPreview preview(const Sweep& sweep, const RunOptions& options);

/// Joins the complete shards of one sweep. Throws InputError, naming the part, if one is missing,
/// repeated, unfinished or from another sweep. Returns false, with no output, if cancelled.
bool merge(const std::vector<std::filesystem::path>& parts, const std::filesystem::path& output,
           IfExists if_exists = IfExists::refuse, const std::function<bool()>& cancel = {});

/// Whether this build can run under MPI.
bool has_mpi();

}  // namespace kickdrift
