// Entry points that register, describe and launch kernels. nvcc generates the calls to those whose
// names start with two underscores.

#include <algorithm>
#include <cstring>
#include <fstream>

#include "interpreter/warp.hpp"
#include "runtime/runtime.hpp"

namespace ptx {
namespace {

constexpr std::uint64_t kMaxParameterSize = 32764;
constexpr std::uint64_t kMaxLocalSize = 512 * 1024;

struct Configuration {
  dim3 grid;
  dim3 block;
  std::size_t shared_size;
  cudaStream_t stream;
};

/// A stack, since the argument of one <<<>>> launch may make another.
thread_local std::vector<Configuration> configurations;

KernelEntry& loaded_kernel(Runtime& runtime, const void* function) {
  const auto found = runtime.kernels.find(function);
  require(found != runtime.kernels.end(), cudaErrorInvalidDeviceFunction);
  require(found->second.program->architecture() != 0, cudaErrorNoKernelImageForDevice);
  require(runtime.settings.driver != Driver::lagging, cudaErrorUnsupportedPtxVersion);
  const Kernel& kernel = found->second.kernel();
  require(kernel.parameter_size <= kMaxParameterSize && kernel.shared_size <= kDefaultSharedLimit,
          cudaErrorInvalidPtx);
  return found->second;
}

int thread_limit(const Kernel& kernel) {
  const auto declared = std::max(kernel.max_threads, kernel.required_threads);
  return declared == 0 ? kMaxBlockThreads : std::min<int>(declared, kMaxBlockThreads);
}

std::size_t dynamic_shared_limit(KernelEntry& entry) {
  const auto set = entry.dynamic_shared_limits.find(host_thread().device);
  return set != entry.dynamic_shared_limits.end()
             ? set->second
             : kDefaultSharedLimit - entry.kernel().shared_size;
}

void check_limits(const cudaDeviceProp& device, KernelEntry& entry, const Launch& launch) {
  std::uint64_t threads = 1;
  for (int axis = 0; axis < 3; ++axis) {
    // Zero wraps round, and so fails too.
    require(launch.block[axis] - 1 < static_cast<unsigned>(device.maxThreadsDim[axis]) &&
                launch.grid[axis] - 1 < static_cast<unsigned>(device.maxGridSize[axis]),
            cudaErrorInvalidConfiguration);
    threads *= launch.block[axis];
  }
  const Kernel& kernel = entry.kernel();
  require(threads <= kMaxBlockThreads, cudaErrorInvalidConfiguration);
  require(static_cast<int>(threads) <= thread_limit(kernel));
  require(kernel.required_threads == 0 || threads == kernel.required_threads);
  require(launch.dynamic_shared_size <= dynamic_shared_limit(entry));
  require(kernel.local_size <= kMaxLocalSize);
}

void execute(Runtime& runtime, KernelEntry& entry, Launch& launch) try {
  for (const Constant& constant : launch.kernel->constants) {
    launch.constants.push_back(
        constant.variable.empty()
            ? constant.bits
            : entry.program->variable(constant.variable, launch.device, runtime.memory));
  }
  launch.counters = &runtime.counters[entry.name()];
  launch.has_wrong_fma = runtime.settings.defect == Defect::fma;
  launch.counting = !runtime.settings.counters.empty() || launch.has_wrong_fma;
  const Kernel& kernel = *launch.kernel;
  std::vector<std::uint64_t> issues(launch.counting ? kernel.code.size() : 0);
  launch.issues = issues.data();
  run_grid(launch);
  for (std::size_t i = 0; i < issues.size(); ++i) {
    if (issues[i] > 0 && kernel.code[i].tally != Tally::hidden) {
      launch.counters->issues_by_line[entry.program->line_of(kernel.source[i])] += issues[i];
    }
  }
} catch (const Fault& fault) {
  throw Fault("kernel " + entry.name() + ": " + fault.what());
}

void enqueue_launch(Runtime& runtime, const void* function, const Configuration& shape,
                    void** arguments) {
  KernelEntry& entry = loaded_kernel(runtime, function);
  Stream& stream = runtime.stream(shape.stream);
  require(stream.device == host_thread().device, cudaErrorInvalidResourceHandle);
  Launch launch;
  launch.kernel = &entry.kernel();
  launch.grid = {shape.grid.x, shape.grid.y, shape.grid.z};
  launch.block = {shape.block.x, shape.block.y, shape.block.z};
  launch.dynamic_shared_size = shape.shared_size;
  launch.device = stream.device;
  launch.order = runtime.settings.order;
  launch.memory = &runtime.memory;
  check_limits(runtime.properties(stream.device), entry, launch);
  launch.parameters.assign(launch.kernel->parameter_size, kPoison);
  for (const Parameter& parameter : launch.kernel->parameters) {
    std::memcpy(launch.parameters.data() + parameter.offset, *arguments++, parameter.size);
  }
  if (++runtime.launches == runtime.settings.fail_launch) {
    runtime.enqueue(stream,
                    [device = &runtime.device()] { device->failure = cudaErrorLaunchFailure; });
    return;
  }
  runtime.enqueue(stream, [&runtime, &entry, launch = std::move(launch)]() mutable {
    execute(runtime, entry, launch);
  });
}

void dump_ptx(const Runtime& runtime, const std::vector<EmbeddedPtx>& modules) {
  for (const EmbeddedPtx& module : modules) {
    const std::string path = runtime.settings.dump_ptx + "/module-" +
                             std::to_string(runtime.programs.size()) + ".compute_" +
                             std::to_string(module.architecture) + ".ptx";
    if (!(std::ofstream(path) << module.text() << std::flush)) {
      throw Fault("cannot write " + path);
    }
  }
}

Program& add_program(Runtime& runtime, const std::vector<EmbeddedPtx>& modules) {
  if (!runtime.settings.dump_ptx.empty()) {
    dump_ptx(runtime, modules);
  }
  return runtime.programs.emplace_back(modules, runtime.settings.capability);
}

}  // namespace
}  // namespace ptx

