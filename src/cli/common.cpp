#include "cli/common.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdio>
#include <numeric>

#include "kickdrift/error.hpp"
#include "output/suspect_reasons.hpp"

namespace kickdrift::cli {
namespace {

/// Names come from users' files, and a terminal would act on control characters in them.
std::string printable(std::string_view text) {
  std::string shown;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool control = (code < ' ' && c != '\n') || code == 0x7f;
    shown += control ? fmt::format("\\x{:02x}", code) : std::string(1, c);
  }
  return shown;
}

}  // namespace

void SweepArguments::declare(CLI::App& command) {
  command.add_option("FILE", file, "The run file (TOML)")->required()->type_name("");
  command.add_option("--set", overrides, "Override one key of the run file; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void declare_backend_options(CLI::App& command, BackendRequest& request) {
  command.add_option("--backend", request.name, "auto (the default), cuda, cpu or reference")
      ->type_name("NAME");
  command.add_option("--threads", request.threads, "CPU threads; by default, one for each core")
      ->type_name("N");
  command.add_option("--simd", request.simd, "A SIMD target that 'kickdrift devices' lists")
      ->type_name("TARGET");
  command.add_option("--devices", request.devices, "The GPUs to use; by default, all usable ones")
      ->type_name("I,J")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      .add_option("--kernel", request.kernel,
                  "On a GPU: auto (the default), compiled for the run, or generic")
      ->type_name("KIND");
}

void refuse_same_file(const std::filesystem::path& output, const std::filesystem::path& input) {
  if (std::error_code error; std::filesystem::equivalent(output, input, error)) {
    throw InputError(
        fmt::format("the output {} is also an input. Choose another with -o", output.string()));
  }
}

void print_note(std::string_view kind, std::string_view text) {
  std::fputs(fmt::format("kickdrift: {}: {}\n", kind, printable(text)).c_str(), stderr);
}

void print_field(std::string_view label, std::string_view value) {
  fmt::print("{:<14}{}\n", label, printable(value));
}

void print_json(const Json& json) {
  fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
}

void print_totals(const ResultTotals& totals) {
  std::vector<std::string> outcomes;
  for (std::size_t i = 0; i < status_names.size(); ++i) {
    if (totals.status_counts[i] > 0) {
      outcomes.push_back(
          fmt::format("{} {}", with_commas(totals.status_counts[i]), status_names[i]));
    }
  }
  print_field("outcomes", outcomes.empty() ? "none" : fmt::format("{}", fmt::join(outcomes, ", ")));
  if (const auto ended = std::reduce(totals.outcome_counts.begin(), totals.outcome_counts.end());
      ended > 0) {
    std::vector<std::string> shares;
    for (std::size_t i = 0; i < scattering_names.size(); ++i) {
      if (const std::uint64_t count = totals.outcome_counts[i]; count > 0) {
        shares.push_back(fmt::format("{} {} ({:.3g}%)", with_commas(count), scattering_names[i],
                                     100.0 * count / ended));
      }
    }
    print_field("scatterings", fmt::format("{}", fmt::join(shares, ", ")));
  }
  if (totals.suspect > 0) {
    std::vector<std::string_view> reasons;
    for (const SuspectReason& reason : suspect_reasons) {
      if ((totals.suspect_bits & reason.mask) != 0) {
        reasons.push_back(reason.name);
      }
    }
    print_field("suspect",
                fmt::format("{} ({})", with_commas(totals.suspect), fmt::join(reasons, ", ")));
  }
  if (!std::isnan(totals.median_energy_error)) {
    print_field("energy error",
                fmt::format("median {:.1e}, largest {:.1e}", totals.median_energy_error,
                            totals.largest_energy_error));
  }
}

void add_totals(Json& json, const ResultTotals& totals) {
  for (std::size_t i = 0; i < status_names.size(); ++i) {
    json["status_counts"][std::string(status_names[i])] = totals.status_counts[i];
  }
  for (std::size_t i = 0; i < totals.outcome_counts.size(); ++i) {
    json["outcome_counts"][std::string(scattering_names[i])] = totals.outcome_counts[i];
  }
  json["suspect"] = totals.suspect;
  json["median_energy_error"] = totals.median_energy_error;
  json["largest_energy_error"] = totals.largest_energy_error;
}

std::string describe_members(std::uint64_t members, const std::vector<Axis>& axes) {
  std::string text = with_commas(members);
  const char* separator = " = ";
  for (const Axis& axis : axes) {
    text += fmt::format("{}{} {}", separator, with_commas(axis.values.size()), axis.key);
    separator = " x ";
  }
  return text;
}

Json axes_as_json(const std::vector<Axis>& axes) {
  Json list = Json::array();
  for (const Axis& axis : axes) {
    Json& entry = list.emplace_back();
    entry["key"] = axis.key;
    entry["size"] = axis.values.size();
  }
  return list;
}

std::string describe_method(const ResultHeader& header) {
  return fmt::format("{}, {} split, {} precision{}, t = {} to {}", header.scheme, header.split,
                     header.precision, header.math == "fast" ? ", fast math" : "", header.t_start,
                     header.t_end);
}

std::string describe_bodies(const std::vector<std::string>& names) {
  constexpr std::size_t most_named = 10;
  const auto end = names.begin() + std::min(names.size(), most_named);
  return fmt::format("{}: {}{}", with_commas(names.size()), fmt::join(names.begin(), end, ", "),
                     end == names.end() ? "" : ", ...");
}

std::string with_commas(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t at = digits.size(); at > 3; at -= 3) {
    digits.insert(at - 3, ",");
  }
  return digits;
}

std::string describe_duration(double seconds) {
  if (seconds < 59.5) {
    return fmt::format("{:.{}f} s", seconds, seconds < 9.995 ? 2 : 0);
  }
  const auto in_units = [&](double large, const char* large_name, double small,
                            const char* small_name) {
    const double rounded = std::round(seconds / small) * small;
    return fmt::format("{:.0f} {} {:.0f} {}", std::floor(rounded / large), large_name,
                       std::fmod(rounded, large) / small, small_name);
  };
  if (seconds < 3600) {
    return in_units(60, "min", 1, "s");
  }
  return seconds < 86400 ? in_units(3600, "h", 60, "min") : in_units(86400, "d", 3600, "h");
}

}  // namespace kickdrift::cli
