#include "engine/cluster.hpp"

#include <fmt/core.h>

#include <thread>

#include "engine/worker.hpp"

namespace kickdrift {
namespace {

enum class Request : std::uint8_t {
  take,  ///< Answered by a task.
  write,
  save,
  complete,
  beat,  ///< Answered by whether to stop.
  leave,
};

/// An exception on its way to rank 0.
struct Failure {
  enum Kind : int { run, input, self_check };

  int kind = run;
  std::string message;  ///< Empty if all is well.

  static Failure of(const std::exception_ptr& exception) {
    try {
      if (exception) {
        std::rethrow_exception(exception);
      }
      return {};
    } catch (const InputError& error) {
      return {input, error.what()};
    } catch (const SelfCheckError& error) {
      return {self_check, error.what()};
    } catch (const std::exception& error) {
      return {run, error.what()};
    } catch (...) {
      return {run, "unknown failure"};
    }
  }

  void raise(std::size_t rank) const {
    if (message.empty()) {
      return;
    }
    const std::string text = fmt::format("rank {}: {}", rank, message);
    if (kind == input) {
      throw InputError(text);
    }
    if (kind == self_check) {
      throw SelfCheckError(text);
    }
    throw RunError(text);
  }
};

template <class Archive>
void visit_fields(Archive& archive, Failure& failure) {
  archive(failure.kind, failure.message);
}

/// What every rank must agree on.
Bytes input_of(const SweepPlan& plan, Shard shard) {
  std::vector<std::uint64_t> checksums;
  checksums.reserve(plan.inputs.size());
  for (const InputFile& input : plan.inputs) {
    checksums.push_back(input.checksum);
  }
  return encode(std::string(version()), plan.run_file, checksums, shard.index, shard.count);
}

/// What a rank tells rank 0 first.
struct Introduction {
  Bytes input;
  std::string output;
  std::string full_output;
  Failure failure{};
  Hardware hardware{};

  static Introduction of(const Sweep& sweep, const RunOptions& options) {
    std::error_code ignored;
    const std::filesystem::path full = std::filesystem::absolute(options.output, ignored);
    return {input_of(sweep.plan(), options.shard), options.output.lexically_normal(),
            std::filesystem::weakly_canonical(full, ignored)};
  }
};

template <class Archive>
void visit_fields(Archive& archive, Introduction& rank) {
  archive(rank.input, rank.output, rank.full_output, rank.failure, rank.hardware);
}

/// A blocking receive would spin on a core that the workers need.
constexpr std::chrono::microseconds poll_interval{200};

int await_message(MpiLink& link, Bytes& message) {
  while (true) {
    if (const int sender = link.poll(message); sender >= 0) {
      return sender;
    }
    std::this_thread::sleep_for(poll_interval);
  }
}

RunError no_memory_for(int sender) {
  return RunError(fmt::format(
      "there is no memory for a message from rank {}. Allow more, or lower --batch", sender));
}

/// Stands in for the coordinator on rank 0.
class RemoteDispatcher final : public Dispatcher {
 public:
  explicit RemoteDispatcher(MpiLink& link) : link_(link) {}

  Task take(const Demand& demand) override { return ask<Task>(encode(Request::take, demand)); }
  void write(const std::vector<Block>& blocks) override { tell(encode(Request::write, blocks)); }
  void save(SavedBatch batch) override { tell(encode(Request::save, batch)); }
  void complete(Completion completion) override { tell(encode(Request::complete, completion)); }

  void tell(const Bytes& message) {
    const std::lock_guard lock(mutex_);
    link_.send(0, message);
    // MPI buffers small messages without limit, so now and then wait for rank 0 to catch up.
    constexpr int most_unanswered = 64;
    if (++unanswered_ >= most_unanswered) {
      ask<bool>(encode(Request::beat, Work{}, std::vector<std::string>(), false));
    }
  }

  template <class Answer>
  Answer ask(const Bytes& message) {
    const std::lock_guard lock(mutex_);
    link_.send(0, message);
    Bytes answer;
    await_message(link_, answer);
    unanswered_ = 0;
    if (answer.empty()) {
      throw no_memory_for(0);
    }
    return Decoder(answer).next<Answer>();
  }

