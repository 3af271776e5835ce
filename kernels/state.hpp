#pragma once

// A member at work. T is a number type, whose lanes hold different members or different bodies.
// Each kernel touches only some fields; the rest cost it neither registers nor cache.
//
// A *team* owns the state and hides which lane or thread has which body. It offers:
//
//   each(f)                  f(body) for the bodies that the caller holds
//   each_beyond(i, f)        f(body, mask) for those after body i; f must respect the mask
//   at(i, f)                 the same for body i alone
//   from(i, get)             get(body i)
//   interact(op, skip)       sums `op` over each body's massive partners, in ascending order
//   look_back(get, visit)    visit(body, get(partner), mask) for the massive bodies before it,
//                            or for those from a `first_partner` on
//   scan(get, step, put)     put(body, running value, mask) along the Jacobi hierarchy
//   fold(count, x, get, f)   x = f(x, get(body)) over the first `count` bodies, in order
//   any(mask)                whether it holds anywhere in the team
//   anywhere(mask)           for each member, whether it holds for any of its bodies
//   should_return(mask, b)   whether it holds for a live member, or the caller's `b`
//
// All but the first three are collective: the whole team must call them together.

#include "kernels/number/compensated.hpp"
#include "kernels/spec.hpp"

namespace kickdrift::kernels {

/// The mask of a team that never calls with a lane switched off.
struct Always {};

template <class T>
KD_FN const Vec3<T>& only(Always /*mask*/, const Vec3<T>& x) {
  return x;
}

template <class T>
KD_FN Vec3<T> only(const MaskOf<T>& mask, const Vec3<T>& x) {
  return select(mask, x, Vec3<T>::zero());
}

template <class X>
KD_FN const X& where(Always /*mask*/, const X& yes, const X& /*no*/) {
  return yes;
}

template <class Mask, class X>
KD_FN X where(const Mask& mask, const X& yes, const X& no) {
  return select(mask, yes, no);
}

template <class Mask>
KD_FN Mask both(Always /*a*/, const Mask& b) {
  return b;
}

template <class Mask>
KD_FN Mask both(const Mask& a, const Mask& b) {
  return a && b;
}

template <class T>
struct Phase {
  Vec3<T> q;
  Vec3<T> v;
};

template <class T>
KD_FN Phase<T> operator-(const Phase<T>& a, const Phase<T>& b) {
  return {a.q - b.q, a.v - b.v};
}

template <class T>
KD_FN Phase<T> select(const MaskOf<T>& mask, const Phase<T>& yes, const Phase<T>& no) {
  return {select(mask, yes.q, no.q), select(mask, yes.v, no.v)};
}

/// An acceleration, and minus the potential.
template <class T>
struct Field {
  Vec3<T> a;
  T depth;
};

template <class T>
KD_FN Field<T> select(const MaskOf<T>& mask, const Field<T>& yes, const Field<T>& no) {
  return {select(mask, yes.a, no.a), select(mask, yes.depth, no.depth)};
}

template <class L, class Enum>
KD_FN L code_of(Enum name) {
  return L(static_cast<double>(static_cast<int>(name)));
}

/// What a body adds to the stop distances of its pairs.
template <class L>
struct Extent {
  L radius;
  L hill_mass;  ///< encounter_hill / 2 times (m / 3 m0)^(1/3); zero for the first body.
  L hill_axis;
};

/// What has been too quick for the step; see observers/resolution.hpp.
template <class L>
struct Unresolved {
  MaskOf<L> encounter;
  MaskOf<L> pericentre;
};

/// What only the observers read.
template <class V, class L = LeadOf<V>>
struct alignas(16) alignas(L) EventState {
  Phase<V> previous;
  Phase<L> previous_low;
  Phase<L> samples[2];  ///< The last two, with the later at `Member::latest`.
  L previous_least2;
  L last_tide;
  L most_tide;  ///< The member's, as is the next.
  L most_tide_rise;
  Unresolved<L> previous_unresolved;
  Extent<L> extent;
};

/// What only the listed forces read, and none of them changes.
template <class V, class L = LeadOf<V>>
struct ForceFacts {
  L number;
  L radius;  ///< At the start, as are the next two.
  L reach;
  V kepler_mu;
  L roles[max_terms];  ///< 1 for a target, -2 for a source, 2 for both, and else 0.
  L numbers[max_body_numbers];
};

/// A body's notes, and what its observers need besides.
template <class L>
struct Notebook {
  L notes[max_notes];
  L number;
  L is_open;   ///< 1 if it takes notes.
  L transits;  ///< 1 if its transits are wanted.
  L for_host;  ///< 1 if the last step is left to the host, and 1/2 if its ring of transits is full.
  L mu;        ///< Of its orbit; 0 about the origin.
  Phase<L> orbit;  ///< The sample, relative to its primary.
  Phase<L> last_orbit;
  Phase<L> last_sample;
};

template <class L>
KD_FN MaskOf<L> is_target(const L& role) {
  return L(0.0) < role;
}

template <class L>
KD_FN MaskOf<L> is_source(const L& role) {
  return L(1.0) < magnitude(role);
}

template <class T>
struct Body {
  using V = ValueOf<T>;
  using L = LeadOf<T>;

  Vec3<T> q;
  Vec3<T> v;
  Phase<L> low;
  Vec3<T> a;  ///< What a kick adds to v, per unit time.
  Vec3<T> g;  ///< Half the force gradient.
  V mu;
  V jacobi_weight;
  V kepler_mu;
  V relativity;
  int inner;

