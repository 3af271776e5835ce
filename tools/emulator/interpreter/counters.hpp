#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>

#include "interpreter/memory.hpp"

namespace ptx {

enum class Arithmetic : std::uint8_t { add, mul, fma, sqrt, div, other };
inline constexpr int kArithmeticKinds = 6;

/// What an instruction counts as. The values from `fp32` and from `fp64` on follow Arithmetic.
enum class Tally : std::uint8_t {
  hidden,  ///< An extra step of a PTX instruction that takes several here.
  plain,
  fp32,
  fp64 = fp32 + kArithmeticKinds,
  end = fp64 + kArithmeticKinds
};

constexpr Tally tally_of(int bits, Arithmetic kind) {
  return static_cast<Tally>(static_cast<int>(bits == 64 ? Tally::fp64 : Tally::fp32) +
                            static_cast<int>(kind));
}

struct Counters {
  std::uint64_t launches = 0;
  std::uint64_t threads = 0;
  std::uint64_t warp_instructions = 0;
  std::uint64_t thread_instructions = 0;
  std::array<std::uint64_t, static_cast<int>(Tally::end)> tallies{};
  std::array<std::uint64_t, kSpaces> loaded{};
  std::array<std::uint64_t, kSpaces> stored{};
  std::map<int, std::uint64_t> issues_by_line;  ///< Warp instructions, by line of the module.
};

/// The counters of each kernel, keyed by its name, as a JSON document.
std::string to_json(const std::map<std::string, Counters>& kernels);

}  // namespace ptx
