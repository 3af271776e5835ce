#include <fmt/core.h>

#include <fstream>
#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "cli/signals.hpp"
#include "engine/destination.hpp"
#include "output/result_reader.hpp"

namespace kickdrift::cli {
namespace {

struct ExportArguments {
  std::string file;
  std::string output;
  ExportRows rows = ExportRows::members;
  bool overwrite = false;
};

int export_table(const ExportArguments& arguments) {
  if (!ResultReader(arguments.file).header().complete) {
    print_note("warning", arguments.file + " is unfinished; some members may be pending");
  }
  const ExportRows rows = arguments.rows;
  if (arguments.output.empty() || arguments.output == "-") {
    export_csv(arguments.file, std::cout, rows);
    return exit_done;
  }
  const std::filesystem::path output = resolve_output(arguments.output);
  refuse_same_file(output, arguments.file);
  if (!arguments.overwrite) {
    refuse_existing(output, "Use --overwrite to replace it, or -o for another name");
  }
  const SignalWatch watch;
  // Half a table would pass for a whole one.
  Workspace workspace(output);
  const TemporaryFile draft(workspace.draft());
  std::ofstream table(draft.path().route, std::ios::binary);
  if (table) {
    if (!export_csv(arguments.file, table, rows, [] { return SignalWatch::caught() != 0; })) {
      print_note("stopped", "nothing was written");
      return exit_signal_base + SignalWatch::caught();
    }
    table.close();
  }
  if (!table) {
    const std::string cause = std::generic_category().message(errno);
    throw RunError(fmt::format("cannot write {}: {}", output.string(), cause));
  }
  workspace.install(draft.path());
  return exit_done;
}

}  // namespace

Action export_command(CLI::App& command) {
  const auto arguments = std::make_shared<ExportArguments>();
  command.description("Write a result as CSV, with a row for each member");
  command.add_option("OUT.h5", arguments->file, "The result file")->required()->type_name("");
  command.add_option("-o,--output", arguments->output, "By default, standard output")
      ->type_name("TABLE.csv");
  std::vector<CLI::Option*> kinds;
  for (const auto& [flag, rows, meaning] :
       {std::tuple{"--bodies", ExportRows::bodies,
                   "Write a row for each body, with its mass, states and elements"},
        {"--transits", ExportRows::transits, "Write a row for each transit"},
        {"--times", ExportRows::times,
         "Write a row for each member and time, with its radial velocity"}}) {
    CLI::Option* kind = command.add_flag_callback(
        flag, [arguments, chosen = rows] { arguments->rows = chosen; }, meaning);
    for (CLI::Option* other : kinds) {
      kind->excludes(other);
    }
    kinds.push_back(kind);
  }
  command.add_flag("--overwrite", arguments->overwrite, "Replace the table");
  command.footer(R"(Examples:
  kickdrift export sweep.h5 -o members.csv
  kickdrift export sweep.h5 --bodies | head)");
  return [arguments] { return export_table(*arguments); };
}

}  // namespace kickdrift::cli