  // Kepler split: position relative to the first body, its displacement along a, and the sum
  // over partners before it goes back to Jacobi coordinates.
  Vec3<T> x;
  Vec3<T> dx;
  Vec3<T> pull;
  Phase<L> centre_low;

  // Increments: those of the term in hand, their weighted sum, and its estimated error.
  Phase<T> term;
  Phase<T> sum;
  Phase<V> error;
  T depth;  ///< Minus the potential.
  V nominal_mu;
  Vec3<T>* slots;

  // Stops. `sample` is the physical state that they see.
  Phase<L> sample;
#if defined(__CUDACC__)
  EventState<V>* event;  ///< In memory, which leaves the registers to the step.
#else
  EventState<V> event[1];
#endif
  Notebook<L>* book;
  L candidate;  ///< 1 if it may have met a stop in the last step.
  L index;
  L alive;  ///< 1, or 0 for a massless body that has stopped.
  L least2;
  L escape2;
  L reach2;
  L reach;
  // Hybrid split: G m and the reach of its pair with the first body.
  L central_mu;
  L central_reach;
  L falling_mu;  ///< G m as it counts in its other pairs.
  L step2;       ///< The square of the longest step that its orbit allows.
  L energy;      ///< Per unit mass, with the potential of the bodies before it.

  L tide;
  L planet_mu;  ///< `mu`, but zero for the first body.
  Unresolved<L> unresolved;

  T power;              ///< Regularized split: of the pull that a massless body would have.
  Vec3<T> unshifted_q;  ///< During a shifted kick.

  // Listed forces.
  ForceFacts<V>* facts;
  T gain;  ///< Of mu since the start, and next of the radius.
  T growth;
  Vec3<T> seen_q;
  Vec3<T> seen_offset;  ///< Added to positions after differences have been taken.
  Vec3<T> seen_v;
  Vec3<T> coasting_v;
  Vec3<T> action;   ///< Of one partner in one term.
  Vec3<T> listed;   ///< The sum of those.
  Vec3<T> extra;    ///< The part of `a` that is not gravity.
  Phase<T> jacobi;  ///< Relative to the centre of a mass `inner_mu`.
  T inner_mu;
  Field<T> newtonian;
};

template <class T>
struct Member {
  using V = ValueOf<T>;
  using L = LeadOf<T>;

  V h;
  V partial;
  V softening2;
  V clock;
  L clock_low;
  V goal;
  L goal_low;
  T binding;
  L binding_low;
  V epoch;
  int model_variant;
  V model_parameters[max_model_parameters];
  T* registers;  ///< Of the forces' tape.

  Megno<L> megno;
  L live;      ///< 0 for a lane that only fills the pack.
  L accepted;  ///< Steps taken in this call, where they can be rejected.
  L arrived;
  L unscaled;  ///< 1 while a regularized h is still a time.
  L span;      ///< Time between the two samples.
  int latest;
  L status;  ///< The `code_of` it.
  L mode;    ///< Likewise.
  L has_candidates;
  L longest_step;
  L allowed_step;
  L time_scale2;
  L inverse_mu;
  L least2;
  L most_tide;
  L most_tide_rise;
  L energy;
  L energy_limit;
  L encounter;
  L most_megno;
  L seen;
  L seen_low;
  Phase<L> frame;
};

/// `elapsed` after the member's clock.
template <class T, class V = ValueOf<T>>
KD_FN V time_of(const Member<T>& m, const V& elapsed) {
  return (m.epoch + m.clock) + (promote<V>(m.clock_low) + elapsed);
}

/// Always compensated: a phase error would grow with every step.
template <class T, class V>
KD_FN void advance_clock(Member<T>& m, const V& dt) {
  add_keeping_low(m.clock, m.clock_low, dt + promote<V>(m.clock_low));
}

/// Time from the clock to the goal.
template <class T, class V = ValueOf<T>>
KD_FN V time_left(const Member<T>& m) {
  if constexpr (keeps_low<T>) {
    return (m.goal - m.clock) + (m.goal_low - m.clock_low);
  } else {
    return m.goal - m.clock;
  }
}

/// What a kernel is compiled to handle.
template <int F>
struct FeatureSet {
  /// Whether `each_beyond` leaves bodies out, and does not just mask them.
  static constexpr bool skips_bodies = true;
  static constexpr int features = F;
  static constexpr bool has_gradients = (F & with_gradients) != 0;
  static constexpr bool has_paths = (F & with_paths) != 0;
  static constexpr bool has_rare = (F & with_rare) != 0;
  static constexpr bool alternates = (F & only_alternating) != 0;
};

/// Calls `use(op)`. The CPU's usual number type gets a second copy of the loop in `use`, from which
/// the law's rare options are compiled out, with the registers that they would hold.
template <class Team, class Op, class Use, class T = typename Team::Number>
KD_FN void with_known_law(const Op& op, Use use) {
  if constexpr (Team::has_rare && Plain<T> && !Scalar<T> && Traits<T>::digits == 53) {
    if (!op.law.relativity && !op.law.fast_math) {
      Op plain = op;
      plain.law = {op.law.softening2, false, false};
      use(plain);
      return;
    }
  }
  use(op);
}

}  // namespace kickdrift::kernels
