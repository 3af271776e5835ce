#pragma once

// A run reduced to what decides its kernel. Each back end takes the leanest that covers it.

#include "kernels/program.hpp"

namespace kickdrift::kernels {

/// Leaving parts out of a kernel saves registers and branches.
enum Features : int {
  plain_kicks = 0,
  with_gradients = 1,
  with_paths = 2,  ///< Escapes, encounters, the least separation, notes and the hybrid split.
  /// Listed forces, relativity, the energy stop, shifted kicks, slots and `math = "fast"`.
  with_rare = 4,
  with_everything = 7,
  only_alternating = 8,  ///< Nothing but a drift and a kick by turns.
};

struct KernelSpec {
  Stepper stepper = Stepper::kinetic;
  Arithmetic arithmetic = Arithmetic::double_;
  int features = with_everything;
  int bodies = 0;  ///< Zero, in a kernel's own, for any number.
  int massive = 0;

  /// Whether a kernel with this specification can run one that is `wanted`.
  KD_FN bool covers(const KernelSpec& wanted) const {
    return stepper == wanted.stepper && arithmetic == wanted.arithmetic &&
           (bodies == 0 || (bodies == wanted.bodies && massive == wanted.massive)) &&
           (wanted.features & ~features & with_everything) == 0 &&
           (features & ~wanted.features & only_alternating) == 0;
  }

  friend bool operator==(const KernelSpec&, const KernelSpec&) = default;
};

KD_FN KernelSpec spec_of(const Program& p) {
  const bool is_rare = p.forces.count > 0 || p.relativity || p.watch.energy || p.recalls ||
                       p.displaces || p.fast_math || p.measures;
  const bool has_paths = p.watch.follows_paths() || p.watch.notes.count > 0 || p.switching.is_on;
  const int features = (p.gradients || p.displaces ? with_gradients : 0) |
                       (has_paths ? with_paths : 0) | (is_rare ? with_rare : 0) |
                       (p.alternates ? only_alternating : 0);
  return {p.stepper, p.arithmetic, features, p.bodies, p.massive};
}

}  // namespace kickdrift::kernels
