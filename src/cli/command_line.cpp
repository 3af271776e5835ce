#include "kickdrift/command_line.hpp"

#include <fmt/core.h>

#include <csignal>
#include <cstdio>
#include <iostream>
#include <map>
#include <new>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "core/nearest.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::cli {
namespace {

struct Command {
  const char* name;
  Action (*declare)(CLI::App&);
};

constexpr std::array commands = {
    Command{"run", run_command},            //
    Command{"validate", validate_command},  //
    Command{"compare", compare_command},    //
    Command{"schemes", schemes_command},    //
    Command{"info", info_command},          //
    Command{"export", export_command},      //
    Command{"plot", plot_command},          //
    Command{"merge", merge_command},        //
    Command{"kernel", kernel_command},      //
    Command{"devices", devices_command},    //
};

/// CLI11 would say only that a command is required.
void refuse_unknown_command(int argc, char** argv) {
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) {
    names.emplace_back(command.name);
  }
  const std::string word = argc > 1 ? argv[1] : "-";
  if (!word.starts_with('-') && std::find(names.begin(), names.end(), word) == names.end()) {
    throw InputError(fmt::format("there is no command '{}'{} 'kickdrift --help' lists them", word,
                                 word.ends_with(".toml") ? "; did you mean 'run " + word + "'?"
                                                         : did_you_mean(word, names)));
  }
}

/// What arguments that are left over were most likely meant for.
std::string hint_for_extras(const CLI::App& command) {
  if (command.get_option_no_throw("--set") != nullptr) {
    return " To change the run file, give each key a --set, as in --set integrate.dt=0.01.";
  }
  return command.get_option_no_throw("--output") != nullptr ? " An output is named with -o." : "";
}

int dispatch(int argc, char** argv) {
  CLI::App app("Integrates ensembles of N-body systems on GPUs and SIMD processors.", "kickdrift");
  app.set_version_flag("--version", fmt::format("kickdrift {}", version()));
  app.require_subcommand(1);
  std::map<const CLI::App*, Action> actions;
  for (const Command& command : commands) {
    CLI::App* subcommand = app.add_subcommand(command.name);
    actions[subcommand] = command.declare(*subcommand);
  }
  // Set last, or the commands would inherit it.
  app.footer(R"(Examples:
  kickdrift run sweep.toml                 integrate the sweep into sweep.h5
  kickdrift info sweep.h5                  say what it holds and how the members ended
  kickdrift plot sweep.h5                  draw it as sweep.png
  kickdrift export sweep.h5 -o sweep.csv   write a row for each member
  kickdrift run --help                     list a command's options)");

  if (argc <= 1) {
    std::cerr << app.help();
    return exit_bad_input;
  }
  refuse_unknown_command(argc, argv);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    const bool extras = !chosen.empty() && dynamic_cast<const CLI::ExtrasError*>(&error) != nullptr;
    throw InputError(fmt::format("{}.{} See 'kickdrift {}--help'", error.what(),
                                 extras ? hint_for_extras(*chosen.front()) : "",
                                 chosen.empty() ? "" : chosen.front()->get_name() + " "));
  }
  const int status = actions.at(app.get_subcommands().front())();
  if (std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output: " + std::generic_category().message(errno));
  }
  return status;
}

}  // namespace
}  // namespace kickdrift::cli

int kickdrift::run_command_line(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size then shows as a failed write.
  try {
    return cli::dispatch(argc, argv);
  } catch (const InputError& error) {
    cli::print_note("error", error.what());
    return cli::exit_bad_input;
  } catch (const SelfCheckError& error) {
    cli::print_note("error", error.what());
    return cli::exit_disagreement;
  } catch (const std::bad_alloc&) {
    cli::print_note("error", "out of memory. A smaller --batch takes less");
  } catch (const std::exception& error) {
    cli::print_note("error", error.what());
  }
  return cli::exit_failure;
}
