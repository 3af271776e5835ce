#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "output/file.hpp"

namespace kickdrift {

inline constexpr std::string_view saved_batch_extension = ".state";
inline constexpr std::string_view partial_extension = ".partial";

/// The folder OUTPUT.checkpoint, and the sole right to write it and the output. Each has a lock,
/// which goes with the process, however that ends. The paths given out follow the two if they are
/// moved, so a later run of the same name is safe. A folder that is left empty is removed.
class Workspace {
 public:
  /// Throws InputError if another run holds it, and RunError if it cannot be written.
  explicit Workspace(const std::filesystem::path& output);
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  static std::filesystem::path folder_of(const std::filesystem::path& output);
  /// Where a longer run of a complete output is written, until it replaces that.
  static std::filesystem::path extension_of(const std::filesystem::path& output);

  /// The disk taken by the drafts of a killed run, which the next one removes.
  static double draft_bytes(const std::filesystem::path& output);

  PinnedPath folder() const { return folder_->pinned(); }
  PinnedPath output() const { return held_output_ ? held_output_->pinned() : output_; }
  PinnedPath extension() const;
  /// Where a new file is built.
  PinnedPath draft() const;
  /// Makes a file in the folder the output. Throws RunError if the folder has been moved.
  void install(const PinnedPath& file);
  /// Throws RunError if the output's name no longer leads to the file that was written.
  void require_output_in_place() const;
  /// Removes what an earlier run of the output left.
  void forget() const;
  /// Empty, unless the file system has no locks.
  const std::string& warning() const { return warning_; }

 private:
  bool try_lock();
  void unlock();
  void claim_output();
  void remove_files(std::string_view extension) const;

  std::filesystem::path output_;
  std::optional<File> folder_;
  std::unique_ptr<File> held_output_;
  int lock_ = -1;
  std::string warning_;
};

/// Removes a file on the way out, if it has not been renamed by then.
class TemporaryFile {
 public:
  explicit TemporaryFile(PinnedPath path) : path_(std::move(path)) {}
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  const PinnedPath& path() const { return path_; }

 private:
  PinnedPath path_;
};

/// Their names alone. Throws RunError.
std::vector<std::filesystem::path> files_in(const PinnedPath& folder);
/// Infinite where the file system does not say.
double free_bytes(const std::filesystem::path& folder);

}  // namespace kickdrift
