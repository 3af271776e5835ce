#include <fmt/format.h>
#include <malloc.h>

#include <charconv>
#include <memory>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "cli/mpi_start.hpp"
#include "cli/progress_display.hpp"
#include "cli/signals.hpp"
#include "components/force_model.hpp"
#include "engine/destination.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::cli {
namespace {

struct RunArguments {
  SweepArguments sweep;
  BackendRequest backend;
  std::string output;
  std::string shard;
  std::int64_t batch = 0;
  bool resume = false;
  bool overwrite = false;
  bool discard_state = false;
  bool no_mpi = false;
  bool dry_run = false;
  bool quiet = false;
  bool json = false;
};

Shard parse_shard(const std::string& text) {
  Shard shard;
  const char* end = text.data() + text.size();
  const auto index = std::from_chars(text.data(), end, shard.index);
  if (index.ec == std::errc() && *index.ptr == '/') {
    const auto count = std::from_chars(index.ptr + 1, end, shard.count);
    if (count.ec == std::errc() && count.ptr == end) {
      return shard;
    }
  }
  throw InputError(fmt::format("--shard is '{}'; give I/N, from 0/N to N-1/N, as in 0/4", text));
}

RunOptions options_from(const RunArguments& arguments) {
  RunOptions options;
  options.backend = arguments.backend;
  options.shard = arguments.shard.empty() ? Shard{} : parse_shard(arguments.shard);
  options.output = arguments.output;
  if (options.output.empty()) {
    options.output = std::filesystem::path(arguments.sweep.file).stem();
    if (options.shard.count > 1) {
      options.output += fmt::format(".part-{}-of-{}", options.shard.index, options.shard.count);
    }
    options.output += ".h5";
  }
  if (arguments.resume || arguments.overwrite) {
    options.if_exists = arguments.resume ? IfExists::resume : IfExists::overwrite;
  }
  if (arguments.batch < 0) {
    throw InputError("--batch cannot be negative");
  }
  options.batch_size = arguments.batch;
  options.keep_state = !arguments.discard_state;
  options.mpi = !arguments.no_mpi;
  return options;
}

std::string describe_backend(const std::string& backend, const std::string& device) {
  return fmt::format("{} ({})", backend, device);
}

int report_preview(const RunArguments& arguments, const SweepPlan& plan, const RunOptions& options,
                   const RunPreview& preview) {
  if (!preview.obstacle.empty()) {
    print_note("warning", "a run would be refused: " + preview.obstacle);
  }
  const ResultHeader header = header_for(plan, options.shard);
  if (arguments.json) {
    Json json;
    json["dry_run"] = true;
    json["output"] = options.output.string();
    json["backend"] = preview.backend;
    json["device"] = preview.device;
    json["members"] = preview.members;
    json["axes"] = axes_as_json(plan.axes);
    json["bodies"] = plan.problem.bodies;
    json["scheme"] = header.scheme;
    json["order"] = components::order_with_forces(plan.problem);
    json["result_bytes"] = preview.result_bytes;
    json["datasets"] = preview.datasets;
    json["obstacle"] = preview.obstacle;
    json["member_steps"] = 0;
    json["integrate_seconds"] = 0.0;
    add_totals(json, {{preview.members}});
    print_json(json);
  } else if (!arguments.quiet) {
    print_field("members", describe_members(plan.members, plan.axes));
    if (options.shard.count > 1) {
      print_field("shard", fmt::format("{}, with {} of them", arguments.shard,
                                       with_commas(preview.members)));
    }
    print_field("bodies", describe_bodies(plan.body_names));
    print_field("method", describe_method(header));
    if (const int order = components::order_with_forces(plan.problem);
        order < plan.problem.scheme.order) {
      print_field(
          "order",
          fmt::format(
              "{}, but {} in the forces that depend on velocity; 'forest-ruth', 'yoshida-6' "
              "and 'multi-product-12' keep theirs",
              plan.problem.scheme.order, order));
    }
    print_field("back end", describe_backend(preview.backend, preview.device));
    print_field("result", fmt::format("{}, {}", options.output.string(),
                                      describe_bytes(preview.result_bytes)));
    print_field("datasets", fmt::format("{}", fmt::join(preview.datasets, " ")));
  }
  return exit_done;
}

void print_summary(const RunOptions& options, const RunSummary& summary) {
  print_field("result", fmt::format("{}{}", options.output.string(),
                                    summary.already_complete ? " (already complete)"
                                    : summary.complete       ? ""
                                                             : " (unfinished)"));
  print_field("back end", describe_backend(summary.backend, summary.device));
  print_field("members", with_commas(summary.members));
  if (summary.member_steps > 0) {
    const auto steps = static_cast<double>(summary.member_steps);
    print_field("integration", fmt::format("{:.3g} member steps in {}, {:.3g} a second", steps,
                                           describe_duration(summary.integrate_seconds),
                                           steps / summary.integrate_seconds));
  }
  print_totals(summary.totals);
}

Json summary_as_json(const RunOptions& options, const RunSummary& summary) {
  Json json;
  json["output"] = options.output.string();
  json["complete"] = summary.complete;
  json["backend"] = summary.backend;
  json["device"] = summary.device;
  json["members"] = summary.members;
  json["member_steps"] = summary.member_steps;
  json["integrate_seconds"] = summary.integrate_seconds;
  if (summary.backend.find("cuda") != std::string::npos) {
    const DeviceUsage& usage = summary.device_usage;
    json["kernel"] = usage.compiled_launches > 0 ? "compiled" : "generic";
    json["launches"] = usage.launches;
    json["bytes_to_device"] = usage.bytes_to_device;
    json["bytes_from_device"] = usage.bytes_from_device;
  }
  add_totals(json, summary.totals);
  return json;
}

int exit_status_of(const RunSummary& summary) {
  if (!summary.complete) {
    print_note("stopped", "the work so far is saved; go on with --resume");
    // With no signal here, it was another rank that got one.
    return exit_signal_base + (SignalWatch::caught() == 0 ? SIGTERM : SignalWatch::caught());
  }
  if (summary.members > 0 && summary.totals.count(Status::non_finite) == summary.members) {
    throw RunError(
        "no member stayed finite. Look for bodies that meet, and try a shorter step, softening "
        "or the regularized split");
  }
  return exit_done;
}

/// By default glibc hands each batch's memory back to the kernel, which then has to map and clear
/// it again for the next: a quarter of the time of a sweep of short runs. For a large member the
/// memory matters more.
void tune_allocator([[maybe_unused]] const Problem& problem) {
#ifdef __GLIBC__
  if (problem.bodies >= large_member_bodies) {
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 1 << 20);
    malloc_trim(0);
    return;
  }
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_TOP_PAD, 64 << 20);
#endif
}

