#pragma once

#include <cstdlib>

#include "cli/program.hpp"

namespace kickdrift::results {

/// Runs the program on the emulator, with an empty cache of kernels.
class Emulated : public Program {
 protected:
  void SetUp() override {
    if (std::string_view(KICKDRIFT_EMULATOR).empty()) {
      GTEST_SKIP() << "this build has no CUDA";
    }
    setenv("KICKDRIFT_CACHE", (cache / "kernels").c_str(), 1);
  }

  Words on_gpu(const Words& emulator_options, const std::string& output = "out.h5") const {
    return Words{KICKDRIFT_EMULATOR} + emulator_options + run(output, "cuda");
  }

  Folder cache;
};

}  // namespace kickdrift::results