using ptx::Runtime;

extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) try {
  Runtime& runtime = Runtime::instance();
  const std::lock_guard lock(runtime.mutex);
  return reinterpret_cast<void**>(&ptx::add_program(runtime, ptx::embedded_ptx(wrapper)));
} catch (const ptx::Fault& fault) {
  ptx::stop(fault.what());
}

// Programs are loaded on first use and kept to the end, so these have nothing to do.
void __cudaRegisterFatBinaryEnd(void** /*program*/) {}
void __cudaUnregisterFatBinary(void** /*program*/) {}
char __cudaInitModule(void** /*program*/) {
  return 1;
}

void __cudaRegisterFunction(void** program, const char* function, char*, const char* symbol, int,
                            uint3*, uint3*, dim3*, dim3*, int*) {
  Runtime& runtime = Runtime::instance();
  const std::lock_guard lock(runtime.mutex);
  runtime.kernels.insert({function, {reinterpret_cast<ptx::Program*>(program), symbol, {}, {}}});
}

void __cudaRegisterVar(void** program, char* variable, char*, const char* symbol, int, size_t, int,
                       int) {
  Runtime& runtime = Runtime::instance();
  const std::lock_guard lock(runtime.mutex);
  runtime.variables.insert({variable, {reinterpret_cast<ptx::Program*>(program), symbol}});
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
  ptx::configurations.push_back({grid, block, shared, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared, void* stream) {
  if (ptx::configurations.empty()) {
    return ptx::host_thread().last_error = cudaErrorInvalidConfiguration;
  }
  const ptx::Configuration top = ptx::configurations.back();
  ptx::configurations.pop_back();
  *grid = top.grid;
  *block = top.block;
  *shared = top.shared_size;
  *static_cast<cudaStream_t*>(stream) = top.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* function) {
  *kernel = static_cast<cudaKernel_t>(const_cast<void*>(function));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared, stream);
}

}  // extern "C"

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             size_t shared, cudaStream_t stream) {
  return ptx::device_call([&](Runtime& runtime) {
    ptx::enqueue_launch(runtime, function, {grid, block, shared, stream}, arguments);
  });
}

