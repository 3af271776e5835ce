#pragma once

// The first moment within one step at which a stop is met. The search asks for the member's state
// at one moment after another, and works forward through the intervals between them.

#include <limits>
#include <optional>

#include "backends/stop_conditions.hpp"

namespace kickdrift::backends {

struct Stop {
  double offset = 0;
  Condition condition;
};

class StopSearch {
 public:
  /// Between two offsets. The steps of a `fixed` run may not resolve a close pair.
  StopSearch(std::vector<Condition> conditions, double from, double to, double direction,
             double roundoff, bool fixed);

  /// Where the next state is needed; nothing once the search is over.
  std::optional<double> wanted() const { return wanted_; }
  void add(Moment moment);

  const std::optional<Stop>& stop() const { return stop_; }
  /// The least squared distance of the pairs, up to the stop.
  double least2() const { return least2_; }

 private:
  /// What the interval from `cleared_` to the next moment holds for one condition.
  struct Finding {
    enum Kind { met_at_start, unclear, met_at_end, clear } kind = clear;
    double fraction = 0;  ///< Where to look, if unclear.
    double least2 = std::numeric_limits<double>::infinity();
  };

  kernels::Passage<double> passage(const Condition& c) const;
  double tolerance(const Condition& c) const;
  Finding examine(const Condition& c) const;
  Finding close_in(const Condition& c) const;
  void proceed();
  void stop_at(const Moment& moment, const Condition& met);
  void note_plunge();

  std::vector<Condition> conditions_;
  double to_;
  double direction_;
  double roundoff_;
  bool fixed_;
  int moments_ = 0;
  Moment cleared_;             ///< No stop is met before it.
  std::vector<Moment> ahead_;  ///< The nearest last.
  std::optional<double> wanted_;
  std::optional<Stop> stop_;
  /// A pair that falls through its limit too fast for the step, at the nearest that it was seen.
  std::optional<Stop> plunge_;
  double plunge_gap_ = 0;
  double least2_ = std::numeric_limits<double>::infinity();
};

}  // namespace kickdrift::backends
