#pragma once

#include <CLI/CLI.hpp>
#include <functional>

namespace kickdrift::cli {

inline constexpr int exit_done = 0;
inline constexpr int exit_failure = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_disagreement = 3;
inline constexpr int exit_signal_base = 128;

/// Carries out a command once its options are parsed, and returns the exit status. InputError
/// becomes `exit_bad_input`, SelfCheckError `exit_disagreement`, and any other exception
/// `exit_failure`.
using Action = std::function<int()>;

/// Each describes its command, declares its options, and returns its action.
Action run_command(CLI::App& command);
Action validate_command(CLI::App& command);
Action compare_command(CLI::App& command);
Action schemes_command(CLI::App& command);
Action info_command(CLI::App& command);
Action export_command(CLI::App& command);
Action merge_command(CLI::App& command);
Action plot_command(CLI::App& command);
Action kernel_command(CLI::App& command);
Action devices_command(CLI::App& command);

}  // namespace kickdrift::cli
