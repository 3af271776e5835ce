#include "engine/worker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "engine/backend_choice.hpp"
#include "engine/destination.hpp"
#include "engine/member_limits.hpp"
#include "engine/serial_queue.hpp"
#include "output/blocks.hpp"

namespace kickdrift {
namespace {

constexpr double seconds_between_reports = 0.5;
constexpr std::size_t scribe_backlog_bytes = 32 << 20;

/// A batch's final state is kept if computing it again would take far longer than storing it,
/// which is taken to go at 25 times this rate; or if the whole result is too small to matter.
constexpr double kept_bytes_per_second = 20e6;
constexpr double small_result_bytes = 4e6;

struct Prepared {
  Task task;
  std::shared_ptr<Batch> batch;
};

/// A batch on the back end.
struct Flight {
  std::shared_ptr<const Batch> batch;
  Rows rows;
  std::uint64_t snapshots_taken = 0;
  std::unique_ptr<Integration> integration{};
  Progress reported{};
  Stopwatch since_report{};
  Stopwatch since_save{};
  bool saved = true;  ///< Nothing has been done since the last checkpoint.
};

class Worker {
 public:
  Worker(Backend& backend, const Sweep& sweep, const RunOptions& options, Dispatcher& dispatcher,
         SharedStatus& shared_status, std::function<void()> poll = {})
      : poll_(std::move(poll)),
        backend_(backend),
        sweep_(sweep),
        plan_(sweep.plan()),
        shard_(options.shard),
        layout_(layout_for(plan_, shard_)),
        demand_(demand_of(backend, plan_.problem, options)),
        keeps_state_(options.keep_state && state_serves_extension(plan_)),
        dispatcher_(dispatcher),
        shared_status_(shared_status) {
    // Beside a GPU the cores are free.
    if (backend.name() == "cuda") {
      generating_threads_ = threads_of(options.backend.threads);
    }
    // One thread was asked for, so helpers must not take another core.
    // Nor are they worth starting for a caller's one batch.
    if (options.backend.threads != 1 && layout_.bodies < large_member_bodies &&
        !(poll_ && layout_.rows <= demand_.most)) {
      scribe_.emplace(scribe_backlog_bytes);
    }
  }

  void run() {
    Prepared current = prepare(demand_);
    while (current.batch && !shared_status_.stopping()) {
      std::future<Prepared> next;
      if (scribe_) {
        next = std::async(std::launch::async, [this] {
          return prepare({demand_.most, demand_.least, true});
        });
      }
      integrate_batch(std::move(current));
      current = next.valid() ? next.get() : Prepared{};
      if (!current.batch) {
        current = prepare(demand_);
      }
    }
  }

 private:
  Prepared prepare(const Demand& demand) const {
    Task task = shared_status_.stopping() ? Task{} : dispatcher_.take(demand);
    if (task.rows.count == 0) {
      return {};
    }
    auto batch =
        std::make_shared<Batch>(sweep_.generate(numbers_of(task.rows), generating_threads_));
    return {std::move(task), std::move(batch)};
  }

  std::vector<std::uint64_t> numbers_of(Rows rows) const {
    std::vector<std::uint64_t> numbers(rows.count);
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      numbers[i] = shard_.member(rows.first + i);
    }
    return numbers;
  }

  std::unique_ptr<Integration> start(const Flight& flight) {
    try {
      return backend_.start(plan_.problem, flight.batch->members);
    } catch (const InputError&) {
      // The check before the run sees only a part of a large sweep.
      const AdmittedMembers admitted = admit_members(backend_, sweep_, numbers_of(flight.rows));
      if (!admitted.warning.empty() && !std::exchange(warned_of_limits_, true)) {
        shared_status_.warn(admitted.warning);
      }
      return backend_.start(plan_.problem, admitted.members);
    }
  }