#if CUDART_VERSION >= 12080
/// Takes PTX, and refuses machine code as a device of another architecture would.
cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code, cudaJitOption*, void**,
                                unsigned jit_options, cudaLibraryOption*, void**,
                                unsigned library_options) {
  return ptx::device_call([&](Runtime& runtime) {
    if (jit_options + library_options > 0) {
      throw ptx::Fault("unsupported options for loading a library");
    }
    const std::string_view text = static_cast<const char*>(code);
    ptx::require(!text.starts_with("\177ELF"), cudaErrorNoKernelImageForDevice);
    constexpr std::string_view kTarget = ".target sm_";
    const std::size_t target = text.find(kTarget);
    ptx::require(target != std::string_view::npos, cudaErrorInvalidPtx);
    const int architecture = std::stoi(std::string(text.substr(target + kTarget.size(), 4)));
    const ptx::EmbeddedPtx module = {architecture, runtime.loaded_texts.emplace_back(text)};
    *library = reinterpret_cast<cudaLibrary_t>(&ptx::add_program(runtime, {module}));
  });
}

/// A library has one handle, so it can give out only one of its kernels.
cudaError_t cudaLibraryGetKernel(cudaKernel_t* kernel, cudaLibrary_t library, const char* name) {
  return ptx::device_call([&](Runtime& runtime) {
    auto* program = reinterpret_cast<ptx::Program*>(library);
    const auto entry = runtime.kernels.insert({library, {program, name, {}, {}}}).first;
    if (entry->second.symbol != name) {
      throw ptx::Fault("unsupported: a second kernel from one library");
    }
    *kernel = reinterpret_cast<cudaKernel_t>(library);
  });
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  return ptx::query_call([&](Runtime& runtime) { runtime.kernels.erase(library); });
}
#endif

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* function,
                                void** arguments) {
  for (unsigned i = 0; i < config->numAttrs; ++i) {
    // That one only permits an overlap with the kernel before.
    if (config->attrs[i].id != cudaLaunchAttributeProgrammaticStreamSerialization) {
      ptx::stop("unsupported launch attribute " + std::to_string(config->attrs[i].id));
    }
  }
  return cudaLaunchKernel(function, config->gridDim, config->blockDim, arguments,
                          config->dynamicSmemBytes, config->stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return ptx::device_call([&](Runtime& runtime) {
    ptx::KernelEntry& entry = ptx::loaded_kernel(runtime, function);
    *attributes = {};
    attributes->sharedSizeBytes = entry.kernel().shared_size;
    attributes->localSizeBytes = entry.kernel().local_size;
    attributes->maxThreadsPerBlock = ptx::thread_limit(entry.kernel());
    attributes->maxDynamicSharedSizeBytes = static_cast<int>(ptx::dynamic_shared_limit(entry));
    attributes->numRegs = 32;  // Nominal: only ptxas knows.
    attributes->ptxVersion = entry.program->architecture();
    attributes->binaryVersion = runtime.settings.capability;
  });
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  return ptx::device_call([&](Runtime& runtime) {
    ptx::KernelEntry& entry = ptx::loaded_kernel(runtime, function);
    const int device = ptx::host_thread().device;
    if (attribute == cudaFuncAttributeMaxDynamicSharedMemorySize) {
      ptx::require(value >= 0 && value + entry.kernel().shared_size <=
                                     runtime.properties(device).sharedMemPerBlockOptin);
      entry.dynamic_shared_limits[device] = value;
    } else if (attribute != cudaFuncAttributePreferredSharedMemoryCarveout) {
      throw ptx::Fault("unsupported function attribute " + std::to_string(attribute));
    }
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* function,
                                                                   int threads, size_t shared,
                                                                   unsigned /*flags*/) {
  return ptx::device_call([&](Runtime& runtime) {
    ptx::KernelEntry& entry = ptx::loaded_kernel(runtime, function);
    ptx::require(threads > 0);
    const cudaDeviceProp device = runtime.properties(ptx::host_thread().device);
    const bool fits =
        threads <= ptx::thread_limit(entry.kernel()) && shared <= ptx::dynamic_shared_limit(entry);
    const int by_threads =
        device.maxThreadsPerMultiProcessor / ptx::round_up(threads, ptx::kWarpSize);
    const int by_shared = device.sharedMemPerMultiprocessor /
                          std::max<std::size_t>(1, shared + entry.kernel().shared_size);
    *blocks = fits ? std::min({device.maxBlocksPerMultiProcessor, by_threads, by_shared}) : 0;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* function,
                                                          int threads, size_t shared) {
  return cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(blocks, function, threads, shared,
                                                                0);
}
