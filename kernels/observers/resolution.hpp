#pragma once

// Encounters and pericentres that are too quick for a fixed step. Both signs come from numbers that
// a step finds anyway, since the pairs' velocities would cost half as much as the step.
//
// A body's *tide* is the sum of G m / r^3 over its partners. A kick of length h during a flyby
// changes the orbit's energy by up to about tide h^2, and the flyby is resolved if the tide changes
// little from kick to kick. Its *swing* is 1 - f of a Kepler drift, which on a circle is 1 - cos of
// the angle swept, and is about 4 for a drift that steps over a pericentre.

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// A pair whose tide grows so much comes 1.44 times nearer between two kicks.
inline constexpr double most_tide_growth = 3;
/// Six drifts to a circle.
inline constexpr double most_swing = 0.5;

/// Before the first step of a call. A device has no registers left for the limits.
template <class Team, class T = typename Team::Number>
KD_FN void begin_tides(Team& team) {
  team.each([&](Body<T>& b) {
    b.event->most_tide = team.member.most_tide;
    b.event->most_tide_rise = team.member.most_tide_rise;
  });
}

/// Once a force has been found. The first body's encounters show in its partners' tides.
template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN void note_tides(Team& team) {
  team.each_beyond(0, [&](Body<T>& b, const auto& mask) KD_INLINE_LAMBDA {
    const L rise = subtract_product(L(most_tide_growth), b.event->last_tide, b.tide);
    b.unresolved.encounter = b.unresolved.encounter || both(mask, b.event->most_tide_rise < rise ||
                                                                      b.event->most_tide < b.tide);
    b.event->last_tide = b.tide;
  });
}

template <class L>
KD_FN void clear_lane(Unresolved<L>& unresolved, int lane) {
  L kept(1.0);
  set_lane(kept, lane, 0);
  unresolved = {unresolved.encounter && L(0.0) < kept, unresolved.pericentre && L(0.0) < kept};
}

/// `reasons`, and one lane's bits of `suspect`.
template <class L>
KD_FN std::int8_t with_reasons(std::int8_t reasons, const Unresolved<L>& unresolved, int lane) {
  const L bits = select(unresolved.encounter, L(suspect::encounter), L(0.0)) +
                 select(unresolved.pericentre, L(suspect::pericentre), L(0.0));
  return static_cast<std::int8_t>(reasons | static_cast<int>(get_lane(bits, lane)));
}

}  // namespace kickdrift::kernels