  void integrate_batch(Prepared prepared) {
    const Stopwatch stopwatch;
    Task& task = prepared.task;
    Flight flight{prepared.batch, task.rows, task.snapshots_taken};
    write(flight, 0, [](const BatchColumns& columns) { return columns.initial(); });
    flight.integration = start(flight);
    // The back end has its own copy, and later columns need only the masses.
    delegate(0, [batch = prepared.batch] {
      batch->members.position = std::vector<Wide>();
      batch->members.velocity = std::vector<Wide>();
    });
    const bool restored = !task.records.empty();
    if (restored) {
      flight.integration->restore(task.records);
      task = {};
      flight.reported = flight.integration->progress();
      shared_status_.add({0, flight.reported.members_done, 0});
    }

    while (flight.snapshots_taken < layout_.snapshots) {
      const Wide time = snapshot_time(plan_, flight.snapshots_taken);
      if (!advance(flight, time)) {
        return;
      }
      write(flight, state_bytes(flight),
            [index = flight.snapshots_taken, states = flight.integration->observe(time)](
                const BatchColumns& columns) { return columns.snapshot(index, states); });
      ++flight.snapshots_taken;
    }
    if (advance(flight, plan_.problem.t_end)) {
      const double record_bytes = 1.5 * state_bytes(flight);
      const bool worth_keeping = restored || layout_.bytes() <= small_result_bytes ||
                                 record_bytes <= kept_bytes_per_second * stopwatch.seconds();
      finish(flight, keeps_state_ && worth_keeping ? FinalState::kept : FinalState::dropped);
    }
  }

  /// Returns false, with the state saved, if the run stops first.
  bool advance(Flight& flight, Wide time) {
    while (true) {
      report_if_due(flight);
      const bool stopping = shared_status_.stopping();
      if (!flight.saved && (stopping || checkpoint_due(flight))) {
        save(flight, Stage::under_way);
      }
      if (stopping) {
        return false;
      }
      flight.saved = false;
      // A back end may ask before it has done anything; pausing then would never end.
      bool asked = false;
      const auto interrupt = [&] {
        // Reported from here, since a pause makes a GPU copy the whole batch out and in.
        report_if_due(flight);
        return shared_status_.stopping() || (std::exchange(asked, true) && checkpoint_due(flight));
      };
      if (flight.integration->advance(time, interrupt)) {
        return true;
      }
    }
  }

  bool checkpoint_due(const Flight& flight) const {
    return flight.since_save.seconds() >= plan_.output.checkpoint_seconds;
  }

  void report_if_due(Flight& flight) {
    if (poll_) {
      poll_();
    }
    if (flight.since_report.seconds() >= seconds_between_reports || shared_status_.stopping()) {
      report(flight, flight.integration->progress());
    }
  }

  void report(Flight& flight, const Progress& now) {
    shared_status_.add({now.members_done - flight.reported.members_done, 0,
                        now.member_steps - flight.reported.member_steps, backend_.take_usage()});
    for (std::string& warning : backend_.take_warnings()) {
      shared_status_.warn(std::move(warning));
    }
    flight.reported = now;
    flight.since_report.restart();
  }

  enum class Stage { under_way, finished };
  enum class FinalState { dropped, kept };

  void save(Flight& flight, Stage stage) {
    std::vector<double> records = flight.integration->save();
    SavedBatch saved_batch;
    saved_batch.record_format = backend_.record_format();
    saved_batch.rows = flight.rows;
    saved_batch.t_end = plan_.problem.t_end;
    saved_batch.finished = stage == Stage::finished;
    saved_batch.snapshots_taken = flight.snapshots_taken;
    const std::size_t bytes = std::max(records.size() * sizeof(double),
                                       scribe_backlog_bytes / most_waiting_saved_batches);
    delegate(bytes, [this, saved_batch, records = std::move(records)]() mutable {
      saved_batch.records = pack_records(std::move(records), saved_batch.rows.count);
      dispatcher_.save(std::move(saved_batch));
    });
    flight.saved = true;
    flight.since_save.restart();
  }

