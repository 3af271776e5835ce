#include <fmt/core.h>

#include <memory>

#include "cli/check_arguments.hpp"
#include "cli/commands.hpp"
#include "kickdrift/compare.hpp"
#include "sweep/named_scheme.hpp"

namespace kickdrift::cli {

Action compare_command(CLI::App& command) {
  const auto arguments = std::make_shared<CheckArguments>();
  const auto names = std::make_shared<std::vector<std::string>>();
  command.description("Find the cheapest scheme and step for each accuracy");
  arguments->declare(command);
  command.add_option("--schemes", *names, "The candidates; by default, some that suit the split")
      ->type_name("A,B,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  // So few members cannot fill a GPU, and errors are the same on both.
  arguments->backend.name = "cpu";
  command.get_option("--backend")->description("cpu (the default), cuda or reference");
  command.footer(R"(Examples:
  kickdrift compare sweep.toml
  kickdrift compare sweep.toml --schemes leapfrog,chin-c,kahan-li-8
  kickdrift compare sweep.toml --set integrate.split=kepler)");
  return [arguments, names] {
    CompareOptions options{.effort = arguments->effort};
    for (const std::string& name : *names) {
      options.schemes.push_back(named_scheme(name));
    }
    const Sweep sweep = arguments->read();
    const auto backend = choose_backends(sweep, arguments->backend).backends.front();
    const Comparison result = compare(sample_of(sweep, arguments->members), *backend, options);
    fmt::print("{}", arguments->json ? to_json(result) : to_text(result));
    return exit_done;
  };
}

}  // namespace kickdrift::cli
