#include "engine/memory_run.hpp"

#include <cstring>
#include <mutex>

#include "engine/preview.hpp"
#include "engine/suspect_warning.hpp"
#include "engine/work_queue.hpp"
#include "engine/worker.hpp"
#include "kickdrift/error.hpp"
#include "output/result_reader.hpp"

namespace kickdrift {
namespace {

class MemoryDispatcher final : public Dispatcher {
 public:
  MemoryDispatcher(MemoryResult& result, std::size_t workers)
      : result_(result), queue_({{0, result.layout.rows}}, workers) {
    for (std::size_t i = 0; const Column& column : result.layout.columns) {
      places_[column.name] = i++;
    }
  }

  Task take(const Demand& demand) override {
    const std::lock_guard lock(mutex_);
    const Rows rows = result_.layout.rows > 0 ? queue_.propose(demand) : Rows{};
    if (rows.count > 0) {
      queue_.remove(rows.count);
    }
    return {rows, 0, {}};
  }

  void write(const std::vector<Block>& blocks) override {
    const Layout& layout = result_.layout;
    for (const Block& block : blocks) {
      const std::size_t place = places_.at(block.column);
      if (std::vector<std::byte>& values = result_.values[place]; !values.empty()) {
        const std::size_t row = block.snapshot * layout.rows + block.first_row;
        std::memcpy(&values[row * layout.row_bytes(layout.columns[place])], block.bytes.data(),
                    block.bytes.size());
      }
    }
  }

  void save(SavedBatch /*batch*/) override {}
  void complete(Completion completion) override { write({std::move(completion.status)}); }

 private:
  MemoryResult& result_;
  std::map<std::string_view, std::size_t> places_;
  std::mutex mutex_;
  WorkQueue queue_;
};

MemoryResult empty_result(const SweepPlan& plan, Shard shard,
                          const std::vector<std::string>& wanted) {
  MemoryResult result = {layout_for(plan, shard), {}, {}};
  const Layout& layout = result.layout;
  for (const Column& column : layout.columns) {
    const bool is_kept = wanted.empty() || std::ranges::count(wanted, column.name) > 0 ||
                         !column.key.empty() || column.name == "status" ||
                         column.holds_suspect_bits();
    result.values.emplace_back(
        is_kept ? layout.times(column) * layout.rows * layout.row_bytes(column) : 0);
  }
  for (const Identifier& identifier : plan.identifiers) {
    std::byte* values =
        result.values[std::ranges::find(plan.varying, identifier.key) - plan.varying.begin()]
            .data();
    for (std::uint64_t row = 0; row < layout.rows; ++row) {
      const std::int64_t value = identifier.of_member(shard.member(row));
      std::memcpy(values + row * sizeof value, &value, sizeof value);
    }
  }
  return result;
}

void count_up(MemoryResult& result) {
  const auto flags = [&](const char* name) {
    const Column* column = result.layout.find(name);
    if (column == nullptr || !column->key.empty()) {
      return std::span<const std::int8_t>();
    }
    const std::vector<std::byte>& bytes = result.values[column - result.layout.columns.data()];
    return std::span(reinterpret_cast<const std::int8_t*>(bytes.data()), bytes.size());
  };
  const auto [statuses, own, of_bodies] =
      std::tuple(flags("status"), flags("suspect"), flags("body_suspect"));
  const std::size_t bodies = of_bodies.empty() ? 0 : result.layout.bodies;
  for (std::size_t row = 0; row < statuses.size(); ++row) {
    add_member(static_cast<Status>(statuses[row]), own[row],
               of_bodies.subspan(row * bodies, bodies), result.totals);
  }
}

}  // namespace

RunOptions ready_for_memory(const Sweep& sweep, RunOptions options) {
  check_request(sweep.plan(), options);
  const BackendChoice choice = choose_for_run(sweep, options, nullptr);
  outline(sweep.plan(), options, choice, {});
  options.backends = choice.backends;
  options.backend.threads = threads_of(options.backend.threads);
  options.keep_state = false;
  return options;
}

MemoryResult run_in_memory(const Sweep& sweep, const RunOptions& options,
                           const std::vector<std::string>& wanted) {
  MemoryResult result = empty_result(sweep.plan(), options.shard, wanted);
  const std::uint64_t members = result.layout.rows;
  // More workers pay only if there is more than one batch.
  const bool is_shared =
      members > demand_of(*options.backends[0], sweep.plan().problem, options).least;
  const std::vector others(options.backends.begin() + 1,
                           is_shared ? options.backends.end() : options.backends.begin() + 1);
  MemoryDispatcher dispatcher(result, 1 + others.size());
  SharedStatus status;
  Work work;
  const Stopwatch clock;
  Stopwatch since_report;
  const auto report = [&] {
    since_report.restart();
    work += status.take_work();
    for (const std::string& warning : status.take_warnings()) {
      warn(options, warning);
    }
    if (options.on_progress) {
      options.on_progress(progress_of(work, members, members, clock.seconds()));
    }
  };
  const auto poll = [&] {
    if (since_report.seconds() >= 0.2) {
      status.attempt([&] {
        report();
        if (options.cancel && options.cancel()) {
          throw RunError("the run was cancelled");
        }
      });
    }
  };
  {
    Crew crew(others, sweep, options, dispatcher, status);
    work_here(*options.backends[0], sweep, options, dispatcher, status, poll);
    while (!crew.wait(std::chrono::milliseconds(20))) {
      poll();
    }
  }
  if (const std::exception_ptr failure = status.failure()) {
    std::rethrow_exception(failure);
  }
  report();
  count_up(result);
  warn(options, suspect_warning(sweep.plan(), result.totals));
  return result;
}

}  // namespace kickdrift
