// Files that are moved or removed under a run, and what a killed run leaves.

#include <dlfcn.h>
#include <sys/statvfs.h>

#include "engine/runs.hpp"

namespace {

/// If set, gives the bytes that every disk has free.
std::function<std::uint64_t()> free_disk;

template <class Status>
int report_disk(const char* function, const char* path, Status* status) {
  const auto real = reinterpret_cast<int (*)(const char*, Status*)>(dlsym(RTLD_NEXT, function));
  const int result = real(path, status);
  if (result == 0 && free_disk) {
    status->f_bavail = free_disk() / status->f_frsize;
  }
  return result;
}

}  // namespace

/// These take the place of the C library's.
extern "C" int statvfs(const char* path, struct statvfs* status) noexcept {
  return report_disk("statvfs", path, status);
}
extern "C" int statvfs64(const char* path, struct statvfs64* status) noexcept {
  return report_disk("statvfs64", path, status);
}

namespace kickdrift::results {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Files : public Runs {
 protected:
  ~Files() override { free_disk = {}; }

  /// Runs the sweep, with `event` before its second batch.
  void go_with(const std::function<void()>& event) const {
    struct Eventful final : WrappedBackend {
      std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
        if (++batches == 2) {
          event();
        }
        return WrappedBackend::start(problem, members);
      }
      std::function<void()> event;
      int batches = 0;
    };
    const auto backend = std::make_shared<Eventful>();
    backend->event = event;
    RunOptions eventful = options;
    eventful.backends = {backend};
    run(sweep(), eventful);
  }

  void move_away() const {
    std::filesystem::rename(out, moved);
    std::filesystem::rename(checkpoint, elsewhere / "moved.h5.checkpoint");
  }

  std::filesystem::path checkpoint = folder / "out.h5.checkpoint";
  std::filesystem::path moved = elsewhere / "moved.h5";
};

TEST_F(Files, AMovedRunFinishesItsOwnFileAndLeavesItsSuccessorsAlone) {
  std::map<std::string, std::string> successor;
  const auto replace = [&] {
    move_away();
    go_until(7);
    successor = folder.contents();
  };
  EXPECT_THAT([&] { go_with(replace); }, ThrowsMessage<RunError>(HasSubstr("moved.h5")));
  EXPECT_TRUE(folder.contents() == successor);
  EXPECT_FALSE(go().already_complete);
  EXPECT_TRUE(equals_unbroken());
  EXPECT_TRUE(same_datasets(moved, whole));
}

TEST_F(Files, AMovedExtensionReplacesNothingAndCanBeResumed) {
  overrides = {"integrate.t_end=4"};
  go();
  overrides = {};
  const auto replace = [&] {
    move_away();
    folder.write("out.h5", "precious");
  };
  EXPECT_THAT([&] { go_with(replace); }, ThrowsMessage<RunError>(HasSubstr("was moved")));
  EXPECT_EQ(read_file(out), "precious");
  options.output = out = moved;
  EXPECT_EQ(go().member_steps, 0);
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Files, AResultStaysLockedWithoutItsFolder) {
  options.keep_state = false;
  int attempts = 0;
  go_with([&] {
    std::filesystem::remove_all(checkpoint);
    for (const IfExists way : {IfExists::resume, IfExists::overwrite}) {
      RunOptions second = options;
      second.if_exists = way;
      EXPECT_REFUSED(run(sweep(), second), "another run is writing");
      ++attempts;
    }
  });
  EXPECT_EQ(attempts, 2);
  EXPECT_TRUE(equals_unbroken());
}

TEST_F(Files, ARunWhoseResultIsRemovedFails) {
  EXPECT_THAT([&] { go_with([&] { std::filesystem::remove(out); }); },
              ThrowsMessage<RunError>(HasSubstr("was removed")));
}

TEST_F(Files, TheDraftOfAKilledRunCountsAsFreeDisk) {
  go_unbroken();
  const std::filesystem::path draft = checkpoint / "result.partial";
  std::string noise;  // A file system could store a repeated byte in no room.
  for (std::uint32_t state = 1; noise.size() < 1 << 20; state = state * 1664525 + 1013904223) {
    noise += static_cast<char>(state >> 24);
  }
  const std::vector<std::function<void()>> jobs = {[&] { go(); }, [&] { merge({whole}, out); }};
  for (const auto& job : jobs) {
    std::filesystem::remove(out);
    free_disk = [] { return 0; };
    EXPECT_REFUSED(job(), "its disk has");
    std::filesystem::create_directory(checkpoint);
    folder.write("out.h5.checkpoint/result.partial", noise);
    free_disk = [&] { return std::filesystem::exists(draft) ? 0 : noise.size(); };
    EXPECT_EQ(preview(sweep(), options).obstacle, "");
    job();
    EXPECT_TRUE(same_datasets(out, whole));
  }
}

}  // namespace
}  // namespace kickdrift::results
