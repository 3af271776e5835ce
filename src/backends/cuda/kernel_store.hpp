#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "backends/cuda/device_kernel.hpp"
#include "backends/cuda/kernel_source.hpp"

namespace kickdrift::backends {

/// Chooses between the generic kernels and those compiled for a run, and keeps the latter loaded.
/// Several threads may use it.
class KernelStore {
 public:
  /// Throws RunError if `choice` is `compiled` and nothing can be compiled.
  KernelStore(KernelChoice choice, int capability);
  ~KernelStore();

  /// With `automatic`, the answer changes once a kernel has been compiled in the background.
  DeviceKernel find(const Routine& routine);

  std::vector<std::string> take_warnings();

 private:
  struct Entry;

  const void* compiled_function(const std::string& source);
  void give_up(const std::string& cause);
  void warn(std::string text);

  KernelChoice choice_;
  int capability_;
  int architecture_ = 0;  ///< Zero until NVRTC is needed.
  std::mutex mutex_;
  std::map<std::string, std::unique_ptr<Entry>> entries_;
  std::vector<std::string> warnings_;
  std::size_t warnings_taken_ = 0;
};

}  // namespace kickdrift::backends
