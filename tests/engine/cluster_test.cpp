// The talk between rank 0 and another rank, with two threads standing in for MPI.

#include "engine/cluster.hpp"

#include <deque>
#include <mutex>

#include "engine/runs.hpp"
#include "output/written.hpp"

namespace kickdrift::results {
namespace {

class ThreadLink final : public MpiLink {
 public:
  explicit ThreadLink(int own_rank) {
    rank = own_rank;
    size = 2;
  }

  void send(int, const Bytes& message) override {
    const std::lock_guard lock(peer->mutex_);
    peer->inbox_.push_back(message);
  }

  int poll(Bytes& message) override {
    const std::lock_guard lock(mutex_);
    if (inbox_.empty()) {
      return -1;
    }
    message = inbox_.front().size() <= memory ? inbox_.front() : Bytes();
    inbox_.pop_front();
    return peer->rank;
  }

  ThreadLink* peer = nullptr;
  std::size_t memory = SIZE_MAX;

 private:
  std::mutex mutex_;
  std::deque<Bytes> inbox_;
};

struct OneBatch final : Dispatcher {
  Task take(const Demand&) override {
    Task task;
    task.rows.count = std::exchange(members, 0);
    return task;
  }
  void write(const std::vector<Block>&) override {}
  void save(SavedBatch) override {}
  void complete(Completion) override { completed = true; }

  std::uint64_t members = 1;
  bool completed = false;
};

/// Returns the failure that rank 0 would report, if any.
std::string share(OneBatch& batch, std::size_t leaders_memory) {
  ThreadLink leader(0);
  ThreadLink follower(1);
  leader.peer = &follower;
  follower.peer = &leader;
  const Sweep sweep = sweep_of(circle, {});
  RunOptions options;
  options.backend.name = "cpu";
  const std::jthread other([&] { follow(follower, sweep, options); });

  Followers followers(leader);
  leader.memory = leaders_memory;
  followers.start();
  SharedStatus shared_status;
  while (!followers.all_left()) {
    followers.serve(&batch, shared_status);
    std::this_thread::yield();
  }
  try {
    if (shared_status.failure()) {
      std::rethrow_exception(shared_status.failure());
    }
  } catch (const RunError& error) {
    return error.what();
  }
  return "";
}

TEST(Cluster, ABatchWhoseResultsFoundNoMemoryIsNotRecordedAsDone) {
  OneBatch whole;
  EXPECT_EQ(share(whole, SIZE_MAX), "");
  EXPECT_TRUE(whole.completed);

  // Enough for every request but those that carry a member's state.
  constexpr std::size_t little = 96;
  OneBatch lost;
  EXPECT_THAT(share(lost, little), testing::HasSubstr("no memory for a message from rank 1"));
  EXPECT_FALSE(lost.completed);
}

}  // namespace
}  // namespace kickdrift::results
