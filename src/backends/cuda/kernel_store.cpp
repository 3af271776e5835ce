#include "backends/cuda/kernel_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "backends/cuda/kernel_cache.hpp"
#include "backends/cuda/runtime.hpp"
#include "kernels/models/code.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {

struct LoadedKernel {
  std::shared_ptr<void> library;
  const void* function = nullptr;
};

namespace {

/// A run that is over sooner would only wait for the compiler.
constexpr auto worth_compiling_after = std::chrono::seconds(2);

/// The newest that NVRTC knows and the device can run, if only by way of PTX.
int architecture_for(int capability) {
  const Nvrtc& nvrtc = Nvrtc::get();
  const auto past = std::ranges::upper_bound(nvrtc.architectures(), capability);
  if (past == nvrtc.architectures().begin()) {
    throw RunError(
        fmt::format("NVRTC {} cannot compile for sm_{}; set KICKDRIFT_NVRTC to an older one",
                    nvrtc.version(), capability));
  }
  return *(past - 1);
}

#if CUDART_VERSION >= 12080
void require_loader() {}

cudaError_t load_bytes(const std::string& bytes, LoadedKernel& loaded) {
  cudaLibrary_t library = nullptr;
  cudaError_t error =
      cudaLibraryLoadData(&library, bytes.c_str(), nullptr, nullptr, 0, nullptr, nullptr, 0);
  if (error != cudaSuccess) {
    return error;
  }
  loaded.library = std::shared_ptr<CUlib_st>(library, cudaLibraryUnload);
  cudaKernel_t kernel = nullptr;
  error = cudaLibraryGetKernel(&kernel, library, compiled_kernel_name);
  // Loading is lazy, and this call completes it.
  cudaFuncAttributes attributes{};
  error = error == cudaSuccess ? cudaFuncGetAttributes(&attributes, kernel) : error;
  loaded.function = error == cudaSuccess ? kernel : nullptr;
  return error;
}
#else
void require_loader() {
  throw RunError("loading a kernel needs a build with CUDA 12.8 or later");
}

cudaError_t load_bytes(const std::string& /*bytes*/, LoadedKernel& /*loaded*/) {
  return cudaErrorNotSupported;
}
#endif

/// The driver compiles the PTX for a device that cannot take the machine code.
LoadedKernel load(const KernelImage& image) {
  LoadedKernel loaded;
  if (load_bytes(image.cubin, loaded) != cudaSuccess) {
    cudaGetLastError();
    check_cuda(load_bytes(image.ptx, loaded), "loading a compiled kernel");
  }
  return loaded;
}

}  // namespace

struct KernelStore::Entry {
  std::chrono::steady_clock::time_point first_use = std::chrono::steady_clock::now();
  std::future<KernelImage> compiling;
  LoadedKernel loaded;
};

KernelStore::KernelStore(KernelChoice choice, int capability)
    : choice_(choice), capability_(capability) {
  try {
    if (choice == KernelChoice::compiled) {
      require_loader();
      architecture_ = architecture_for(capability);
    }
  } catch (const RunError& error) {
    give_up(error.what());
  }
}

KernelStore::~KernelStore() = default;

const void* KernelStore::compiled_function(const std::string& source) {
  if (architecture_ == 0) {
    require_loader();
    architecture_ = architecture_for(capability_);
  }
  std::unique_ptr<Entry>& entry = entries_[source];
  if (!entry) {
    const std::optional<KernelImage> image = choice_ == KernelChoice::compiled
                                                 ? obtain_kernel(source, architecture_)
                                                 : find_cached_kernel(source, architecture_);
    LoadedKernel loaded = image ? load(*image) : LoadedKernel{};
    entry = std::make_unique<Entry>();
    entry->loaded = std::move(loaded);
  }
  if (entry->compiling.valid()) {
    if (entry->compiling.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      entry->loaded = load(entry->compiling.get());
    }
  } else if (entry->loaded.function == nullptr &&
             std::chrono::steady_clock::now() - entry->first_use > worth_compiling_after) {
    entry->compiling = std::async(std::launch::async, obtain_kernel, source, architecture_);
  }
  return entry->loaded.function;
}

DeviceKernel KernelStore::find(const Routine& routine) {
  const std::lock_guard lock(mutex_);
  if (routine.is_repeated && choice_ != KernelChoice::generic) {
    if (const std::string obstacle = obstacle_to_compiling(routine); obstacle.empty()) {
      const KernelSource source = kernel_source(routine);
      try {
        if (const void* function = compiled_function(source.text)) {
          return {function, source.thread_per_body, true};
        }
      } catch (const RunError& error) {
        give_up(error.what());
      }
    } else if (choice_ == KernelChoice::compiled) {
      warn("no kernel is compiled for this run: " + obstacle);
    }
  }
  if (is_large(routine.program)) {
    return {};
  }
  const kernels::KernelSpec spec = spec_of(routine.program);
  const kernels::CudaKernel kernel =
      routine.model != nullptr ? routine.model->cuda_kernel(spec) : find_general_kernel(spec);
  return {kernel.function, kernel.thread_per_body};
}

void KernelStore::give_up(const std::string& cause) {
  if (choice_ == KernelChoice::compiled) {
    throw RunError(cause + ". --kernel generic needs no compiler, and gives the same results");
  }
  choice_ = KernelChoice::generic;
  warn("the GPU runs a generic kernel, which gives the same results more slowly: " + cause);
}

void KernelStore::warn(std::string text) {
  if (std::ranges::find(warnings_, text) == warnings_.end()) {
    warnings_.push_back(std::move(text));
  }
}

std::vector<std::string> KernelStore::take_warnings() {
  const std::lock_guard lock(mutex_);
  const auto first = static_cast<std::ptrdiff_t>(std::exchange(warnings_taken_, warnings_.size()));
  return {warnings_.begin() + first, warnings_.end()};
}

}  // namespace kickdrift::backends
