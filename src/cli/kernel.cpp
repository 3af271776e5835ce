#include <fmt/format.h>

#include <charconv>
#include <memory>

#include "backends/cuda/kernel_report.hpp"
#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::cli {
namespace {

struct KernelArguments {
  SweepArguments sweep;
  std::string architecture = "sm_80";
  bool json = false;
  bool source = false;
};

int parse_architecture(const std::string& text) {
  const char* end = text.data() + text.size();
  int number = 0;
  if (!text.starts_with("sm_") || std::from_chars(text.data() + 3, end, number).ptr != end ||
      number <= 0) {
    throw InputError(fmt::format(
        "--arch is '{}'; give one such as sm_80. 'kickdrift devices' shows your GPU's", text));
  }
  return number;
}

int describe_kernel(const KernelArguments& arguments) {
  const int architecture = parse_architecture(arguments.architecture);
  const Sweep sweep = arguments.sweep.read();
  const Problem& problem = sweep.plan().problem;
  const Members first = sweep.generate(std::vector<std::uint64_t>{0}).members;
  if (arguments.source && !arguments.json) {
    fmt::print("{}", backends::kernel_source_for(problem, first));
    return exit_done;
  }
  const backends::KernelReport report = backends::report_kernel(problem, first, architecture);
  if (arguments.json) {
    Json json;
    json["arch"] = arguments.architecture;
    json["compiler"] = report.compiler;
    json["threads_per_member"] = report.threads_per_member;
    json["threads_per_block"] = report.threads_per_block;
    json["registers"] = report.registers;
    json["spill_bytes"] = report.spill_bytes;
    json["stack_bytes"] = report.stack_bytes;
    json["occupancy"] = report.occupancy;
    if (arguments.source) {
      json["source"] = backends::kernel_source_for(problem, first);
    }
    print_json(json);
    return exit_done;
  }
  print_field("compiled", fmt::format("for {} by {}", arguments.architecture, report.compiler));
  print_field("threads", fmt::format("{} for each member, {} in a block", report.threads_per_member,
                                     report.threads_per_block));
  print_field("registers", fmt::format("{} for each thread", report.registers));
  print_field("local memory", fmt::format("{} bytes of stack, {} bytes of spills",
                                          report.stack_bytes, report.spill_bytes));
  print_field("occupancy",
              fmt::format("{:.0f}%, as far as registers limit it", 100 * report.occupancy));
  return exit_done;
}

}  // namespace

Action kernel_command(CLI::App& command) {
  const auto arguments = std::make_shared<KernelArguments>();
  command.description("Compile a run's GPU kernel and describe it; this needs no GPU");
  arguments->sweep.declare(command);
  command.add_option("--arch", arguments->architecture, "The GPU's architecture; by default sm_80")
      ->type_name("sm_NN");
  command.add_flag("--json", arguments->json, "Print one JSON object");
  command.add_flag("--source", arguments->source, "Print the kernel's source");
  command.footer(R"(Examples:
  kickdrift kernel sweep.toml
  kickdrift kernel sweep.toml --arch sm_90    also fills the cache for runs on such a GPU)");
  return [arguments] { return describe_kernel(*arguments); };
}

}  // namespace kickdrift::cli
