#pragma once

#include <cuda_runtime_api.h>

#include <chrono>
#include <list>
#include <memory>
#include <mutex>

#include "fault.hpp"
#include "runtime/program.hpp"
#include "runtime/streams.hpp"
#include "settings.hpp"

namespace ptx {

inline constexpr int kMaxBlockThreads = 1024;
inline constexpr int kDefaultSharedLimit = 48 * 1024;

struct Device {
  Stream* legacy_stream = nullptr;
  std::uint64_t used = 0;
  cudaError_t failure = cudaSuccess;  ///< Once a kernel has failed, every later call does.
};

struct Event {
  int device = 0;
  unsigned flags = 0;
  Milestone milestone;
  std::shared_ptr<std::chrono::steady_clock::time_point> time;
  bool queried = false;
};

/// What each host thread has of its own.
struct HostThread {
  int device = 0;
  cudaError_t last_error = cudaSuccess;
};

HostThread& host_thread();

/// The state behind the entry points. One lock guards it all, so devices take turns.
struct Runtime {
  Runtime();

  /// Never destroyed: the program may call CUDA from its own static destructors.
  static Runtime& instance();

  Device& device() { return devices[host_thread().device]; }
  bool has_device(int index) const { return index >= 0 && index < settings.devices; }
  cudaDeviceProp properties(int index) const;

  /// Throws cudaErrorInvalidResourceHandle unless the handle is a live stream.
  Stream& stream(cudaStream_t handle);
  /// Queues work, ordered with the default stream as CUDA orders it. A failed device drops it.
  void enqueue(Stream& stream, std::function<void()> work, std::vector<Milestone> after = {});
  cudaError_t synchronize(Stream& stream);
  cudaError_t synchronize_device(int index);

  std::recursive_mutex mutex;
  Settings settings;
  Memory memory;
  std::vector<Device> devices;
  std::list<Stream> streams;
  std::map<cudaEvent_t, std::unique_ptr<Event>> events;
  std::list<Program> programs;
  std::list<std::string> loaded_texts;  ///< Of the programs that were loaded at run time.
  std::map<const void*, KernelEntry> kernels;
  std::map<const void*, VariableEntry> variables;
  std::map<std::string, Counters> counters;
  std::uint64_t launches = 0;
};

/// Thrown inside an entry point to return this error.
struct ApiError {
  cudaError_t code;
};

inline void require(bool condition, cudaError_t otherwise = cudaErrorInvalidValue) {
  if (!condition) {
    throw ApiError{otherwise};
  }
}

inline void check(cudaError_t status) {
  require(status == cudaSuccess, status);
}

/// Prints the message and ends the program with kFaultStatus.
[[noreturn]] void stop(const std::string& message);

/// Runs the body of an entry point under the lock, if there is a driver and a device, and records
/// the error that it throws. A Fault stops the program.
cudaError_t query_call(const std::function<void(Runtime&)>& body);

/// As `query_call`, for the entry points that open the current device, and fail once it has.
cudaError_t device_call(const std::function<void(Runtime&)>& body);

}  // namespace ptx
