#include "kickdrift/run.hpp"

#include <fmt/core.h>

#include <optional>
#include <thread>

#include "engine/backend_choice.hpp"
#include "engine/cluster.hpp"
#include "engine/coordinator.hpp"
#include "engine/destination.hpp"
#include "engine/mpi_link.hpp"
#include "engine/preview.hpp"
#include "engine/suspect_warning.hpp"
#include "engine/worker.hpp"
#include "output/result_reader.hpp"

namespace kickdrift {
namespace {

/// One run, on a lone process or on rank 0.
class Leader {
 public:
  Leader(const Sweep& sweep, const RunOptions& options, MpiLink* link)
      : sweep_(sweep), plan_(sweep.plan()), options_(options), link_(link) {
    if (link != nullptr) {
      followers_.emplace(*link);
    }
  }

  RunSummary run() {
    if (followers_) {
      followers_->require_same_run(sweep_, options_);
    }
    check_request(plan_, options_);
    const std::filesystem::path output = resolve_output(options_.output);
    // Once before the lock, so that a refusal or a finished run touches nothing.
    if (assess_output(output, sweep_, options_).opening == Opening::nothing_to_do) {
      return summary_of_earlier_run(output);
    }
    gather_hardware();
    Workspace workspace(output);
    const Destination destination = assess_output(output, sweep_, options_);
    if (destination.opening == Opening::nothing_to_do) {
      return summary_of_earlier_run(output);
    }
    warn(options_, workspace.warning());
    const RunPreview preview = outline(plan_, options_, choice_, hardware_);
    if (options_.on_start) {
      options_.on_start(preview);
    }
    summary_.backend = hardware_.backend;
    summary_.device = hardware_.device;
    summary_.members = preview.members;
    try {
      write_result(destination, workspace);
    } catch (const InputError& error) {
      throw RunError(error.what());  // InputError would promise that no file has changed.
    }
    return summary_;
  }

 private:
  void write_result(const Destination& destination, Workspace& workspace) {
    if (destination.is_new() && !create(destination, workspace)) {
      summary_.totals.status_counts[0] = summary_.members;
      return;
    }
    if (!destination.outdated ||
        update_destination(destination, workspace, plan_, options_.cancel)) {
      fill(destination, workspace);
    }
    if (summary_.complete && destination.extends()) {
      workspace.install(workspace.extension());
    }
    workspace.require_output_in_place();
    summary_.totals = summary_.complete ? total_up(ResultReader(workspace.output()))
                                        : count_outcomes(ResultReader(destination.file(workspace)));
  }

  static RunSummary summary_of_earlier_run(const std::filesystem::path& output) {
    const ResultReader reader(output);
    RunSummary summary;
    summary.backend = reader.header().backend;
    summary.device = reader.header().device;
    summary.members = reader.layout().rows;
    summary.complete = true;
    summary.already_complete = true;
    summary.totals = total_up(reader);
    return summary;
  }

  void gather_hardware() {
    const Seat seat = link_ == nullptr ? Seat{} : seat_of(*link_);
    choice_ = choose_for_run(sweep_, options_, link_ == nullptr ? nullptr : &seat);
    hardware_ = hardware_of(choice_);
    if (followers_) {
      followers_->admit(hardware_);
    }
  }

  bool create(const Destination& destination, Workspace& workspace) const {
    ResultHeader header = header_for(plan_, options_.shard);
    header.run_id = destination.run_id;
    if (destination.extends()) {
      const ResultReader shorter(workspace.output());
      header.version = join_distinct(shorter.header().version, header.version);
      header.backend = shorter.header().backend;
      header.device = shorter.header().device;
    }
    header.backend = join_distinct(header.backend, hardware_.backend);
    header.device = join_distinct(header.device, hardware_.device);
    return create_destination(destination, workspace, plan_, header, options_.cancel);
  }

