// Finding a usable GPU.

#include <cuda_runtime_api.h>
#include <fmt/core.h>

#include <algorithm>

#include "backends/cuda/devices.hpp"
#include "backends/cuda/launcher.hpp"
#include "backends/kernel_backend.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace backends {
namespace {

std::string version_text(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string explain_missing_devices(cudaError_t error) {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) {
    return "no NVIDIA driver is installed; install one, or use --backend cpu";
  }
  if (error == cudaErrorInsufficientDriver) {
    return fmt::format(
        "the NVIDIA driver is too old: it supports CUDA {} and this build needs {}; "
        "update it, or use --backend cpu",
        version_text(driver), version_text(CUDART_VERSION));
  }
  if (error == cudaSuccess || error == cudaErrorNoDevice) {
    return "the NVIDIA driver finds no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES, or use "
           "--backend cpu";
  }
  return fmt::format("CUDA cannot start: {}; check nvidia-smi, or use --backend cpu",
                     cudaGetErrorString(error));
}

std::string explain_obstacle(const CudaDevice& device, cudaError_t error) {
  switch (error) {
    case cudaSuccess:
      return {};
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorInvalidDeviceFunction: {
      // Large kernel parameters came with sm_70, and CUDA 13 dropped what is older than sm_75.
      const std::string remedy =
          device.capability < 70
              ? "kickdrift needs sm_70 or later"
              : fmt::format("build with {}-DCMAKE_CUDA_ARCHITECTURES={}",
                            device.capability < 75 ? "CUDA 12 and " : "", device.capability);
      return fmt::format("this build has no code for its architecture, sm_{}; {}",
                         device.capability, remedy);
    }
    case cudaErrorCallRequiresNewerDriver:
      return "the driver is too old: it must support CUDA 12.1 or later; update it";
    case cudaErrorUnsupportedPtxVersion:
      return fmt::format(
          "the driver is too old for the PTX of CUDA {}; update it, or build with "
          "-DCMAKE_CUDA_ARCHITECTURES={}-real",
          version_text(CUDART_VERSION), device.capability);
    case cudaErrorDevicesUnavailable:
      return "another process holds it, or its compute mode forbids work; see nvidia-smi";
    default:
      return cudaGetErrorString(error);
  }
}

/// The error that using the device would give, as far as it can be told without opening it.
cudaError_t foresee_error(const CudaDevice& device) {
  // Any 12.x runtime starts on a 12.0 driver, whose kernels take only 4,096 bytes of parameters.
  constexpr int oldest_driver = 12010;
  int driver = 0;
  int mode = 0;
  check_cuda(cudaDriverGetVersion(&driver), "asking for the driver's version");
  check_cuda(cudaDeviceGetAttribute(&mode, cudaDevAttrComputeMode, device.index),
             "asking for the GPU's compute mode");
  return device.capability < kernels::oldest_architecture() ? cudaErrorNoKernelImageForDevice
         : driver < oldest_driver                           ? cudaErrorCallRequiresNewerDriver
         : mode == cudaComputeModeProhibited                ? cudaErrorDevicesUnavailable
                                                            : cudaSuccess;
}

void open_device(CudaDevice& device) {
  if (device.obstacle.empty()) {
    device.obstacle = explain_obstacle(device, on_device(device.index, kernels::probe_device));
  }
}

int count_devices() {
  int count = 0;
  if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess || count == 0) {
    throw RunError(explain_missing_devices(error));
  }
  return count;
}

CudaDevice describe_device(int index) {
  cudaDeviceProp properties{};
  check_cuda(cudaGetDeviceProperties(&properties, index), "asking for the GPU's properties");
  CudaDevice device = {index,
                       properties.name,
                       10 * properties.major + properties.minor,
                       properties.totalGlobalMem,
                       {}};
  device.obstacle = explain_obstacle(device, foresee_error(device));
  return device;
}

class CudaBackend final : public KernelBackend {
 public:
  CudaBackend(CudaDevice device, const CudaOptions& options)
      : device_(std::move(device)), launcher_(options, device_.capability) {}

  std::string name() const override { return "cuda"; }
  std::string device() const override { return device_.name; }

  /// A few times the threads that the device holds, so that it stays full as members stop. The
  /// launcher cuts a batch further where device memory is short.
  std::size_t batch_size(const Problem& problem) const override {
    const std::size_t wanted = 1024 * static_cast<std::size_t>(launcher_.multiprocessors());
    return std::clamp<std::size_t>((std::size_t{256} << 20) / member_bytes(problem), 1, wanted);
  }

  DeviceUsage take_usage() override { return launcher_.take_usage(); }
  std::vector<std::string> take_warnings() override { return launcher_.take_warnings(); }

 private:
  Launcher& launcher() override { return launcher_; }
  Capabilities capabilities() const override { return cuda_capabilities(); }

  CudaDevice device_;
  CudaLauncher launcher_;
};

}  // namespace

std::vector<CudaDevice> unopened_cuda_devices() {
  std::vector<CudaDevice> devices(count_devices());
  for (int index = 0; index < std::ssize(devices); ++index) {
    devices[index] = describe_device(index);
  }
  return devices;
}

}  // namespace backends

std::vector<CudaDevice> cuda_devices() {
  std::vector<CudaDevice> devices = backends::unopened_cuda_devices();
  std::for_each(devices.begin(), devices.end(), backends::open_device);
  return devices;
}

std::unique_ptr<Backend> make_cuda_backend(int device) {
  return make_cuda_backend(CudaOptions{.device = device});
}

std::unique_ptr<Backend> make_cuda_backend(const CudaOptions& options) {
  const int device = options.device;
  if (const int count = backends::count_devices(); device < 0 || device >= count) {
    throw RunError(fmt::format("there is no GPU {}; `kickdrift devices` lists the {} there are",
                               device, count));
  }
  CudaDevice found = backends::describe_device(device);
  backends::open_device(found);
  if (!found.obstacle.empty()) {
    throw RunError(
        fmt::format("GPU {} ({}) cannot be used: {}", device, found.name, found.obstacle));
  }
  return std::make_unique<backends::CudaBackend>(std::move(found), options);
}

}  // namespace kickdrift
