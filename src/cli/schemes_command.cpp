#include <fmt/core.h>

#include <memory>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "kickdrift/analysis.hpp"
#include "kickdrift/error.hpp"
#include "sweep/named_scheme.hpp"

namespace kickdrift::cli {
namespace {

struct SchemesArguments {
  std::string name;
  std::vector<std::string> overrides;
  bool json = false;
};

/// No scheme's name holds a dot or a slash, so one that does is a path.
bool names_a_file(const std::string& name) {
  return name.find_first_of("./") != std::string::npos;
}

}  // namespace

Action schemes_command(CLI::App& command) {
  const auto arguments = std::make_shared<SchemesArguments>();
  command.description("List the schemes, or analyse one");
  command.add_option("NAME", arguments->name, "A scheme, or a run file whose scheme is wanted")
      ->type_name("");
  command.add_option("--set", arguments->overrides, "Override one key of that run file")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_flag("--json", arguments->json, "Print JSON");
  command.footer(R"(Examples:
  kickdrift schemes
  kickdrift schemes chin-c
  kickdrift schemes sweep.toml --json)");
  return [arguments] {
    const std::string& name = arguments->name;
    if (!arguments->overrides.empty() && !names_a_file(name)) {
      throw InputError("--set needs a run file, as in 'kickdrift schemes sweep.toml --set ...'");
    }
    if (name.empty()) {
      fmt::print("{}", arguments->json ? to_json(schemes()) : to_text(schemes()));
      return exit_done;
    }
    const SchemeAnalysis analysis = analyse(
        names_a_file(name) ? Sweep::from_file(name, arguments->overrides).plan().problem.scheme
                           : named_scheme(name));
    fmt::print("{}", arguments->json ? to_json(analysis) : to_text(analysis));
    return exit_done;
  };
}

}  // namespace kickdrift::cli
