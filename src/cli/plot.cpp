// `plot` hands its options to the Python package, whose drawing code needs no compiled part.

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>

#include "cli/commands.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::cli {
namespace {

/// The first argument is the folder that holds the package. The current folder is taken off the
/// path, so that a user's `numpy.py` or `kickdrift/` is not imported.
constexpr const char* plot_script = R"(import sys
sys.path = [folder for folder in [sys.argv.pop(1)] + sys.path if folder]
if sys.version_info < (3, 11):
    sys.exit("kickdrift: error: plotting needs Python 3.11 or later; set KICKDRIFT_PYTHON to one")
try:
    from kickdrift._plot_command import main
except ImportError as error:
    remedy = "pip install matplotlib xarray h5netcdf h5py"
    if error.name == "kickdrift":
        remedy = "pip install . in kickdrift's source folder"
    sys.exit(f"kickdrift: error: {sys.executable} cannot plot: {error}. "
             f"Run '{remedy}', or set KICKDRIFT_PYTHON to another interpreter")
sys.exit(main(sys.argv[1:]))
)";

/// In the build tree or the installation; empty if the interpreter must have the package itself.
std::filesystem::path find_python_folder() {
  std::error_code error;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", error);
  for (const char* relative : {"python", "../share/kickdrift/python"}) {
    std::filesystem::path folder = program.parent_path() / relative;
    if (program.is_absolute() && std::filesystem::exists(folder / "kickdrift/_plot.py", error)) {
      return folder;
    }
  }
  return {};
}

std::string find_interpreter(const std::filesystem::path& folder) {
  const char* chosen = std::getenv("KICKDRIFT_PYTHON");
  if (chosen != nullptr && *chosen != '\0') {
    return chosen;
  }
  // A build tree names the one that it was configured with.
  std::string configured;
  if (!folder.empty()) {
    std::getline(std::ifstream(folder / "interpreter"), configured);
  }
  return configured.empty() ? "python3" : configured;
}

int run_python(const std::vector<std::string>& options) {
  const std::filesystem::path folder = find_python_folder();
  std::vector<std::string> words = {find_interpreter(folder), "-c", plot_script, folder.string()};
  words.insert(words.end(), options.begin(), options.end());
  std::vector<char*> argv(words.size() + 1);
  std::transform(words.begin(), words.end(), argv.begin(),
                 [](std::string& word) { return word.data(); });
  pid_t child = 0;
  if (const int cause = posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ)) {
    throw RunError(
        fmt::format("plotting needs Python, but {} cannot be started: {}. Install Python 3 with "
                    "matplotlib, xarray, h5netcdf and h5py, or set KICKDRIFT_PYTHON to one",
                    words[0], std::generic_category().message(cause)));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) {
      throw RunError("cannot wait for Python: " + std::generic_category().message(errno));
    }
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : exit_signal_base + WTERMSIG(status);
}

}  // namespace

Action plot_command(CLI::App& command) {
  const auto options = std::make_shared<std::vector<std::string>>();
  const auto pass_on = [&](const char* flags, const std::string& name, const char* help) {
    return command.add_option_function<std::string>(
        flags, [=](const std::string& value) { options->push_back("--" + name + "=" + value); },
        help);
  };
  command.description("Draw a result, or the report of compare --json");
  pass_on("FILE", "file", "A result, or a JSON report")->required()->type_name("");
  pass_on("-o,--output", "output", "By default, FILE with .png; also .pdf or .svg")
      ->type_name("PICTURE.png");
  pass_on("--kind", "kind", "By default, the one that fits")
      ->check(CLI::IsMember({"map", "curve", "histogram", "fates", "orbits", "bodies", "cost"}));
  pass_on("--variable", "variable", "The dataset that a map, curve or histogram shows")
      ->type_name("NAME");
  pass_on("--body", "body", "Whose value to show, where each body has one")->type_name("NAME");
  pass_on("--member", "member", "Draw this member alone")
      ->type_name("N")
      ->check(CLI::TypeValidator<std::int64_t>(""));
  command.add_flag_callback(
      "--overwrite", [options] { options->emplace_back("--overwrite"); },
      "Replace the output even if kickdrift did not draw it");
  command.footer(R"(Examples:
  kickdrift plot sweep.h5
  kickdrift plot sweep.h5 --variable final_e --body c -o eccentricity.pdf
  kickdrift plot sweep.h5 --member 12
  kickdrift compare sweep.toml --json > cost.json && kickdrift plot cost.json)");
  return [options] { return run_python(*options); };
}

}  // namespace kickdrift::cli
