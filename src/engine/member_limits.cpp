#include "engine/member_limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <optional>

#include "kickdrift/error.hpp"

namespace kickdrift {
namespace {

struct Refusal {
  std::size_t index = 0;
  std::string reason;
};

/// By bisection, since a back end does not say which member it refuses.
std::optional<Refusal> first_refusal(const Backend& backend, const Sweep& sweep,
                                     std::span<const std::uint64_t> numbers) {
  if (numbers.empty()) {
    return std::nullopt;
  }
  try {
    backend.check(sweep.plan().problem, sweep.generate(numbers).members);
    return std::nullopt;
  } catch (const InputError& error) {
    if (numbers.size() == 1) {
      return Refusal{0, error.what()};
    }
  }
  const std::size_t half = numbers.size() / 2;
  std::optional<Refusal> refusal = first_refusal(backend, sweep, numbers.first(half));
  if (!refusal && (refusal = first_refusal(backend, sweep, numbers.subspan(half)))) {
    refusal->index += half;
  }
  return refusal;
}

/// "member 5 (b.a = 1e+07)"
std::string describe_member(const Sweep& sweep, std::uint64_t number) {
  constexpr std::size_t most_shown = 4;
  const std::vector<std::string>& keys = sweep.plan().varying;
  const std::vector<double> values = sweep.generate({&number, 1}).varying;
  std::string text = fmt::format("member {}", number);
  for (std::size_t i = 0; i < std::min(keys.size(), most_shown); ++i) {
    text += fmt::format("{}{} = {:g}", i == 0 ? " (" : ", ", keys[i], values[i]);
  }
  return text + (keys.empty() ? "" : keys.size() > most_shown ? ", ...)" : ")");
}

}  // namespace

std::vector<std::uint64_t> members_to_check(const SweepPlan& plan, Shard shard) {
  // In bodies made: about a tenth of a second, and a hundredth.
  constexpr std::uint64_t most_for_all = 100'000;
  constexpr std::uint64_t most_for_spread = 10'000;
  constexpr std::uint64_t large_prime = 1'000'000'000'039;  // So no axis resonates with it.
  const std::uint64_t rows = shard.size(plan.members);
  const std::uint64_t cost = plan.problem.bodies + plan.varying.size() / 4;
  const bool all = rows <= most_for_all / cost;
  std::vector<std::uint64_t> numbers = {0};
  for (std::uint64_t i = 0; i < (all ? rows : most_for_spread / cost); ++i) {
    numbers.push_back(shard.member(all ? i : rows - 1 - i * large_prime % rows));
  }
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

void check_members(const Backend& backend, const Sweep& sweep,
                   std::span<const std::uint64_t> numbers) {
  if (const std::optional<Refusal> refusal = first_refusal(backend, sweep, numbers)) {
    // What stops the first member most likely stops all.
    throw InputError(refusal->index == 0
                         ? refusal->reason
                         : fmt::format("{}: {}", describe_member(sweep, numbers[refusal->index]),
                                       refusal->reason));
  }
}

AdmittedMembers admit_members(const Backend& backend, const Sweep& sweep,
                              std::vector<std::uint64_t> numbers) {
  std::string warning;
  std::vector<std::size_t> refused;
  std::size_t next = 0;
  while (const auto refusal = first_refusal(backend, sweep, std::span(numbers).subspan(next))) {
    next += refusal->index;
    if (warning.empty()) {
      warning = fmt::format("{} ends as non_finite, as do any others like it: {}",
                            describe_member(sweep, numbers[next]), refusal->reason);
    }
    refused.push_back(next);
    numbers[next++] = 0;  // Its masses and settings passed the check before the run.
  }
  Members members = sweep.generate(numbers).members;
  const std::size_t width = 3 * sweep.plan().problem.bodies;
  for (const std::size_t index : refused) {
    std::ranges::fill(std::span(members.position).subspan(index * width, width),
                      Wide(std::numeric_limits<double>::quiet_NaN()));
  }
  return {std::move(members), std::move(warning)};
}

}  // namespace kickdrift