  void fill(const Destination& destination, const Workspace& workspace) {
    const ResultWriter writer(destination.file(workspace), layout_for(plan_, options_.shard));
    if (!destination.is_new()) {
      writer.add_hardware(hardware_.backend, hardware_.device);
    }
    const WorkQueue queue(destination.pending, hardware_.workers);
    pending_at_start_ = queue.total();
    const bool repeats_steps =
        destination.extends() &&
        ResultReader(workspace.output()).header().t_end != plan_.problem.t_start.hi;
    const RunIdentity identity{destination.run_id, hardware_.record_format, plan_.problem.t_start,
                               plan_.problem.t_end, repeats_steps};
    Coordinator coordinator(writer, workspace, queue, identity, shared_status_);
    supervise(coordinator);
    summary_.complete = coordinator.commit_and_wait();
    shared_status_.attempt([&] { report(); });
    if (const std::exception_ptr failure = shared_status_.failure()) {
      std::rethrow_exception(failure);
    }
    if (summary_.complete) {
      writer.mark_complete();
    }
  }

  /// While the workers run, this thread serves the other ranks and makes the callbacks.
  void supervise(Coordinator& coordinator) {
    constexpr double seconds_between_checks = 0.02;
    constexpr double seconds_between_callbacks = 0.2;
    const double seconds_between_commits = std::min(1.0, plan_.output.checkpoint_seconds);
    const std::chrono::milliseconds nap(followers_ ? 1 : 20);

    clock_.restart();
    Stopwatch since_check;
    Stopwatch since_callback;
    Stopwatch since_commit;
    Crew crew(choice_.backends, sweep_, options_, coordinator, shared_status_);
    if (followers_) {
      followers_->start();
    }
    while (true) {
      const bool served = followers_ && followers_->serve(&coordinator, shared_status_);
      if (!served && crew.wait(nap)) {
        if (!followers_ || followers_->all_left()) {
          break;
        }
        std::this_thread::sleep_for(nap);
      }
      if (since_check.seconds() < seconds_between_checks) {
        continue;
      }
      since_check.restart();
      shared_status_.attempt([&] {
        if (!shared_status_.stopping() && options_.cancel && options_.cancel()) {
          shared_status_.stop();
        }
        if (since_callback.seconds() >= seconds_between_callbacks) {
          since_callback.restart();
          report();
        }
      });
      if (shared_status_.stopping() || since_commit.seconds() >= seconds_between_commits) {
        since_commit.restart();
        coordinator.commit_soon();
      }
    }
    summary_.integrate_seconds = clock_.seconds();
  }

  void report() {
    work_ += shared_status_.take_work();
    summary_.member_steps = work_.member_steps;
    summary_.device_usage = work_.device;
    for (const std::string& warning : shared_status_.take_warnings()) {
      warn(options_, warning);
    }
    if (options_.on_progress) {
      options_.on_progress(
          progress_of(work_, summary_.members, pending_at_start_, clock_.seconds()));
    }
  }

  const Sweep& sweep_;
  const SweepPlan& plan_;
  const RunOptions& options_;
  MpiLink* link_;
  std::optional<Followers> followers_;
  BackendChoice choice_;
  Hardware hardware_;
  SharedStatus shared_status_;
  Stopwatch clock_;
  Work work_;
  std::uint64_t pending_at_start_ = 0;
  RunSummary summary_;
};

}  // namespace

RunSummary run(const Sweep& sweep, const RunOptions& options) {
  if (options.mpi && how_launched() == Launch::by_rank) {
    warn(
        options,
        "a rank of another MPI program started this run, so it runs alone. Add --no-mpi to say so");
  }
  const std::unique_ptr<MpiLink> link = options.mpi ? join_mpi_job() : nullptr;
  if (link && link->rank > 0) {
    follow(*link, sweep, options);
    RunSummary summary;
    summary.rank = link->rank;
    return summary;
  }
  RunSummary summary = Leader(sweep, options, link.get()).run();
  warn(options, suspect_warning(sweep.plan(), summary.totals));
  return summary;
}

RunPreview preview(const Sweep& sweep, const RunOptions& options) {
  check_request(sweep.plan(), options);
  const BackendChoice choice = choose_for_run(sweep, options, nullptr);
  RunPreview preview = outline(sweep.plan(), options, choice, hardware_of(choice));
  try {
    assess_output(resolve_output(options.output), sweep, options);
  } catch (const InputError& error) {
    preview.obstacle = error.what();
  }
  return preview;
}

}  // namespace kickdrift
