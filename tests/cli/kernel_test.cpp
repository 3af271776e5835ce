// Kernels that are compiled for a run, and their cache.

#include <filesystem>
#include <list>

#include "cli/emulated.hpp"

namespace kickdrift::results {
namespace {

class Compiling : public Emulated {
 protected:
  Compiling() { settings = {"integrate.t_end=0.5"}; }

  /// The kind of kernel that the run took.
  std::string kernel_of(const std::string& choice, const Words& prefix = {},
                        const Surroundings& surroundings = {}) {
    last = execute(prefix + on_gpu({}) + Words{"--kernel", choice, "--json", "--overwrite"},
                   surroundings);
    EXPECT_TRUE(ended_with(last, 0));
    EXPECT_TRUE(equals_unbroken("out.h5"));
    return last.json()["kernel"];
  }

  std::vector<std::filesystem::path> cached() const {
    return {std::filesystem::directory_iterator(cache / "kernels"), {}};
  }

  Ending last;
};

TEST_F(Compiling, AutoTakesAKernelFromTheCacheUnlessItIsTorn) {
  EXPECT_EQ(kernel_of("auto"), "generic");
  EXPECT_EQ(kernel_of("compiled"), "compiled");
  EXPECT_EQ(kernel_of("auto"), "compiled");
  EXPECT_EQ(kernel_of("generic"), "generic");

  const std::filesystem::path entry = cached().at(0);
  const std::string whole = read_file(entry);
  std::string flipped = whole;
  flipped[whole.size() / 2] ^= 1;
  for (const std::string& torn : {whole.substr(0, whole.size() / 2), flipped, std::string()}) {
    cache.write("kernels/" + entry.filename().string(), torn);
    EXPECT_EQ(kernel_of("auto"), "generic");
  }
  EXPECT_EQ(kernel_of("compiled"), "compiled");
  EXPECT_EQ(kernel_of("auto"), "compiled");
}

TEST_F(Compiling, ProcessesMayFillTheCacheAtOnce) {
  std::list<Process> processes;
  for (int i = 0; i < 3; ++i) {
    processes.emplace_back(program + Words{"kernel", "sweep.toml", "--arch", "sm_75"}, folder);
  }
  for (Process& process : processes) {
    EXPECT_TRUE(ended_with(process.wait(), 0));
  }
  EXPECT_EQ(cached().size(), 1);
  EXPECT_EQ(kernel_of("auto"), "compiled");
}

TEST_F(Compiling, AHomeThatCannotBeWrittenCostsOnlyTime) {
  const std::filesystem::path home = cache / "home";
  std::filesystem::create_directory(home);
  std::filesystem::permissions(
      home, std::filesystem::perms::owner_read | std::filesystem::perms::owner_exec);
  const Words at_home = {"/usr/bin/env",
                         "KICKDRIFT_CACHE=", "XDG_CACHE_HOME=", "HOME=" + home.string()};
  EXPECT_EQ(kernel_of("compiled", at_home, {.obey_permissions = true}), "compiled");
  EXPECT_TRUE(std::filesystem::is_empty(home));
}

TEST_F(Compiling, WithoutNvrtcARunTakesTheGenericKernelAndSaysSo) {
  const Words hidden = {"/usr/bin/env", "KICKDRIFT_NVRTC=absent.so"};
  EXPECT_EQ(kernel_of("auto", hidden), "generic");
  EXPECT_TRUE(ended_with(last, 0, "generic kernel"));
  kernel_of("generic", hidden);
  EXPECT_THAT(last.err, testing::Not(testing::HasSubstr("NVRTC")));
  EXPECT_TRUE(ended_with(execute(hidden + on_gpu({}, "new.h5") + Words{"--kernel", "compiled"}), 1,
                         "KICKDRIFT_NVRTC"));
  EXPECT_FALSE(std::filesystem::exists(folder / "new.h5"));
  EXPECT_EQ(kernel_of("auto", {"/usr/bin/env", "KICKDRIFT_NVRTC=libm.so.6"}), "generic");
}

TEST_F(Compiling, TheKernelCommandNeedsNoGpu) {
  const auto json = kickdrift({"kernel", "sweep.toml", "--json"}).json();
  EXPECT_EQ(json["threads_per_member"], 1);
  EXPECT_LE(json["spill_bytes"], json["stack_bytes"]);
  // An sm_80 multiprocessor has 65,536 registers and holds 2,048 threads.
  const double registers = json["registers"];
  EXPECT_LE(json["occupancy"], 32 / registers);
  EXPECT_GT(json["occupancy"], 32 / (registers + 8) - 4.0 / 64);
  EXPECT_THAT(kickdrift({"kernel", "sweep.toml", "--source"}).out,
              testing::HasSubstr("__global__"));
}

TEST_F(Compiling, BadRequestsNameTheirRemedy) {
  EXPECT_TRUE(ended_with(kickdrift({"kernel", "sweep.toml", "--arch", "80"}), 2, "sm_80"));
  EXPECT_TRUE(ended_with(kickdrift({"kernel", "sweep.toml", "--arch", "sm_13"}), 2, "sm_80"));
  EXPECT_TRUE(ended_with(kickdrift({"run", "sweep.toml", "--kernel", "compild"}), 2, "'compiled'"));
  EXPECT_TRUE(ended_with(execute(run("out.h5") + Words{"--kernel", "compiled"}), 2, "cuda"));
  folder.write("cluster.toml", "cluster = [{n = 600}]\nintegrate = {steps = 3, t_end = 0.01}");
  EXPECT_TRUE(ended_with(kickdrift({"kernel", "cluster.toml"}), 2, "tiled"));
}

}  // namespace
}  // namespace kickdrift::results
