#include "backends/cuda/self_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/cuda/launch.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

constexpr double most_checked_members = 4;
constexpr double most_checked_steps = 32;
/// Pairs times operations, over all members and steps: under a millisecond on one core.
constexpr double most_checked_work = 2e4;
/// Still a large system, and one whose last tile is not full.
constexpr int most_checked_bodies = kernels::max_block_bodies + 44;

Routine brief_routine(Routine routine) {
  kernels::Program& program = routine.program;
  program.fast_math = false;  // It is allowed other bits.
  program.bodies = std::min(program.bodies, most_checked_bodies);
  program.massive = std::min(program.massive, most_checked_bodies);
  return routine;
}

/// Due members, spread evenly over the records.
Records sample_of(const Records& records, const kernels::Program& program) {
  std::vector<std::size_t> due;
  for (std::size_t m = 0; m < records.members.size(); ++m) {
    if (is_due(records.members[m])) {
      due.push_back(m);
    }
  }
  const double member_steps =
      most_checked_work / std::max(1.0, 1.0 * program.bodies * program.massive * program.length);
  const std::size_t count = std::min(
      due.size(), static_cast<std::size_t>(std::clamp(member_steps, 1.0, most_checked_members)));
  const auto steps = static_cast<std::int64_t>(
      std::clamp(member_steps / most_checked_members, 1.0, most_checked_steps));
  Records sample;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t m = due[(2 * i + 1) * due.size() / (2 * count)];
    MemberRecord& member = sample.members.emplace_back(records.members[m]);
    member.target = member.steps + std::min(member.target - member.steps, steps);
    const auto bodies = records.bodies_of(m).first(program.bodies);
    sample.bodies.insert(sample.bodies.end(), bodies.begin(), bodies.end());
  }
  return sample;
}

/// The numbers that results are made of. The step at which a member or body is found to be lost
/// depends on where launches end, so only the status counts for one that has stopped.
std::vector<double> checked_numbers(const Records& records, std::size_t m) {
  const MemberRecord& member = records.members[m];
  std::vector<double> numbers = {static_cast<double>(member.status)};
  if (member.status != Status::pending) {
    return numbers;
  }
  numbers.insert(numbers.end(), {static_cast<double>(member.steps), member.h.hi, member.clock.hi,
                                 member.megno.log_growth, member.megno.megno_integral});
  for (const BodyRecord& body : records.bodies_of(m)) {
    numbers.push_back(static_cast<double>(body.status));
    numbers.insert(numbers.end(), std::begin(body.notes), std::end(body.notes));
    for (int k = 0; k < 3 && is_moving(body); ++k) {
      numbers.insert(numbers.end(), {body.q[k].hi, body.q[k].lo, body.q[k].tangent, body.v[k].hi,
                                     body.v[k].lo, body.v[k].tangent});
    }
  }
  return numbers;
}

}  // namespace

void check_against_host(const Routine& routine, const Records& records, Launcher& host,
                        const std::function<void(const Routine&, Records&)>& on_device) {
  const Routine brief = brief_routine(routine);
  Records expected = sample_of(records, brief.program);
  Records found = expected;
  host.advance(brief, expected, {});
  on_device(brief, found);
  for (std::size_t m = 0; m < expected.members.size(); ++m) {
    const std::vector<double> cpu = checked_numbers(expected, m);
    const std::vector<double> gpu = checked_numbers(found, m);
    // Lists of different lengths differ in a status before either ends.
    const auto [a, b] = std::ranges::mismatch(
        gpu, cpu, [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
    if (a != gpu.end()) {
      throw SelfCheckError(fmt::format(
          "the GPU failed its self-check: it gives {} where the CPU gives {}, and the two must "
          "agree bit for bit. No result of this kernel was kept. Use --backend cpu, or try "
          "--kernel generic or another GPU, and report this with the run file and the output of "
          "'kickdrift devices'",
          *a, *b));
    }
  }
}

}  // namespace kickdrift::backends
