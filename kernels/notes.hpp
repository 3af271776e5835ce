#pragma once

// What observers note of each body along its way: a few numbers, which stay with it through
// launches, checkpoints and mergers.

#include "kernels/config.hpp"

namespace kickdrift::kernels {

/// Instantiating the observers only to drop them would add half to a run's own compilation.
#if defined(KICKDRIFT_WITHOUT_NOTES)
inline constexpr bool compiles_notes = false;
#else
inline constexpr bool compiles_notes = true;
#endif

inline constexpr int max_notes = 28;
inline constexpr int max_targets = 12;

enum Extremal : int { of_a, of_e, of_inc, of_q, of_r, of_z, extremal_count };

/// The first note is the body's primary: its number, or one of these.
inline constexpr int about_origin = -1;
inline constexpr int about_inner = -2;

/// Where each observer's notes begin; 0 if it is off. Times count from the run's start.
struct NoteLayout {
  int count = 0;
  /// The least value, and the least of minus it. They are of a, e^2, tan^2(inc / 2), q, r^2 and z.
  int extremes[extremal_count] = {};
  int closest = 0;  ///< For each target, the least squared distance and its time.
  /// 1 while the sky distance falls; the count; and a ring of the last times, distances and speeds.
  int transits = 0;
  int element_stop = 0;  ///< The limits on e^2, q and the change of a; and the first a.
  int resolved = 0;      ///< The tidal tolerance, and the steps until the next look.
  int kick = 0;          ///< The acceleration of the last one, in the Kepler split.

  int target_count = 0;
  int ring_length = 0;
  bool about_first = false;  ///< No other body is a primary.
  /// Events within a step are found on Kepler arcs, which are as good as the scheme.
  bool interpolates = false;
  double corrector = 0;  ///< A sample's position lacks this times h^2 of the kick's acceleration.
  int targets[max_targets] = {};

  KD_FN bool has_element_extremes() const {
    return extremes[of_a] + extremes[of_e] + extremes[of_inc] + extremes[of_q] > 0;
  }
  KD_FN bool has_origin() const { return extremes[of_r] + extremes[of_z] > 0; }
  KD_FN bool has_orbits() const {
    return has_element_extremes() || has_origin() || element_stop > 0;
  }
  KD_FN bool has_turning_points() const { return has_origin() || closest + transits > 0; }
};

}  // namespace kickdrift::kernels
