#pragma once

// A member at rest between launches. Every back end and precision reads and writes these. In each
// record the fields that change come first, and only those are copied back from a device.

#include <cstdint>

#include "kernels/notes.hpp"
#include "kernels/tape.hpp"
#include "kickdrift/status.hpp"
#include "kickdrift/wide.hpp"

namespace kickdrift::kernels {

inline constexpr int max_model_parameters = 5;

/// `lo` is the compensation term or, in double-double, the low part.
struct Coordinate {
  double hi = 0;
  double lo = 0;
  double tangent = 0;
};

/// A body before its member's last step.
struct PreviousBody {
  Wide q[3];
  Wide v[3];
  double least2 = 0;
  std::int8_t suspect = 0;
};

/// Massive bodies come first. In the Kepler split q and v are Jacobi coordinates, and the first
/// body's are those of the centre of mass: zero, unless a force moves it.
struct BodyRecord {
  Coordinate q[3];
  Coordinate v[3];
  /// A squared distance that it has had from a massive body before it. Only the least of a member's
  /// values is exact, and the same on every back end.
  double least2 = 0;
  /// A massless body that has stopped keeps its last physical state in q and v, and these.
  double stop_elapsed = 0;
  std::int32_t partner = -1;
  Status status = Status::pending;
  bool candidate = false;  ///< It may have met a stop in the last step.
  bool unnoted = false;    ///< The kernel has left the last step's notes to the host.
  std::int8_t suspect = 0;
  bool is_ahead =
      false;           ///< Hybrid split: a massless body that has left its member's clock behind.
  Wide depth;          ///< Minus its potential, after `Action::measure`.
  double tide = 0;     ///< The sum of G m / r^3 over its partners, at the last kick.
  Wide jacobi_weight;  ///< Its mass over the mass up to and including it.
  Wide kepler_mu;
  /// Hybrid split: the fields above are those of the body so many places on. Those below stay.
  std::int32_t shift = 0;
  PreviousBody previous;  ///< Set only in a member that has candidates.

  std::int32_t inner = 0;   ///< The massive bodies whose centre of mass it orbits.
  std::int32_t number = 0;  ///< Its place among the user's bodies at the run's start.
  Wide mu;                  ///< G m
  Wide nominal_mu;          ///< Regularized split: its mu in T and U.
  Wide relativity;          ///< 6 / c^2 for the user's first body, else 0.
  double escape2 = 0;       ///< Squared distance from the centre of mass at which it has escaped.
  double reach2 = 0;        ///< Bounds its squared stop distances from the bodies before it.
  double reach = 0;  ///< Hybrid split: those of two bodies add up to their stop distance or more.
  double radius = 0;
  double hill_mass = 0;
  double hill_axis = 0;
  double impact_speed = 0;  ///< Of a massless body that has stopped, relative to its `partner`.
  double force_numbers[max_body_numbers] = {};
  std::uint32_t roles = 0;  ///< Two bits for each term of the forces: it is a target, a source.
  bool takes_notes = false;
  double* transits = nullptr;    ///< On the host: all that have left the ring. Null for none.
  double notes[max_notes] = {};  ///< They change too, but the program says how many there are.
};

/// Integrals from which the mean MEGNO and the Lyapunov exponent follow (Cincotta & Simo 2000).
template <class Real>
struct Megno {
  Real elapsed{};
  Real log_growth{};    ///< ln of the tangent vector's growth, L.
  Real log_rescaled{};  ///< The part of L that rescaling has taken out of the vector.
  Real log_integral{};
  Real megno_integral{};  ///< Of Y dt.
  Real megno_moment{};    ///< Of t Y dt.
};

/// The steps that a member takes in the hybrid split, in the order in which it goes through them.
enum class Mode : std::int8_t {
  adaptive,
  leaving_adaptive,  ///< It waits for `switch_mode`.
  entering_kepler,   ///< In Jacobi coordinates, but without the corrector.
  kepler,
  leaving_kepler,  ///< The same as `entering_kepler`, and it waits for `switch_mode`.
};

struct MemberRecord {
  Wide h;        ///< The step, signed.
  Wide partial;  ///< The step of the operations marked `partial`; with `to_goal`, the way to go.
  Wide clock;    ///< Time since the start, where it does not follow from `steps`.
  Wide binding;  ///< U - T in the regularized split; infinite until the kernel has set it.
  Wide seen;     ///< Time from the run's start to the last sample, where notes are taken.
  double binding_tangent = 0;
  Megno<double> megno;
  std::int64_t steps = 0;
  double last_span = 0;     ///< By which the last step moved the clock.
  double allowed_step = 0;  ///< Hybrid split: by the orbits, when the Kepler steps began.
  /// Time from the stored state to a stop within the next step.
  double stop_offset = 0;
  std::int32_t stop_body = -1;
  std::int32_t stop_partner = -1;
  std::int64_t target = 0;  ///< The kernel returns when `steps` gets here.
  Wide goal;                ///< Clocked steps do not pass it.
  /// `finished` means that no massless body is left.
  Status status = Status::pending;
  bool has_candidates = false;  ///< It waits for the host to look into its last step.
  bool arrived = false;         ///< The next step would pass `goal`.
  bool unscaled = true;         ///< A regularized h is still a time.
  Mode mode = Mode::adaptive;

  Wide softening2;
  double longest_step = 0;  ///< Hybrid split: of the Kepler steps.
  double encounter = 0;     ///< The stop distance, and next the limit on MEGNO.
  double most_megno = 0;
  double time_scale2 = 1;  ///< Weighs velocities against positions in the tangent vector.
  double inverse_mu = 0;   ///< Of all bodies together.
  double least2 = 0;       ///< No less than the least of the bodies' values.
  double most_tide = 0;    ///< That the step resolves, as is the next.
  double most_tide_rise = 0;
  double energy = 0;  ///< G E at the start, in the kernel's frame.
  double energy_limit = 0;
  Wide epoch;  ///< The time at which the clock reads zero.
  Wide delay;  ///< From the run's start to this member's own, which is later after a merger.
  const Wide* force_numbers = nullptr;  ///< On the host; the program says how many.
  std::int32_t model_variant = 0;
  Wide model_parameters[max_model_parameters];
  double frame[6] =
      {};  ///< The kernels' origin in the user's frame, at the run's start, and its velocity.
};

}  // namespace kickdrift::kernels
