#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "kickdrift/backend.hpp"
#include "kickdrift/sample.hpp"

namespace kickdrift {

struct ValidateOptions {
  double effort = 1;  ///< Scales the work allowed, and so the span covered. 1 takes some seconds.
};

/// The earliest output in which two back ends differ.
struct BitDifference {
  std::uint64_t member = 0;
  double time = 0;
  std::string quantity;
  double size = 0;
};

/// Distances between states are relative to the system's size and speed. NaN is "not measured".
struct MemberCheck {
  std::uint64_t member = 0;

  /// Against the reference, at the first failure or else the time nearest to one.
  bool agrees = true;
  double time = NAN;
  double difference = NAN;
  double bound = NAN;
  /// After this, rounding alone could have changed the orbit, or the span ended.
  double compared_until = NAN;

  Status status = Status::pending;
  Status reference_status = Status::pending;

  double truncation_error = NAN;  ///< At `truncation_time`, the last output before a stop.
  double truncation_time = NAN;
  double observed_order = NAN;
  double energy_error = NAN;
  double angular_momentum_error = NAN;
  std::int8_t suspect = 0;   ///< At the end of the span.
  std::string measure = {};  ///< The dataset that disagrees, if it is not the state.
};

struct Validation {
  std::string backend;  ///< Name and device.
  std::string twin;     ///< The same for the back end that must give equal bits.
  std::string scheme;
  int order = 0;
  Coverage coverage;
  std::string bits_skipped;  ///< Why bits were not compared; empty if they were.
  std::optional<BitDifference> bit_difference;
  std::vector<MemberCheck> members;

  /// Truncation errors and drifts are the user's to judge, and play no part.
  bool passed() const;
};

/// Checks `tested` against `twin` bit for bit, and against the reference back end within what
/// rounding explains. `twin` may be null. Throws RunError if no member could be compared.
Validation validate(const Sample& sample, Backend& tested, Backend* twin,
                    const ValidateOptions& options = {});

std::string to_text(const Validation& validation);
std::string to_json(const Validation& validation);

}  // namespace kickdrift
