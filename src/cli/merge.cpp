#include <fmt/core.h>

#include <memory>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "cli/signals.hpp"
#include "output/result_reader.hpp"

namespace kickdrift::cli {
namespace {

struct MergeArguments {
  std::vector<std::string> parts;
  std::string output;
  bool overwrite = false;
  bool quiet = false;
};

int merge_parts(const MergeArguments& arguments) {
  const SignalWatch watch;
  if (!merge({arguments.parts.begin(), arguments.parts.end()}, arguments.output,
             arguments.overwrite ? IfExists::overwrite : IfExists::refuse,
             [] { return SignalWatch::caught() != 0; })) {
    print_note("stopped", "nothing was written");
    return exit_signal_base + SignalWatch::caught();
  }
  if (const std::string versions = ResultReader(arguments.output).header().version;
      versions.find(';') != std::string::npos) {
    print_note("warning", fmt::format("the parts are from several versions of kickdrift ({}). If a "
                                      "result that you use was corrected between them, run the "
                                      "older parts again",
                                      versions));
  }
  if (!arguments.quiet) {
    const ResultInfo info = read_result_info(arguments.output);
    print_field("result", arguments.output);
    print_field("members", describe_members(info.members, info.axes));
    print_totals(info.totals);
  }
  return exit_done;
}

}  // namespace

Action merge_command(CLI::App& command) {
  const auto arguments = std::make_shared<MergeArguments>();
  command.description("Join the shards of a sweep into one result file");
  command.add_option("PART.h5", arguments->parts, "Every part, in any order")
      ->required()
      ->type_name("");
  command.add_option("-o,--output", arguments->output, "The result file")
      ->required()
      ->type_name("OUT.h5");
  command.add_flag("--overwrite", arguments->overwrite, "Replace the output");
  command.add_flag("-q,--quiet", arguments->quiet, "Print only warnings and errors");
  command.footer(R"(Example:
  kickdrift merge sweep.part-*.h5 -o sweep.h5)");
  return [arguments] { return merge_parts(*arguments); };
}

}  // namespace kickdrift::cli
