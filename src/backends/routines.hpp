#pragma once

// From a scheme to the routines that the kernels run.

#include "backends/arrangement.hpp"
#include "backends/launcher.hpp"

namespace kickdrift::backends {

struct Routines {
  Routine opening;
  Routine running;
};

/// Whether the first step differs: it applies the processor, or has no half-step to merge.
bool has_opening(const Problem& problem);

/// The hybrid split takes no massless bodies but a follower.
Routines compile(const Problem& problem, const Arrangement& arrangement);

/// In any routine of the run.
std::size_t most_operations(const Problem& problem, const Arrangement& arrangement);

/// The problem that the adaptive steps of the hybrid split solve, for members of this arrangement.
/// The regularized split would not slow down for a massless body. Any other problem stays as it is.
Problem adaptive_part(Problem problem, const Arrangement& arrangement);

/// Takes the corrector off a member of the hybrid split that is taking Kepler steps.
Routine compile_leaving(const Routine& kepler_steps);

/// What a member needs to get from its stored state to an output time.
struct PartialStep {
  bool opened = false;   ///< It has taken the opening step.
  bool partial = false;  ///< The time is not on a whole step.
  bool watched = false;  ///< Looks for escapes and encounters on the way.

  friend bool operator==(const PartialStep&, const PartialStep&) = default;
};

Routine compile_partial_step(const Problem& problem, const Arrangement& arrangement,
                             PartialStep kind);

/// The inverse of a step of drifts and kicks.
Routine compile_undoing(const Problem& problem, const Arrangement& arrangement,
                        const Routine& step);

/// Finds each body's `depth`.
Routine compile_measurement(const Problem& problem, const Arrangement& arrangement);

/// Whether the kernels work in the frame of the centre of mass, whose motion the host adds. Steps
/// that adapt would otherwise depend on the user's frame.
bool is_barycentric(const Problem& problem);

}  // namespace kickdrift::backends
