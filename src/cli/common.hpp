#pragma once

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "kickdrift/run.hpp"

/// Options and ways of printing that several commands share.
namespace kickdrift::cli {

using Json = nlohmann::ordered_json;

/// FILE and --set.
struct SweepArguments {
  std::string file;
  std::vector<std::string> overrides;

  void declare(CLI::App& command);
  Sweep read() const { return Sweep::from_file(file, overrides); }
};

/// --backend, --threads, --simd, --devices and --kernel.
void declare_backend_options(CLI::App& command, BackendRequest& request);

/// Throws InputError if `output` is the same file as `input`.
void refuse_same_file(const std::filesystem::path& output, const std::filesystem::path& input);

/// "kickdrift: KIND: TEXT" on standard error, if that can be written.
void print_note(std::string_view kind, std::string_view text);
/// A line of a two-column report on standard output.
void print_field(std::string_view label, std::string_view value);
void print_json(const Json& json);

/// The outcomes, suspect members and energy errors.
void print_totals(const ResultTotals& totals);
void add_totals(Json& json, const ResultTotals& totals);

/// "65,536 = 256 ratio x 256 c.e"
std::string describe_members(std::uint64_t members, const std::vector<Axis>& axes);
Json axes_as_json(const std::vector<Axis>& axes);
/// "saba-2, kepler split, double precision, t = 0 to 1000"
std::string describe_method(const ResultHeader& header);
/// "3: star, b, c"
std::string describe_bodies(const std::vector<std::string>& names);
/// "1,234,567"
std::string with_commas(std::uint64_t number);
/// "0.25 s", "3 min 20 s", "2 d 5 h"
std::string describe_duration(double seconds);

}  // namespace kickdrift::cli
