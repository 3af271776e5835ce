#pragma once

// The kernels mark the bodies that may have met a stop within a step. This finds out whether they
// did and when, by partial steps from the state before it, and ends them or their member there.
// It also takes the notes that the kernels have left to it.

#include "backends/partial_steps.hpp"
#include "backends/schedule.hpp"
#include "backends/step_scan.hpp"

namespace kickdrift::backends {

/// A step with candidates. Its bodies hold the state after it, and in `previous` that before.
struct DoubtfulStep {
  std::size_t member = 0;
  MemberRecord before;
  double from = 0;  ///< Offsets from `before` that span the kernel's two samples.
  double to = 0;
  bool stopped = false;  ///< Set by `StopFinder::settle` if anything did.
};

/// Puts the member and its moving bodies back before the step.
void rewind(const DoubtfulStep& step, Records& records);

class StopFinder {
 public:
  /// The arguments must outlive it.
  StopFinder(const Problem& problem, PartialStepper& partial_stepper, int threads)
      : problem_(&problem),
        partial_stepper_(&partial_stepper),
        threads_(threads),
        schedule_(problem) {}

  /// As `Settle`.
  void settle_whole_steps(const kernels::Program& program, Records& records,
                          std::span<const std::size_t> members);

  /// Stops bodies, and rewinds a member that ends. One in which nothing stops keeps its bits.
  void settle(const kernels::Program& program, std::span<DoubtfulStep> steps, Records& records);

 private:
  /// A search with the bodies that it needs: the massive ones, or those and one massless `body`.
  struct Probe {
    int body = -1;
    MemberRecord member;
    std::vector<BodyRecord> bodies;
    StopSearch search;
    std::optional<Stop> stop = {};
    std::optional<StepScan> scan = {};
  };

  Probe make_probe(const kernels::Program& program, const DoubtfulStep& step,
                   std::span<const BodyRecord> bodies, int body) const;
  /// Empty unless masses or radii change.
  std::vector<Growth> growths_at(const kernels::Program& program, const MemberRecord& member,
                                 std::span<const BodyRecord> bodies, double offset) const;
  System<long double> system_in(const kernels::Program& program, const Records& records,
                                std::size_t i) const;
  Records states_at(std::span<Probe* const> probes, std::span<const std::optional<Wide>> offsets);
  void search(const kernels::Program& program, std::vector<Probe*> probes);
  std::optional<Stop> last_stop(std::span<const Probe> probes,
                                std::span<const BodyRecord> massless) const;
  void begin_scan(const kernels::Program& program, const DoubtfulStep& step,
                  const std::optional<Stop>& end, Probe& probe) const;
  void scan(const kernels::Program& program, std::vector<Probe*> probes);
  void keep_notes(const kernels::Program& program, const Probe& probe,
                  std::span<BodyRecord> bodies) const;
  void fetch_last_states(const kernels::Program& program, std::vector<Probe*> probes);
  void apply(const kernels::Program& program, DoubtfulStep& step, std::span<const Probe> probes,
             Records& records) const;

  const Problem* problem_;
  PartialStepper* partial_stepper_;
  int threads_;
  Schedule schedule_;
};

}  // namespace kickdrift::backends
