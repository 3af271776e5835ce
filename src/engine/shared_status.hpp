#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "kickdrift/backend.hpp"

namespace kickdrift {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  void restart() { start_ = std::chrono::steady_clock::now(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Work {
  double members_advanced = 0;
  double members_restored = 0;  ///< The share that checkpoints brought; it says nothing of rate.
  std::int64_t member_steps = 0;
  DeviceUsage device{};

  void operator+=(const Work& more) {
    members_advanced += more.members_advanced;
    members_restored += more.members_restored;
    member_steps += more.member_steps;
    device += more.device;
  }
};

template <class Archive>
void visit_fields(Archive& archive, Work& work) {
  archive(work.members_advanced, work.members_restored, work.member_steps, work.device.launches,
          work.device.compiled_launches, work.device.bytes_to_device,
          work.device.bytes_from_device);
}

/// What the threads of one process tell each other: work done, warnings, failure, and to stop.
class SharedStatus {
 public:
  void stop() { stopping_ = true; }
  bool stopping() const { return stopping_; }

  /// Stops the run. The first failure is the one that is reported.
  void fail(std::exception_ptr failure);
  std::exception_ptr failure() const;

  /// Returns false if `action` threw, which then fails the run.
  template <class Action>
  bool attempt(const Action& action) noexcept {
    try {
      action();
      return true;
    } catch (...) {
      fail(std::current_exception());
      return false;
    }
  }

  void add(const Work& work);
  /// What was added since the last call.
  Work take_work();

  /// Several workers or ranks may find the same, so a repeat is dropped.
  void warn(std::string warning);
  std::vector<std::string> take_warnings();

 private:
  std::atomic<bool> stopping_ = false;
  mutable std::mutex mutex_;
  std::exception_ptr failure_;
  Work work_;
  std::vector<std::string> warnings_;
  std::set<std::string> warned_;
};

}  // namespace kickdrift
