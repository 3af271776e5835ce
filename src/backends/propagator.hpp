#pragma once

// Taking records to the goals that they name.

#include "backends/chunks.hpp"
#include "backends/stop_finder.hpp"

namespace kickdrift::backends {

/// How a member stands when an output is taken.
struct Ending {
  Outcome outcome;
  Wide elapsed;
  Wide partial;  ///< Time still to go from the stored state.
};

/// Closed states at the members' endings, with the massless bodies that stopped on the way.
struct Synchronized {
  std::vector<Ending> endings;
  Records records;
};

class Propagator {
 public:
  Propagator() = default;
  Propagator(const Propagator&) = delete;
  Propagator& operator=(const Propagator&) = delete;
  virtual ~Propagator() = default;

  /// By whole steps. After a pause `records` may lag behind work that is kept here, so the next
  /// call must be for the same records, or follow `forget`.
  virtual bool advance(Records& records, const Interrupt& interrupt) = 0;
  virtual void forget() = 0;
  /// After the goals have changed.
  virtual void aim_anew() { forget(); }

  /// The members, as far as any of their bodies have got.
  virtual const Records& foremost(const Records& records) const { return records; }

  /// Once `advance` is done. Unless `is_final`, members that have ended before are left out.
  virtual Synchronized synchronize(const Records& records, bool is_final) = 0;
};

/// For members whose bodies all take the same steps.
class Stepping final : public Propagator {
 public:
  /// The launcher must outlive it.
  Stepping(const Problem& problem, Arrangement arrangement, Launcher& launcher);

  bool advance(Records& records, const Interrupt& interrupt) override;
  void forget() override { chunker_.forget(); }
  Synchronized synchronize(const Records& records, bool is_final) override;

  /// As `advance`, for the leaders of `Followers`, which have their targets.
  bool advance_leaders(Records& records, int pause_after, const Interrupt& interrupt);
  void stop_slicing() { chunker_.stop_slicing(); }

 private:
  Synchronized synchronize_from(const Records& records, bool is_final);
  Records without_kepler_steps(const Records& records);
  void settle_partial_steps(const Records& stored, Synchronized& synced,
                            std::vector<std::optional<Wide>>& lengths);

  Problem problem_;  ///< Of the hybrid split, the adaptive part.
  Arrangement arrangement_;
  Launcher* launcher_;
  Schedule schedule_;
  Routines routines_;
  PartialStepper partial_stepper_;
  StopFinder stop_finder_;
  Chunker chunker_;
};

/// Of a member that has gone as far towards its goal as whole steps take it.
Ending ending_of(const Schedule& schedule, const MemberRecord& record,
                 std::span<const BodyRecord> bodies, int massive);

Records copy_of(const Records& records, int threads);

}  // namespace kickdrift::backends
