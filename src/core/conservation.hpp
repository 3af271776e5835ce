#pragma once

// What a change in a conserved quantity is measured against, on every back end.

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// The quantity's own `size`, unless that is only the rounding of terms as large as `scale`. Even
/// in double-double, expressions and angles give inputs no more digits than a double has.
template <class Real>
Real error_reference(Real size, Real scale, Precision precision) {
  const double roundoff = precision == Precision::single ? 0x1p-24 : 0x1p-53;
  return size > 64 * roundoff * scale ? size : scale;
}

/// Whether an energy has changed by more than 1%. `scale` is T + |U| at the start, a fiftieth of
/// which stands in for an energy near zero. Give all three in the centre-of-mass frame.
template <class Real>
bool is_energy_suspect(Real start, Real end, Real scale) {
  const Real size = start < 0 ? -start : start;
  const Real change = end < start ? start - end : end - start;
  return !(100 * change <= size || 5000 * change <= scale);  // So also if it has overflowed.
}

/// A share of a run's span that is no simple fraction, and so no multiple of a forcing period.
inline constexpr double odd_share = 0.6180339887498949;

}  // namespace kickdrift
