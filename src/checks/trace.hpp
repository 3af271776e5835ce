#pragma once

#include <span>
#include <vector>

#include "kickdrift/backend.hpp"
#include "kickdrift/sample.hpp"

/// What `validate` and `compare` share: short runs, and distances between their states.
namespace kickdrift::checks {

/// A run's states at some times, the last of which is its end.
struct Trace {
  std::vector<States> states;
  std::vector<std::vector<double>> times;  ///< Of each state, for each member.
  Outcomes outcomes;
};

Trace trace(Backend& backend, Problem problem, const Members& members,
            const std::vector<Wide>& times);

/// The states after 1, 2, 4, ... whole steps, up to `steps`; NaN for a member that ends sooner.
Trace trace_by_steps(Backend& backend, Problem problem, const Members& members, double steps);

/// The same orbits, followed to the end with nothing watched. Forces need the radii, so under
/// those bodies still collide.
Problem without_stops(Problem problem);

/// Whether every step covers the same time.
bool has_steady_steps(const Problem& problem);

/// Output times, doubling from about one step to as far as `steps` steps take most members.
/// Throws InputError if the problem's span is empty.
std::vector<Wide> output_times(const Problem& problem, const Members& members, double steps);

Coverage coverage_of(const Sample& sample, Wide reached);

/// The upper median, with NaN counted as infinite.
double median(std::vector<double> values);

/// Measures differences from the last state of a member's history, relative to the greatest size
/// and speed in it; those of the moment can pass through zero.
class Gauge {
 public:
  Gauge(const Sample& sample, std::size_t member, std::span<const States> history);

  /// For one body; NaN if either state is.
  double distance(const States& other, std::size_t body) const;
  double distance(const States& a, const States& b, std::size_t body) const;

  double length() const { return length_; }
  /// How many times its own size the system moves in unit time.
  double rate() const { return speed_ / length_; }

 private:
  const States& state_;
  std::size_t first_;
  double length_;
  double speed_;
};

}  // namespace kickdrift::checks
