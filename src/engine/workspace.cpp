#include "engine/workspace.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <limits>

#include "kickdrift/error.hpp"

namespace kickdrift {
namespace {

constexpr const char* lock_name = "lock";
constexpr const char* extension_name = "extended.h5";

InputError in_use(const std::filesystem::path& output) {
  return InputError(
      fmt::format("another run is writing {}. Wait for it to end, or choose another output with -o",
                  output.string()));
}

std::string present_name(const PinnedPath& path) {
  std::error_code error;
  const std::filesystem::path name = std::filesystem::canonical(path.route, error);
  return error ? "nowhere" : name.string();
}

}  // namespace

Workspace::Workspace(const std::filesystem::path& output) : output_(output) {
  constexpr int most_attempts = 100;
  for (int attempt = 1; !try_lock(); ++attempt) {
    if (attempt == most_attempts) {
      throw RunError(fmt::format("cannot lock {}: it keeps changing", folder_of(output).string()));
    }
  }
  try {
    claim_output();
    remove_files(partial_extension);
  } catch (...) {
    unlock();
    throw;
  }
}

/// The folder's lock is not enough, since the two can be moved apart.
void Workspace::claim_output() {
  if (::access(output_.c_str(), R_OK) == 0) {
    held_output_ = std::make_unique<File>(output_, File::Mode::read);
    if (!held_output_->claim()) {
      throw in_use(output_);
    }
  }
}

/// False if a run that was just ending removed the folder or the lock file in between.
bool Workspace::try_lock() {
  const std::filesystem::path folder = folder_of(output_);
  const auto refuse = [&] {
    const std::string cause = std::generic_category().message(errno);
    throw RunError(
        fmt::format("cannot write in {}: {}. Choose an output in a folder that you can "
                    "write to",
                    folder.string(), cause));
  };
  if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) {
    refuse();
  }
  const std::filesystem::path path = folder / lock_name;
  lock_ = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (lock_ < 0) {
    const int cause = errno;
    std::error_code ignored;
    if (cause == ENOENT && !std::filesystem::is_symlink(folder, ignored)) {
      return false;
    }
    ::rmdir(folder.c_str());
    errno = cause;
    refuse();
  }
  if (::flock(lock_, LOCK_EX | LOCK_NB) != 0) {
    if (errno == EWOULDBLOCK) {
      ::close(lock_);
      throw in_use(output_);
    }
    warning_ = fmt::format("this file system has no locks, so see that no other run writes {}",
                           output_.string());
  }
  try {
    folder_.emplace(folder, File::Mode::read);
  } catch (const RunError&) {
    ::close(lock_);
    if (::access(folder.c_str(), F_OK) == 0) {
      throw;
    }
    return false;
  }
  struct stat held {};
  struct stat named {};
  if (::fstat(lock_, &held) == 0 &&
      ::stat((folder_->pinned() / lock_name).route.c_str(), &named) == 0 &&
      held.st_ino == named.st_ino) {
    return true;
  }
  ::close(lock_);
  return false;
}

Workspace::~Workspace() {
  unlock();
}

void Workspace::unlock() {
  held_output_.reset();
  ::unlink((folder() / lock_name).route.c_str());
  ::close(lock_);
  ::rmdir(folder_of(output_).c_str());
}

std::filesystem::path Workspace::folder_of(const std::filesystem::path& output) {
  return output.string() + ".checkpoint";
}

std::filesystem::path Workspace::extension_of(const std::filesystem::path& output) {
  return folder_of(output) / extension_name;
}

double Workspace::draft_bytes(const std::filesystem::path& output) {
  const std::filesystem::path folder = folder_of(output);
  if (::access(folder.c_str(), R_OK | X_OK) != 0) {
    return 0;
  }
  double bytes = 0;
  for (const std::filesystem::path& file : files_in(folder)) {
    struct stat status {};
    if (file.extension() == partial_extension && ::lstat((folder / file).c_str(), &status) == 0) {
      bytes += S_BLKSIZE * static_cast<double>(status.st_blocks);
    }
  }
  return bytes;
}

PinnedPath Workspace::extension() const {
  return folder() / extension_name;
}

PinnedPath Workspace::draft() const {
  return folder() / fmt::format("result{}", partial_extension);
}

void Workspace::install(const PinnedPath& file) {
  auto held = std::make_unique<File>(PinnedPath(output_, file.route), File::Mode::read);
  held->claim();
  if (!folder_->is_at(folder_of(output_))) {
    throw RunError(
        fmt::format("{} was moved to {} during this run, so {} is left as it is. Run "
                    "again under the new name, with --resume",
                    folder().name.string(), present_name(folder()), output_.string()));
  }
  replace_file(file, output_);
  held_output_ = std::move(held);
}

void Workspace::require_output_in_place() const {
  if (held_output_ && !held_output_->is_at(output_)) {
    throw RunError(fmt::format("{} was moved while this run was writing it. Its results are in {}",
                               output_.string(), present_name(output())));
  }
}

void Workspace::forget() const {
  remove_files(saved_batch_extension);
  ::unlink(extension().route.c_str());
}

void Workspace::remove_files(std::string_view extension) const {
  for (const std::filesystem::path& file : files_in(folder())) {
    std::error_code ignored;
    if (file.extension() == extension) {
      std::filesystem::remove((folder() / file).route, ignored);
    }
  }
}

TemporaryFile::~TemporaryFile() {
  ::unlink(path_.route.c_str());
}

std::vector<std::filesystem::path> files_in(const PinnedPath& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code error;
  std::filesystem::directory_iterator entry(folder.route, error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    files.push_back(entry->path().filename());
  }
  // A run that ends removes its folder.
  if (error && error != std::errc::no_such_file_or_directory) {
    throw RunError(fmt::format("cannot read {}: {}", folder.name.string(), error.message()));
  }
  return files;
}

double free_bytes(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(folder, error);
  return error || space.capacity == 0 ? std::numeric_limits<double>::infinity()
                                      : static_cast<double>(space.available);
}

}  // namespace kickdrift
