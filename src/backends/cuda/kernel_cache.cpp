#include "backends/cuda/kernel_cache.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <random>
#include <sstream>

#include "backends/cuda/embedded_headers.hpp"

namespace kickdrift::backends {
namespace {

namespace fs = std::filesystem;

std::string checksum_of(std::string_view bytes) {
  return fmt::format("{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

/// Empty if the user has no such folder.
fs::path cache_folder() {
  const std::pair<const char*, const char*> places[] = {
      {"KICKDRIFT_CACHE", ""}, {"XDG_CACHE_HOME", "kickdrift"}, {"HOME", ".cache/kickdrift"}};
  for (const auto& [variable, below] : places) {
    if (const char* root = std::getenv(variable); root != nullptr && *root != 0) {
      return fs::path(root) / below;
    }
  }
  return {};
}

/// A file holds its whole key, the sizes of PTX and machine code, the image, and a checksum.
class CacheEntry {
 public:
  CacheEntry(const std::string& source, int architecture)
      : key_(fmt::format("kickdrift kernel 1\nNVRTC {}\n{}\nheaders {}\n{}", Nvrtc::get().version(),
                         fmt::join(Nvrtc::get().options_for(architecture), " "),
                         embedded_headers_digest(), source)),
        folder_(cache_folder()),
        path_(folder_ / (checksum_of(key_) + ".kernel")) {}

  std::optional<KernelImage> read() const {
    std::error_code error;
    if (folder_.empty() || !fs::is_regular_file(path_, error)) {
      return {};
    }
    std::ostringstream stream;
    stream << std::ifstream(path_, std::ios::binary).rdbuf();
    std::string_view rest = stream.view();
    if (!rest.starts_with(key_) || rest.size() < key_.size() + 3 * digits ||
        !rest.ends_with(checksum_of(rest.substr(0, rest.size() - digits)))) {
      return {};
    }
    const auto take = [&](std::size_t size) {
      std::string part(rest.substr(0, size));
      rest.remove_prefix(part.size());
      return part;
    };
    rest.remove_suffix(digits);
    take(key_.size());
    const std::size_t ptx = std::strtoul(take(digits).c_str(), nullptr, 16);
    const std::size_t cubin = std::strtoul(take(digits).c_str(), nullptr, 16);
    return KernelImage{take(ptx), take(cubin), take(rest.size())};
  }

  /// Under a name of its own and then renamed, since other processes may be doing the same.
  void write(const KernelImage& image) const {
    if (folder_.empty()) {
      return;
    }
    std::error_code error;
    fs::create_directories(folder_, error);
    const std::string bytes =
        fmt::format("{}{:08x}{:08x}", key_, image.ptx.size(), image.cubin.size()) + image.ptx +
        image.cubin + image.log;
    const fs::path own = fmt::format("{}.{:x}", path_.string(), std::random_device()());
    std::ofstream file(own, std::ios::binary);
    file << bytes << checksum_of(bytes);
    file.close();
    if (file) {
      fs::rename(own, path_, error);
    }
    fs::remove(own, error);
  }

 private:
  static constexpr std::size_t digits = 8;

  std::string key_;
  fs::path folder_;
  fs::path path_;
};

}  // namespace

std::optional<KernelImage> find_cached_kernel(const std::string& source, int architecture) {
  return CacheEntry(source, architecture).read();
}

KernelImage obtain_kernel(const std::string& source, int architecture) {
  // The GPUs of one process all want the same kernel at the same moment.
  static std::mutex compiling;
  const std::lock_guard lock(compiling);
  const CacheEntry entry(source, architecture);
  if (std::optional<KernelImage> image = entry.read()) {
    return std::move(*image);
  }
  KernelImage image = Nvrtc::get().compile(source, architecture);
  entry.write(image);
  return image;
}

}  // namespace kickdrift::backends
