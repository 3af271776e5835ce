#pragma once

// One step of a scheme, in the form that the kernels interpret.

#include <cstdint>

#include "kernels/config.hpp"
#include "kernels/records.hpp"

namespace kickdrift::kernels {

enum class Action : std::int8_t {
  drift,
  kick,
  gradient_kick,
  // Splitting only.
  displace,        ///< Saves q and moves it by first h^2 a.
  kick_displaced,  ///< Kicks, then restores q.
  measure,         ///< Finds each body's `depth`.
  rebase,          ///< Gives the Kepler drifts the mu of first h after the clock.
  flow,            ///< A model's exact flow number `slot`.
  // Increments only.
  begin_term,
  end_term,       ///< Adds the increments to the step with weight `first`, to its error `second`.
  store_force,    ///< Into `slot`.
  recall_kick,    ///< A kick with the force in `slot`.
  recall_offset,  ///< dq += first h^2 times the force in `slot`.
};

struct Coefficient {
  Wide wide;
  float single = 0;  ///< Rounded here, since a consumer GPU converts from double slowly.
};

struct Operation {
  Action action = Action::drift;
  bool partial = false;  ///< Takes the member's `partial` step in place of h.
  bool reuse = false;    ///< The last step's final force still holds.
  std::int8_t slot = 0;
  float first_single = 0;
  float second_single = 0;
  Wide first_wide;
  Wide second_wide;

  KD_FN Coefficient first() const { return {first_wide, first_single}; }
  KD_FN Coefficient second() const { return {second_wide, second_single}; }
};

inline constexpr int max_slots = 17;

enum class Stepper : std::int8_t {
  kinetic,     ///< Drifts and kicks, in place.
  kepler,      ///< The same, with Kepler drifts in Jacobi coordinates.
  increments,  ///< Sums of terms, tableaux and everything regularized.
  hybrid,      ///< As `kepler`, on each member's own clock and until something comes close.
};

KD_FN bool is_jacobi(Stepper stepper) {
  return stepper == Stepper::kepler || stepper == Stepper::hybrid;
}

/// The number type; `dual` is double with a tangent.
enum class Arithmetic : std::int8_t { single, double_, dual, double_double };

/// A step's last drift, of `length` h, is merged with the next step's first. Observers see the
/// state after a straight drift of `sampled` h, and so `lag` h before the step's end.
struct DeferredDrift {
  double length = 0;
  double sampled = 0;
  double lag = 0;
};

struct Watch {
  bool escape = false;
  bool pairs = false;  ///< Least separation, encounters and collisions.
  bool energy = false;
  bool resolution = false;  ///< Encounters and pericentres that are too quick for the step.
  bool encounter = false;
  bool megno = false;
  NoteLayout notes;

  /// Whether it looks at what bodies do between the ends of a step.
  KD_FN bool follows_paths() const {
    return escape || pairs || notes.has_turning_points() || notes.element_stop > 0;
  }
  KD_FN bool has_only_elements() const {
    return !follows_paths() && notes.resolved == 0 && notes.about_first;
  }
};

/// On a stop distance. A pair that passes the hybrid split's test then cannot get there in a step.
inline constexpr double reach_margin = 1.2;

/// The hybrid split, in both of its steppers.
struct Switching {
  bool is_on = false;
  bool is_exact = false;      ///< The Kepler steps have no kick.
  bool moves_centre = false;  ///< As the forces say.
  double falling_weight = 0;  ///< See splits/hybrid.hpp.
  double corrector = 0;       ///< The scheme's error of first order in the kicks, over h^2.
  double open_kick = 0;       ///< Of the next step, which is merged with this one's last.
  /// If above zero, a member pauses so many steps after it has left its Kepler steps.
  int pause_after = 0;
};

struct Program {
  Stepper stepper = Stepper::kinetic;
  Arithmetic arithmetic = Arithmetic::double_;
  bool compensated = true;
  bool relativity = false;
  bool fast_math = false;
  bool gradients = false;  ///< Some kick needs the force gradient.
  bool displaces = false;  ///< Some kick is shifted.
  bool measures = false;
  bool recalls = false;  ///< Some operation uses a slot.
  /// In the Kepler split the first pair's force cancels against the second body's Kepler term.
  bool skip_first_pair = false;
  bool has_particles = false;  ///< Massless bodies stop alone once they are lost.

  bool regularized = false;
  bool clocked = false;  ///< The step's length in time is not known beforehand.
  bool to_goal = false;  ///< Shortens steps until the clock reads zero.
  bool whole = true;     ///< False for the partial step to an output time.
  /// Nothing but a drift and a kick by turns, in that order, over a whole step.
  bool alternates = false;
  double tolerance = 0;
  double error_exponent = 0;  ///< 1 / (2 embedded order), for a squared error.
  Switching switching;

  DeferredDrift before;
  DeferredDrift after;
  double span = 1;  ///< Time between the two samples, in steps, besides `partial`.
  Watch watch;

  ForceProgram forces;

  std::int32_t bodies = 0;
  std::int32_t massive = 0;
  std::int32_t length = 0;
  const Operation* operations = nullptr;  ///< Built-in device kernels read `table` instead.

  KD_FN const Operation& operation(int i) const;

  /// Whether nothing but a third body disturbs an orbit about the first.
  KD_FN bool has_pure_orbits() const { return skip_first_pair && forces.count == 0; }
};

/// A kernel's parameters may take 32,764 bytes.
inline constexpr int max_device_operations = 640;

/// Passed by value, so that the time loop reads no global memory.
struct DeviceProgram : Program {
  Operation table[max_device_operations];
};

KD_FN const Operation& Program::operation(int i) const {
#if defined(__CUDA_ARCH__) && !defined(__CUDACC_RTC__)
  return static_cast<const DeviceProgram*>(this)->table[i];
#else
  return operations[i];
#endif
}

KD_FN bool is_leaving(Mode mode) {
  return mode == Mode::leaving_adaptive || mode == Mode::leaving_kepler;
}

/// Whether the member's next step in the hybrid split is one of the Kepler split.
KD_FN bool wants_kepler_steps(const MemberRecord& member) {
  return member.mode != Mode::adaptive && member.mode != Mode::leaving_kepler;
}

/// Whether a launch has work to do on this member.
KD_FN bool is_due(const MemberRecord& member) {
  return member.status == Status::pending && !member.arrived && !member.has_candidates &&
         member.steps < member.target;
}

}  // namespace kickdrift::kernels
