#include "backends/cuda/nvrtc.hpp"

#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <memory>

#include "backends/cuda/embedded_headers.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

void* open_nvrtc() {
  const std::string file = fmt::format("libnvrtc.so.{}", CUDART_VERSION / 1000);
  std::vector<std::string> places = {file};
  for (const char* variable : {"CUDA_HOME", "CUDA_PATH"}) {
    if (const char* root = std::getenv(variable); root != nullptr && *root != 0) {
      places.push_back(fmt::format("{}/lib64/{}", root, file));
    }
  }
  places.push_back(KICKDRIFT_CUDA_LIBRARY_DIR "/" + file);
  const char* named = std::getenv("KICKDRIFT_NVRTC");
  const bool is_named = named != nullptr && *named != 0;
  for (const std::string& place : is_named ? std::vector<std::string>{named} : places) {
    if (void* library = dlopen(place.c_str(), RTLD_NOW | RTLD_LOCAL)) {
      return library;
    }
  }
  throw RunError(is_named
                     ? fmt::format("NVRTC cannot be loaded from KICKDRIFT_NVRTC ({}); set that "
                                   "to the path of {}, or unset it",
                                   dlerror(), file)
                     : fmt::format("NVRTC was not found; install {} from the CUDA toolkit, or "
                                   "set KICKDRIFT_NVRTC to its path",
                                   file));
}

/// NVRTC opens this library by name alone, which fails if its folder is not on the loader's path.
void open_builtins_beside(void* library, const std::string& version) {
  Dl_info found{};
  if (dladdr(dlsym(library, "nvrtcVersion"), &found) != 0) {
    const auto folder = std::filesystem::path(found.dli_fname).parent_path();
    dlopen((folder / ("libnvrtc-builtins.so." + version)).c_str(), RTLD_NOW | RTLD_LOCAL);
  }
}

}  // namespace

/// Every function used here takes integers and pointers, and returns an nvrtcResult.
template <class... Arguments>
int Nvrtc::call(const char* name, Arguments... arguments) const {
  const auto function = reinterpret_cast<int (*)(Arguments...)>(dlsym(library_, name));
  if (function == nullptr) {
    throw RunError(fmt::format(
        "the library loaded as NVRTC has no {}; set KICKDRIFT_NVRTC to that of CUDA 12 or later",
        name));
  }
  return function(arguments...);
}

template <class... Arguments>
void Nvrtc::require(const char* name, Arguments... arguments) const {
  if (const int result = call(name, arguments...); result != 0) {
    throw RunError(fmt::format("NVRTC failed in {} with error {}", name, result));
  }
}

Nvrtc::Nvrtc() : library_(open_nvrtc()) {
  int major = 0;
  int minor = 0;
  require("nvrtcVersion", &major, &minor);
  version_ = fmt::format("{}.{}", major, minor);
  has_own_cache_ = std::pair(major, minor) >= std::pair(12, 9);
  open_builtins_beside(library_, version_);
  int count = 0;
  require("nvrtcGetNumSupportedArchs", &count);
  architectures_.resize(count);
  require("nvrtcGetSupportedArchs", architectures_.data());
}

const Nvrtc& Nvrtc::get() {
  static const Nvrtc nvrtc;
  return nvrtc;
}

std::vector<std::string> Nvrtc::options_for(int architecture) const {
  // Without contraction, the only fused operations are those that the CPU fuses too.
  std::vector<std::string> options = {"-std=c++20", "-fmad=false", "-default-device",
                                      "--ptxas-options=-v",
                                      fmt::format("-arch=sm_{}", architecture)};
  if (has_own_cache_) {
    options.emplace_back("--no-cache");  // Taken from there, a kernel would come without its log.
  }
  return options;
}

std::string Nvrtc::output(void* program, const std::string& kind) const {
  std::size_t size = 0;
  require(("nvrtcGet" + kind + "Size").c_str(), program, &size);
  std::string bytes(size, 0);
  require(("nvrtcGet" + kind).c_str(), program, bytes.data());
  if (kind != "CUBIN" && size > 0) {
    bytes.pop_back();  // The size of a text counts its terminator.
  }
  return bytes;
}

KernelImage Nvrtc::compile(const std::string& source, int architecture) const {
  std::vector<const char*> names;
  std::vector<const char*> texts;
  for (const EmbeddedHeader& header : embedded_headers()) {
    names.push_back(header.name);
    texts.push_back(header.text);
  }
  for (const char* name : {"cstddef", "cstdint", "string_view", "type_traits", "utility"}) {
    names.push_back(name);
    texts.push_back("#include \"kernels/cuda/standard.cuh\"\n");
  }
  void* program = nullptr;
  require("nvrtcCreateProgram", &program, source.c_str(), "kernel.cu",
          static_cast<int>(names.size()), texts.data(), names.data());
  const std::shared_ptr<void> owner(program, [&](void* p) { call("nvrtcDestroyProgram", &p); });

  const std::vector<std::string> options = options_for(architecture);
  std::vector<const char*> words;
  words.reserve(options.size());
  for (const std::string& option : options) {
    words.push_back(option.c_str());
  }
  const int result =
      call("nvrtcCompileProgram", program, static_cast<int>(words.size()), words.data());
  std::string log = output(program, "ProgramLog");
  if (result != 0) {
    throw RunError(fmt::format("NVRTC {} could not compile the kernel (error {}): {}", version_,
                               result, log.substr(0, 2000)));
  }
  return {output(program, "PTX"), output(program, "CUBIN"), std::move(log)};
}

}  // namespace kickdrift::backends