int run_sweep(const RunArguments& arguments) {
  RunOptions options = options_from(arguments);
  const Sweep sweep = arguments.sweep.read();
  const std::filesystem::path file = arguments.sweep.file;
  refuse_same_file(options.output, file);
  for (const InputFile& input : sweep.plan().inputs) {
    refuse_same_file(options.output, file.parent_path() / input.path);
  }

  ProgressDisplay display;
  options.on_warning = [&](const std::string& warning) {
    display.clear();
    print_note("warning", warning);
  };
  if (options.output.extension() == ".csv") {
    options.on_warning(fmt::format(
        "{} will be an HDF5 file, whatever its name; 'kickdrift export' makes CSV of a result",
        options.output.string()));
  }
  if (arguments.dry_run) {
    return report_preview(arguments, sweep.plan(), options, preview(sweep, options));
  }
  if (!arguments.quiet) {
    options.on_progress = [&](const RunProgress& progress) { display.show(progress); };
    options.on_start = [](const RunPreview& start) {
      if (!start.reason.empty()) {
        print_note("no GPU", start.reason);
      }
      print_note("running", fmt::format("{} member{} on {}", with_commas(start.members),
                                        start.members == 1 ? "" : "s",
                                        describe_backend(start.backend, start.device)));
    };
  }
  tune_allocator(sweep.plan().problem);
  if (options.mpi) {
    start_mpi();
  }
  const SignalWatch watch;
  options.cancel = [] { return SignalWatch::caught() != 0; };
  const RunSummary summary = run(sweep, options);
  display.clear();
  if (summary.rank > 0) {
    return exit_done;
  }
  if (arguments.json) {
    print_json(summary_as_json(options, summary));
  } else if (!arguments.quiet) {
    print_summary(options, summary);
  }
  std::fflush(stdout);
  return exit_status_of(summary);
}

}  // namespace

Action run_command(CLI::App& command) {
  const auto arguments = std::make_shared<RunArguments>();
  command.description("Integrate the sweep of a run file into an HDF5 file");
  arguments->sweep.declare(command);
  command.add_option("-o,--output", arguments->output, "By default, FILE's name with .h5")
      ->type_name("OUT.h5");
  declare_backend_options(command, arguments->backend);
  CLI::Option* resume = command.add_flag(
      "--resume", arguments->resume, "Go on with the output, extend it to a later t_end, or start");
  command.add_flag("--overwrite", arguments->overwrite, "Replace the output")->excludes(resume);
  command.add_option("--shard", arguments->shard, "Take every Nth member, from member I on")
      ->type_name("I/N");
  command.add_option("--batch", arguments->batch, "The most members to integrate at once")
      ->type_name("N");
  command.add_flag("--discard-state", arguments->discard_state,
                   "Keep no state for extending t_end later");
  command.add_flag("--no-mpi", arguments->no_mpi, "Run alone even under an MPI launcher");
  command.add_flag("--dry-run", arguments->dry_run, "Check and describe the run; write nothing");
  command.add_flag("-q,--quiet", arguments->quiet, "Print only warnings and errors");
  command.add_flag("--json", arguments->json, "Print the summary as one JSON object");
  command.footer(R"(Examples:
  kickdrift run sweep.toml --set integrate.dt=0.01 -o fine.h5
  kickdrift run sweep.toml --resume --set integrate.t_end=1e6
  kickdrift run sweep.toml --backend cuda --devices 0,1
  kickdrift run sweep.toml --shard 3/16 --resume
  mpirun -n 4 kickdrift run sweep.toml --resume)");
  return [arguments] { return run_sweep(*arguments); };
}

}  // namespace kickdrift::cli