  void finish(Flight& flight, FinalState state) {
    const bool kept = state == FinalState::kept;
    if (kept) {
      save(flight, Stage::finished);
    }
    Outcomes outcomes = flight.integration->finish();
    flight.integration.reset();
    warn_of_lost_transits(outcomes);
    Progress done{static_cast<double>(flight.rows.count), 0};
    for (const Outcome& outcome : outcomes.members) {
      done.member_steps += outcome.steps;
    }
    report(flight, done);
    delegate(state_bytes(flight), [this, kept, batch = flight.batch, first = flight.rows.first,
                                   outcomes = std::move(outcomes)] {
      const BatchColumns columns{plan_, layout_, *batch, first};
      dispatcher_.write(columns.final(outcomes));
      dispatcher_.complete({columns.status(outcomes), kept});
    });
  }

  void warn_of_lost_transits(const Outcomes& outcomes) {
    const auto counts = outcomes.measures.find("transit_count");
    if (counts != outcomes.measures.end() &&
        std::ranges::max(counts->second) > static_cast<double>(layout_.transits)) {
      shared_status_.warn(
          fmt::format("some bodies have more transits than the {} that there is room for. "
                      "transit_count has them "
                      "all, but the later times are lost; raise output.max_transits",
                      layout_.transits));
    }
  }

  std::size_t state_bytes(const Flight& flight) const {
    return 6 * flight.rows.count * layout_.bodies * sizeof(Wide);
  }

  template <class Convert>
  void write(const Flight& flight, std::size_t bytes, Convert convert) {
    delegate(bytes,
             [this, batch = flight.batch, first = flight.rows.first, convert = std::move(convert)] {
               dispatcher_.write(convert(BatchColumns{plan_, layout_, *batch, first}));
             });
  }

  /// Each job relies on those before it, so none runs after one has failed.
  void delegate(std::size_t bytes, std::function<void()> job) {
    auto guarded = [this, job = std::move(job)] {
      failed_ = failed_ || !shared_status_.attempt(job);
    };
    if (scribe_) {
      scribe_->post(std::move(guarded), bytes);
    } else {
      guarded();
    }
  }

  std::function<void()> poll_;
  Backend& backend_;
  const Sweep& sweep_;
  const SweepPlan& plan_;
  Shard shard_;
  Layout layout_;
  Demand demand_;
  bool keeps_state_;
  Dispatcher& dispatcher_;
  SharedStatus& shared_status_;
  bool failed_ = false;
  int generating_threads_ = 1;
  bool warned_of_limits_ = false;
  /// Converts and writes one batch while the back end computes the next. Last, so that its jobs
  /// end before what they use.
  std::optional<SerialQueue> scribe_;
};

}  // namespace

void work_here(Backend& backend, const Sweep& sweep, const RunOptions& options,
               Dispatcher& dispatcher, SharedStatus& shared_status,
               const std::function<void()>& poll) {
  shared_status.attempt(
      [&] { Worker(backend, sweep, options, dispatcher, shared_status, poll).run(); });
}

Crew::Crew(const std::vector<std::shared_ptr<Backend>>& backends, const Sweep& sweep,
           const RunOptions& options, Dispatcher& dispatcher, SharedStatus& shared_status)
    : shared_status_(shared_status) {
  for (const std::shared_ptr<Backend>& backend : backends) {
    const auto work = [&, backend] {
      shared_status.attempt(
          [&] { Worker(*backend, sweep, options, dispatcher, shared_status).run(); });
    };
    shared_status.attempt([&] { workers_.push_back(std::async(std::launch::async, work)); });
  }
}

Crew::~Crew() {
  if (!wait({})) {
    shared_status_.stop();
  }
}

bool Crew::wait(std::chrono::milliseconds patience) {
  while (!workers_.empty() && workers_.back().wait_for(patience) == std::future_status::ready) {
    workers_.pop_back();
  }
  return workers_.empty();
}

}  // namespace kickdrift
