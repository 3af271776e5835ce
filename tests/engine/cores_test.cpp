#include "core/cores.hpp"

#include <cmath>

#include "engine/backend_choice.hpp"
#include "output/results.hpp"

namespace kickdrift::results {
namespace {

double quota_with(const std::map<std::string, std::string>& files) {
  const Folder root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    root.write(name, text);
  }
  return cpu_quota(root.path());
}

TEST(Cores, TheQuotaIsTheLeastOfTheGroupsAbove) {
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "0::/jobs/7/step\n"},
                        {"sys/fs/cgroup/jobs/cpu.max", "800000 100000\n"},
                        {"sys/fs/cgroup/jobs/7/cpu.max", "125000 50000\n"},
                        {"sys/fs/cgroup/jobs/7/step/cpu.max", "max 100000\n"},
                        {"sys/fs/cgroup/jobs/8/cpu.max", "1000 100000\n"}}),
            2.5);
  // Version 1 in a container, which sees its own group at the top.
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "3:cpuset:/small\n2:cpu,cpuacct:/docker/ab\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
                        {"sys/fs/cgroup/cpu/small/cpu.max", "1000 100000\n"}}),
            3);
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "1:cpu:/\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
            INFINITY);
  EXPECT_EQ(quota_with({}), INFINITY);
}

TEST(Cores, RanksDivideTheCoresThatTheyShare) {
  const auto seat = [](int ranks, std::size_t cores, int ranks_on_each) {
    return Seat{0, ranks, std::vector<int>(cores, ranks_on_each)};
  };
  EXPECT_EQ(threads_at(seat(6, 12, 6), INFINITY), 2);   // All on one part of a node.
  EXPECT_EQ(threads_at(seat(6, 12, 1), INFINITY), 12);  // Each on cores of its own.
  EXPECT_EQ(threads_at(seat(6, 12, 3), INFINITY), 4);   // Three on each socket.
  EXPECT_EQ(threads_at(seat(6, 2, 6), INFINITY), 1);
  EXPECT_EQ(threads_at(seat(4, 64, 4), 8), 2);
}

}  // namespace
}  // namespace kickdrift::results
