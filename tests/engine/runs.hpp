#pragma once

#include <gmock/gmock.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "kickdrift/error.hpp"
#include "kickdrift/run.hpp"
#include "output/results.hpp"
#include "support/refusal.hpp"

namespace kickdrift::results {

/// The cpu back end, for tests to change one part of.
class WrappedBackend : public Backend {
 public:
  std::string name() const override { return real_->name(); }
  std::string device() const override { return real_->device(); }
  std::string record_format() const override { return real_->record_format(); }
  void check(const Problem& problem, const Members& sample) const override {
    real_->check(problem, sample);
  }
  std::size_t batch_size(const Problem& problem) const override {
    return real_->batch_size(problem);
  }
  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
    return real_->start(problem, members);
  }

 private:
  std::unique_ptr<Backend> real_ = make_cpu_backend();
};

struct WrappedIntegration : Integration {
  explicit WrappedIntegration(std::unique_ptr<Integration> real) : real(std::move(real)) {}

  bool advance(Wide time, const Interrupt& interrupt) override {
    return real->advance(time, interrupt);
  }
  States observe(Wide time) override { return real->observe(time); }
  Outcomes finish() override { return real->finish(); }
  Progress progress() const override { return real->progress(); }
  std::vector<double> save() const override { return real->save(); }
  void restore(std::span<const double> records) override { real->restore(records); }

  std::unique_ptr<Integration> real;
};

/// One batch gets only as far as `time`, and there meets `event`.
class StallingBackend final : public WrappedBackend {
 public:
  StallingBackend(int batch, double time, std::function<void()> event)
      : batches_before_(batch), time_(time), event_(std::move(event)) {}

  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
    std::unique_ptr<Integration> real = WrappedBackend::start(problem, members);
    if (batches_before_-- != 0) {
      return real;
    }
    return std::make_unique<Stalling>(std::move(real), *this);
  }

 private:
  struct Stalling final : WrappedIntegration {
    Stalling(std::unique_ptr<Integration> real, StallingBackend& owner)
        : WrappedIntegration(std::move(real)), owner(owner) {}

    bool advance(Wide time, const Interrupt& interrupt) override {
      if (time.hi < owner.time_) {
        return real->advance(time, {});
      }
      real->advance(owner.time_, {});
      owner.event_();
      while (!interrupt()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
      return false;
    }

    StallingBackend& owner;
  };

  int batches_before_;
  double time_;
  std::function<void()> event_;
};

/// Runs `triples` into out.h5 in batches of 16, resuming whatever is there.
class Runs : public testing::Test {
 protected:
  Runs() {
    options.output = out;
    options.if_exists = IfExists::resume;
    options.backend.name = "cpu";
    options.batch_size = 16;
    options.on_warning = [this](const std::string& warning) { warnings += warning + "\n"; };
  }

  Sweep sweep() const { return Sweep::from_text(text, folder / "sweep.toml", overrides); }
  RunSummary go() const { return run(sweep(), options); }

  /// Cancels the run when its second batch has reached `time`.
  RunSummary go_until(double time) const {
    std::atomic<bool> reached = false;
    RunOptions stalled = options;
    stalled.backends = {std::make_shared<StallingBackend>(1, time, [&] { reached = true; })};
    stalled.cancel = [&] { return reached.load(); };
    return run(sweep(), stalled);
  }

  /// Runs the same sweep into `whole`, in one saved batch.
  RunSummary go_unbroken() const {
    RunOptions plain;
    plain.output = whole;
    plain.if_exists = IfExists::overwrite;
    plain.backend = options.backend;
    return run(sweep(), plain);
  }

  testing::AssertionResult equals_unbroken() const {
    go_unbroken();
    return same_datasets(out, whole);
  }

  Folder folder;
  Folder elsewhere;
  std::filesystem::path out = folder / "out.h5";
  std::filesystem::path whole = elsewhere / "whole.h5";
  std::string text = triples;
  std::vector<std::string> overrides;
  RunOptions options;
  std::string warnings;
};

}  // namespace kickdrift::results
