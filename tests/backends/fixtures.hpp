#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <numbers>
#include <string>

#include "kickdrift/backend.hpp"
#include "support/cases.hpp"

namespace kickdrift::testing_backends {

using cases::Case;
using cases::position_error;
using cases::velocity_error;
using std::numbers::pi;

/// "cpu", "cuda" (generic kernels), "cuda_compiled", "reference", "two_threads" or the name of a
/// SIMD target.
std::unique_ptr<Backend> make_backend(const std::string& name);

/// A suite that runs on each back end. CTest runs the cuda instances on a GPU or the emulator.
class OnBackend : public ::testing::TestWithParam<std::string> {
 protected:
  Outcomes run(const Case& c) { return integrate(*backend_, c.problem, c.members); }
  Outcome outcome_of(const Case& c) { return run(c).members.at(0); }

  /// The states at `count` evenly spaced times, then the results.
  std::pair<std::vector<States>, Outcomes> run_with_snapshots(const Case& c, int count);

  std::unique_ptr<Backend> backend_ = make_backend(GetParam());
};

#define INSTANTIATE_ON(Suite, names) \
  INSTANTIATE_TEST_SUITE_P(On, Suite, ::testing::ValuesIn(names), [](auto& i) { return i.param; })

inline const std::vector<std::string> every_backend = {"cpu", "reference", "cuda"};

/// The problem and all members of a run file.
Case from_run_file(const std::string& text);

Case with_scheme(Case c, const std::string& scheme, Split split = Split::kinetic);
Case with_steps(Case c, int steps);
Case regularized(Case c, double tolerance);
/// From `state` at the end time back to the start.
Case reversed(Case c, const States& state);
/// The members with these numbers.
Case subset(const Case& c, const std::vector<std::size_t>& numbers);

/// Pauses at every chance, and goes on from the saved state wherever that has got further.
inline void advance_with_restarts(Integration& integration, Wide time) {
  std::vector<double> last = integration.save();
  while (!integration.advance(time, [] { return true; })) {
    std::vector<double> records = integration.save();
    if (std::memcmp(records.data(), last.data(), sizeof(double) * last.size()) != 0) {
      integration.restore(last = std::move(records));
    }
  }
}

/// Four bodies of unequal mass with no close approach before t = 1.
Case four_bodies();

/// Every number of a member's results as bits, so that NaNs compare equal.
std::vector<std::uint64_t> bits_of(const Outcomes& outcomes, std::size_t member);
::testing::AssertionResult same_bits(const Outcomes& a, const Outcomes& b);

}  // namespace kickdrift::testing_backends
