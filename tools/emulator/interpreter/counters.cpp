#include "interpreter/counters.hpp"

#include <iomanip>
#include <locale>
#include <sstream>

namespace ptx {
namespace {

void write_arithmetic(std::ostream& out, const Counters& counters, int bits) {
  static constexpr const char* kNames[] = {"add", "mul", "fma", "sqrt", "div", "other"};
  out << ",\n    \"fp" << bits << "\": {";
  std::uint64_t total = 0;
  for (int kind = 0; kind < kArithmeticKinds; ++kind) {
    const auto count = counters.tallies[static_cast<int>(tally_of(bits, Arithmetic(kind)))];
    out << std::quoted(kNames[kind]) << ": " << count << ", ";
    total += count;
  }
  out << "\"total\": " << total << "}";
}

void write_bytes(std::ostream& out, const Counters& counters) {
  static constexpr const char* kNames[] = {"global", "local", "shared", "param", "const"};
  for (std::size_t space = 0; space < std::size(kNames); ++space) {
    out << ",\n    \"" << kNames[space] << "_bytes\": {\"loaded\": " << counters.loaded[space]
        << ", \"stored\": " << counters.stored[space] << "}";
  }
}

void write_lines(std::ostream& out, const Counters& counters) {
  out << ",\n    \"issues_by_line\": {";
  const char* separator = "";
  for (const auto& [line, count] : counters.issues_by_line) {
    out << separator << '"' << line << "\": " << count;
    separator = ", ";
  }
  out << "}";
}

}  // namespace

std::string to_json(const std::map<std::string, Counters>& kernels) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out << "{\"kernels\": {";
  const char* separator = "\n  ";
  for (const auto& [name, counters] : kernels) {
    const double lanes = 32.0 * static_cast<double>(counters.warp_instructions);
    out << separator << std::quoted(name) << ": {\n    \"launches\": " << counters.launches
        << ",\n    \"threads\": " << counters.threads
        << ",\n    \"thread_instructions\": " << counters.thread_instructions
        << ",\n    \"warp_instructions\": " << counters.warp_instructions
        << ",\n    \"active_lane_share\": "
        << (lanes == 0 ? 0 : static_cast<double>(counters.thread_instructions) / lanes);
    write_arithmetic(out, counters, 64);
    write_arithmetic(out, counters, 32);
    write_bytes(out, counters);
    write_lines(out, counters);
    out << "}";
    separator = ",\n  ";
  }
  out << "\n}}\n";
  return out.str();
}

}  // namespace ptx
