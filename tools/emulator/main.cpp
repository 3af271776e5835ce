// ptx-emulate: starts a program with the stand-in CUDA runtime preloaded.

#include <getopt.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <vector>

#include "fault.hpp"
#include "settings.hpp"

namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage = R"(Usage: ptx-emulate [OPTION]... PROGRAM [ARGUMENT]...
Runs a CUDA program without a GPU, by interpreting the PTX inside it.

  --devices N          report N devices (default 1)
  --memory SIZE        memory of each device, such as 64K or 16M (default 1G)
  --capability X.Y     compute capability (default 7.5)
  --multiprocessors N  multiprocessors of each device (default 4)
  --order ORDER        lockstep: a warp at a time (default, fastest);
                       forward, reverse: a thread at a time, which shows missing barriers
  --driver DRIVER      current (default), lagging, old or none
  --occupied N         another process holds device N in exclusive mode
  --fail-launch N      make the Nth kernel launch fail, counting from 1
  --defect DEFECT      none (default), or fma: get the last bit of each one wrong
  --counters FILE      write each kernel's instruction and byte counts as JSON
  --dump-ptx DIR       write the program's PTX modules into DIR
  --help               print this text

The exit status is the program's, or 70 if the emulator stopped it.
)";

void prepend(const char* variable, const std::string& entry) {
  const char* current = std::getenv(variable);
  const std::string rest = current == nullptr ? "" : current;
  if (rest != entry && !rest.starts_with(entry + ":")) {
    setenv(variable, (rest.empty() ? entry : entry + ":" + rest).c_str(), 1);
  }
}

void export_option(const std::string& option, std::string value) {
  ptx::Settings().set(option, value);
  if (option == "counters" || option == "dump-ptx") {
    value = fs::absolute(value);  // The program may change its directory.
  }
  if (option == "dump-ptx") {
    fs::create_directories(value);
  }
  if (option == "counters" && !(std::ofstream(value) << "{\"kernels\": {}}\n")) {
    throw ptx::Fault("cannot write " + value + ": " + std::strerror(errno));
  }
  setenv(ptx::variable_for(option).c_str(), value.c_str(), 1);
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<option> options;
  for (const char* name : ptx::kOptions) {
    options.push_back({name, required_argument, nullptr, 0});
    unsetenv(ptx::variable_for(name).c_str());  // A nested call starts from the defaults.
  }
  options.push_back({"help", no_argument, nullptr, 'h'});
  options.push_back({});

  int index = 0;
  for (int code = 0; (code = getopt_long(argc, argv, "+h", options.data(), &index)) != -1;) {
    if (code != 0) {
      std::fputs(kUsage, code == 'h' ? stdout : stderr);
      return code == 'h' ? 0 : 2;
    }
    export_option(options[index].name, optarg);
  }
  if (optind == argc) {
    std::fputs(kUsage, stderr);
    return 2;
  }

  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path() / PTX_RUNTIME_FOLDER;
  if (!fs::exists(folder / PTX_RUNTIME_NAME)) {
    throw ptx::Fault((folder / PTX_RUNTIME_NAME).string() + " is missing; build ptx-emulate again");
  }
  // LD_PRELOAD cannot hold a path with a space in it, but the search path can.
  prepend("LD_LIBRARY_PATH", folder);
  prepend("LD_PRELOAD", PTX_RUNTIME_NAME);
  execvp(argv[optind], argv + optind);
  std::fprintf(stderr, "ptx-emulate: cannot run %s: %s\n", argv[optind], std::strerror(errno));
  return 127;
} catch (const std::exception& error) {
  std::fprintf(stderr, "ptx-emulate: %s\n", error.what());
  return 2;
}
