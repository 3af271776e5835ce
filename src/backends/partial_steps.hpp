#pragma once

// Partial steps, from stored states to times between whole steps.

#include <array>
#include <optional>
#include <span>

#include "backends/routines.hpp"

namespace kickdrift::backends {

class PartialStepper {
 public:
  /// The arguments must outlive it.
  PartialStepper(const Problem& problem, const Arrangement& arrangement, const Routines& routines,
                 Launcher& launcher)
      : problem_(&problem), arrangement_(&arrangement), steps_(&routines), launcher_(&launcher) {}

  /// Takes each member that has a length to its physical state that much later, or marks it
  /// `non_finite`. Members may lack massless bodies. If `watched`, the kernels follow the least
  /// separation and mark candidates on the way.
  void run(Records& records, std::span<const std::optional<Wide>> lengths, bool watched);

 private:
  Routine& routine_for(PartialStep kind);
  void undo_steps(Records& records, std::span<const std::optional<Wide>> lengths);
  void launch(Routine& routine, Records& records);

  const Problem* problem_;
  const Arrangement* arrangement_;
  const Routines* steps_;
  Launcher* launcher_;
  std::array<std::optional<Routine>, 8> routines_;
};

}  // namespace kickdrift::backends
