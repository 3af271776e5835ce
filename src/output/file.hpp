#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

namespace kickdrift {

/// A path that can go on leading to one file or folder after that is moved, and not to whatever
/// takes its name. `File::pinned` gives such; a plain path converts to one that is not pinned.
struct PinnedPath {
  std::filesystem::path name;   ///< For messages.
  std::filesystem::path route;  ///< For the system.

  PinnedPath(std::filesystem::path name, std::filesystem::path route)
      : name(std::move(name)), route(std::move(route)) {}
  template <std::convertible_to<std::filesystem::path> Path>
  PinnedPath(const Path& path) : name(path), route(path) {}

  PinnedPath operator/(const std::filesystem::path& entry) const {
    return {name / entry, route / entry};
  }
};

/// An open file, or a folder open for reading. Reads and writes name their place, so threads can
/// share it. Throws RunError.
class File {
 public:
  enum class Mode {
    read,
    update,  ///< It must exist.
    create,  ///< Emptied if it exists.
  };

  File(PinnedPath path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::uint64_t size() const;
  void read(std::uint64_t offset, std::span<std::byte> bytes) const;
  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// Returns once what was written would survive a power cut.
  void sync() const;

  /// Leads to this file for as long as it is open.
  PinnedPath pinned() const;
  bool is_at(const std::filesystem::path& path) const;
  bool is_removed() const;
  /// Marks the file as a run's until it is closed. False if another has done so too.
  bool claim() const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  PinnedPath path_;
  int descriptor_ = -1;
};

/// Moves a file over `target` in one step: at any moment that is the old file or the new one.
void replace_file(const PinnedPath& source, const PinnedPath& target);

}  // namespace kickdrift