 private:
  MpiLink& link_;
  std::recursive_mutex mutex_;
  int unanswered_ = 0;
};

/// The other end of a `RemoteDispatcher`. Only `take` gives a task.
Task pass_on(Request request, Decoder& message, Dispatcher& dispatcher) {
  if (request == Request::take) {
    return dispatcher.take(message.next<Demand>());
  }
  if (request == Request::write) {
    dispatcher.write(message.next<std::vector<Block>>());
  } else if (request == Request::save) {
    dispatcher.save(message.next<SavedBatch>());
  } else {
    dispatcher.complete(message.next<Completion>());
  }
  return {};
}

}  // namespace

Seat seat_of(const MpiLink& link) {
  return {link.local_rank, link.local_size, link.ranks_on_cores};
}

void follow(MpiLink& link, const Sweep& sweep, const RunOptions& options) {
  SharedStatus shared_status;
  BackendChoice choice;
  Introduction introduction = Introduction::of(sweep, options);
  shared_status.attempt([&] {
    const Seat seat = seat_of(link);
    choice = choose_for_run(sweep, options, &seat);
    introduction.hardware = hardware_of(choice);
  });
  RemoteDispatcher leader(link);
  introduction.failure = Failure::of(shared_status.failure());
  if (!leader.ask<bool>(encode(introduction))) {
    return;
  }
  {
    Crew crew(choice.backends, sweep, options, leader, shared_status);
    constexpr std::chrono::milliseconds beat_interval{50};
    for (bool ended = false; !ended;) {
      ended = crew.wait(beat_interval);
      shared_status.attempt([&] {
        if (options.cancel && options.cancel()) {
          shared_status.stop();
        }
      });
      if (leader.ask<bool>(encode(Request::beat, shared_status.take_work(),
                                  shared_status.take_warnings(), shared_status.stopping()))) {
        shared_status.stop();
      }
    }
  }
  link.send(0, encode(Request::leave, Failure::of(shared_status.failure())));
}

Followers::Followers(MpiLink& link) : link_(link), introductions_(link.size), ignored_(link.size) {
  for (; present_ < link.size - 1; ++present_) {
    Bytes message;
    const int rank = await_message(link, message);
    introductions_[rank] = std::move(message);
  }
}

Followers::~Followers() {
  SharedStatus stopped;
  stopped.stop();
  stopped.attempt([&] {
    for (int rank = 1; !started_ && rank < link_.size; ++rank) {
      link_.send(rank, encode(false));
    }
    while (started_ && !all_left()) {
      if (!serve(nullptr, stopped)) {
        std::this_thread::sleep_for(poll_interval);
      }
    }
  });
}

void Followers::require_same_run(const Sweep& sweep, const RunOptions& options) const {
  constexpr std::string_view remedy = "To run separate jobs under one launcher, add --no-mpi";
  const Introduction own = Introduction::of(sweep, options);
  for (std::size_t rank = 1; rank < introductions_.size(); ++rank) {
    const auto other = Decoder(introductions_[rank]).next<Introduction>();
    if (other.input != own.input) {
      throw InputError(fmt::format(
          "rank {} has another run file, table, --shard or version than rank 0. {}", rank, remedy));
    }
    // Only rank 0 needs the folder, so one name can be enough, and so can one place.
    if (!other.output.empty() && other.output != own.output &&
        other.full_output != own.full_output) {
      throw InputError(
          fmt::format("rank {} was given the output {} and rank 0 {}, but the ranks "
                      "of a job write one result. {}",
                      rank, other.output, own.output, remedy));
    }
  }
}

void Followers::admit(Hardware& hardware) const {
  for (std::size_t rank = 1; rank < introductions_.size(); ++rank) {
    const auto other = Decoder(introductions_[rank]).next<Introduction>();
    other.failure.raise(rank);
    hardware.add(other.hardware);
  }
}

void Followers::start() {
  started_ = true;
  for (int rank = 1; rank < link_.size; ++rank) {
    link_.send(rank, encode(true));
  }
}

bool Followers::serve(Dispatcher* dispatcher, SharedStatus& shared_status) {
  Bytes bytes;
  const int rank = link_.poll(bytes);
  if (rank < 0) {
    return false;
  }
  if (bytes.empty()) {
    // Only results and states are large, and their sender awaits no answer.
    ignored_[rank] = true;
    shared_status.fail(std::make_exception_ptr(no_memory_for(rank)));
    return true;
  }
  Decoder message(bytes);
  const auto request = message.next<Request>();
  Bytes task = encode(Task{});
  const bool handled = shared_status.attempt([&] {
    if (request == Request::beat) {
      shared_status.add(message.next<Work>());
      for (std::string& warning : message.next<std::vector<std::string>>()) {
        shared_status.warn(std::move(warning));
      }
      if (message.next<bool>()) {
        shared_status.stop();
      }
    } else if (request == Request::leave) {
      --present_;
      message.next<Failure>().raise(rank);
    } else if (dispatcher != nullptr && !ignored_[rank]) {
      task = encode(pass_on(request, message, *dispatcher));
    }
  });
  // What a rank sends relies on what it sent before.
  ignored_[rank] = ignored_[rank] || !handled;
  if (request == Request::take) {
    link_.send(rank, task);
  } else if (request == Request::beat) {
    link_.send(rank, encode(shared_status.stopping()));
  }
  return true;
}

}  // namespace kickdrift
