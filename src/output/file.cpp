#include "output/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "kickdrift/error.hpp"

namespace kickdrift {

File::File(PinnedPath path, Mode mode) : path_(std::move(path)) {
  const int access = mode == Mode::read ? O_RDONLY : O_RDWR;
  const int creation = mode == Mode::create ? O_CREAT | O_TRUNC : 0;
  descriptor_ = ::open(path_.route.c_str(), access | creation | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    fail(mode == Mode::read ? "read" : "write");
  }
}

File::~File() {
  ::close(descriptor_);
}

void File::fail(std::string_view action) const {
  const std::string cause = std::generic_category().message(errno);
  throw RunError(fmt::format("cannot {} {}: {}", action, path_.name.string(), cause));
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) {
    fail("read");
  }
  return static_cast<std::uint64_t>(status.st_size);
}

void File::read(std::uint64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (done == 0) {
      throw RunError(fmt::format("cannot read {}: it ends early", path_.name.string()));
    }
    if (done > 0) {
      bytes = bytes.subspan(done);
      offset += done;
    } else if (errno != EINTR) {
      fail("read");
    }
  }
}

void File::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (done >= 0) {
      bytes = bytes.subspan(done);
      offset += done;
    } else if (errno != EINTR) {
      fail("write");
    }
  }
}

void File::sync() const {
  // EINVAL: this file system has no such operation.
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) {
    fail("write");
  }
}

PinnedPath File::pinned() const {
  const std::filesystem::path route = fmt::format("/proc/self/fd/{}", descriptor_);
  return is_at(route) ? PinnedPath(path_.name, route) : path_;
}

bool File::is_at(const std::filesystem::path& path) const {
  struct stat held {};
  struct stat named {};
  return ::fstat(descriptor_, &held) == 0 && ::stat(path.c_str(), &named) == 0 &&
         held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

bool File::is_removed() const {
  struct stat status {};
  // Some file systems count no links.
  return ::fstat(descriptor_, &status) == 0 && status.st_nlink == 0 && !is_at(path_.name);
}

bool File::claim() const {
  // A shared lock on one byte past any data. Readers of HDF5 files take a shared flock, which NFS
  // turns into such a lock on the whole file, so an exclusive one would shut them out.
  constexpr off_t claimed_byte = off_t{1} << 62;
  struct flock lock {};
  lock.l_type = F_RDLCK;
  lock.l_whence = SEEK_SET;
  lock.l_start = claimed_byte;
  lock.l_len = 1;
  ::fcntl(descriptor_, F_OFD_SETLK, &lock);
  lock.l_type = F_WRLCK;
  return ::fcntl(descriptor_, F_OFD_GETLK, &lock) != 0 || lock.l_type == F_UNLCK ||
         lock.l_start != claimed_byte;
}

void replace_file(const PinnedPath& source, const PinnedPath& target) {
  std::error_code error;
  std::filesystem::rename(source.route, target.route, error);
  if (error) {
    throw RunError(fmt::format("cannot write {}: {}", target.name.string(), error.message()));
  }
  // The new name is on the disk only once its folder is. Not every folder can be synced, and the
  // move has happened either way.
  const auto folder = target.route.has_parent_path() ? target.route.parent_path() : ".";
  if (const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    ::fsync(descriptor);
    ::close(descriptor);
  }
}

}  // namespace kickdrift
