#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "kickdrift/formula.hpp"
#include "kickdrift/scheme.hpp"
#include "kickdrift/status.hpp"
#include "kickdrift/wide.hpp"

namespace kickdrift {

enum class Split { kinetic, kepler, regularized, hybrid };
enum class Precision { single, double_, double_double };

/// Names of the statuses from `pending` on.
inline constexpr std::array<std::string_view, 11> status_names = {
    "pending",      "finished",   "escape",    "encounter", "collision", "megno",
    "energy_error", "non_finite", "max_steps", "resolved",  "elements"};

constexpr std::string_view name_of(Status status) {
  return status_names.at(static_cast<int>(status) + 1);
}

/// How a scattering ended. The values are those of the dataset `outcome`.
enum class Scattering : std::int8_t { unresolved, preserved, exchange, ionized, merger, multiple };
inline constexpr std::array<std::string_view, 6> scattering_names = {
    "unresolved", "preserved", "exchange", "ionized", "merger", "multiple"};

/// Thresholds that end a member early. Zero turns one off.
struct Stops {
  /// A body this far from the centre of mass of the other massive bodies (in a model, from the
  /// origin) escapes if it is moving outward.
  double escape = 0;
  double encounter = 0;
  /// In mutual Hill radii about the first body, from the initial semi-major axes about it (the
  /// initial distance, for an unbound body). Pairs with the first body are exempt.
  double encounter_hill = 0;
  double megno = 0;
  double energy_error = 0;
  bool collision = false;  ///< Some body has a radius.

  // With these, a member goes on without one of its massive bodies.
  bool merge = false;         ///< A pair that collides becomes its heavier body.
  bool remove = false;        ///< A body that escapes is taken out.
  std::size_t survivors = 1;  ///< The member ends when an event leaves this many, or fewer.

  double resolved = 0;  ///< The tidal tolerance at which a scattering is over.
  // Of the orbit about a body's primary.
  double e = 0;
  double q = 0;
  double a_change = 0;
};

struct BodyRange {
  std::size_t first = 0;
  std::size_t end = 0;

  friend bool operator==(const BodyRange&, const BodyRange&) = default;
};

/// A force besides gravity. docs/forces.md has the kinds, and their keys and defaults.
struct Force {
  std::string kind;
  std::string name = {};  ///< In the names of values that vary.
  std::optional<std::size_t> source = {};
  std::vector<BodyRange> on = {};
  /// By key, with `axis_x` and so on for a vector. `c` is one of them.
  std::map<std::string, Formula> values = {};
  std::set<std::string> options = {};  ///< Such as "2.5" of `terms`, or "complete" of `form`.

  friend bool operator==(const Force&, const Force&) = default;
};

/// `around = "inner"`: the centre of mass of all earlier bodies.
inline constexpr std::int32_t inner_primary = -2;
inline constexpr std::int32_t no_primary = -1;

/// What is followed along the bodies' ways. docs/measuring.md has the meanings.
struct Measures {
  std::set<std::string> extremes = {};    ///< Of "a", "e", "inc", "q", "r" and "z".
  std::vector<std::size_t> closest = {};  ///< The targets, which must have mass.
  std::vector<BodyRange> transits = {};   ///< Those that may cross the first body.
  std::size_t transit_room = 0;           ///< How many are kept for each.
};

/// What all members of a sweep share.
struct Problem {
  std::string model = "gravity";
  std::size_t bodies = 0;
  Wide gravitational_constant = 1;
  /// Speed of light, or 0. Each pair with the first body gains the potential -3 (G M / (c r))^2
  /// in its relative motion, where M is the mass of the two.
  Wide light_speed = 0;

  Scheme scheme;
  Split split = Split::kinetic;
  Precision precision = Precision::double_;
  bool compensated = true;
  bool fast_math = false;
  Wide t_start;
  Wide t_end;
  double tolerance = 0;        ///< Above zero, each member chooses its own steps.
  std::int64_t max_steps = 0;  ///< 0 for no limit.

  Stops stops;
  bool megno = false;             ///< Follow a tangent vector. A MEGNO stop needs it.
  bool least_separation = false;  ///< Follow the closest approach. Pair stops need it.
  std::vector<Force> forces = {};
  double encounter_tolerance = 1e-9;  ///< Of the adaptive steps in the hybrid split.

  Measures measures = {};
  /// Of each body, for those and the stops on elements. By default, the first.
  std::vector<std::int32_t> primaries = {};
  /// With `Members::t_end`, a time short of `t_end` stands for the same share of each member's own
  /// span. If not, it stands for itself, or for the member's end where that is earlier.
  bool scales_times = true;
};

/// The initial conditions of some members. Arrays run over (member, body, axis), last fastest.
struct Members {
  std::size_t count = 0;
  std::vector<Wide> mass;
  std::vector<double> radius;  ///< Empty unless `Stops::collision`.
  std::vector<Wide> position;
  std::vector<Wide> velocity;
  /// Per member, the step's size, above zero. In the regularized split it is the length in time
  /// of a step at the initial state, and in the hybrid the longest Kepler step. Unused with a
  /// tolerance.
  std::vector<Wide> dt;
  std::vector<Wide> softening;           ///< Per member.
  std::vector<Wide> parameters;          ///< (member, parameter) of a model, in the model's order.
  std::vector<Wide> force_numbers = {};  ///< (member, number), for `Formula::of_member`.
  std::vector<double> body_force_numbers = {};  ///< (member, body, number), for `Formula::of_body`.
  /// (member, body): its number in `Force::source` and `on`. Empty where that is its place.
  std::vector<std::size_t> identity = {};
  /// Per member, on the same side of `t_start` as the problem's. Empty where that is everyone's.
  std::vector<Wide> t_end = {};
  /// Per member, other values for the thresholds that the problem turns on; or empty.
  std::vector<Stops> stops = {};
  std::vector<double> notes = {};  ///< For the library's own use.
};

/// Positions and velocities over (member, body, axis).
struct States {
  std::vector<Wide> position;
  std::vector<Wide> velocity;
  /// Where masses change, over (member, body); 0 for a body that is gone.
  std::vector<Wide> mass = {};
};

/// How one member ended.
struct Outcome {
  Status status = Status::pending;
  double final_time = 0;
  std::int64_t steps = 0;
  std::int32_t stop_body = -1;
  std::int32_t stop_partner = -1;
  /// |E - E0| / |E0| over the massive bodies; where E0 is zero to rounding, over T0 + |U0|.
  double energy_error = 0;
  /// |L - L0| / |L0|; where L0 is zero to rounding, over sum(m |q|) sqrt(2 (T0 + |U0|) / M).
  double angular_momentum_error = 0;
  double megno = 0;
  double lyapunov = 0;  ///< The slope of the line fitted to MEGNO, Y(t), which tends to lambda t.
  double least_separation = 0;  ///< Over the pairs that hold a massive body.
  std::int8_t suspect = 0;      ///< Of the massive bodies.
  double energy_removed = 0;  ///< By mergers and removals. The two errors allow for what they took.
  Wide elapsed = {};          ///< `final_time` less `t_start`, with all its digits.
};

/// How a batch ended. A body that did not stop alone has its member's status and time.
struct Outcomes {
  std::vector<Outcome> members;
  States final_state;
  std::vector<Status> body_status;  ///< (member, body)
  std::vector<double> body_final_time;
  std::vector<std::int8_t> body_suspect = {};  ///< Of each massless body; empty for none.

  // Over (member, body), and empty without `Stops::merge` or `remove`.
  std::vector<std::int32_t> body_partner = {};  ///< What it hit, or -1.
  std::vector<double> impact_speed = {};        ///< Relative to that, at contact; otherwise NaN.
  // These two also with mass loss.
  std::vector<double> final_mass = {};  ///< Of a body that is gone, as it was then.
  std::vector<double> final_radius = {};

  /// The datasets of `Problem::measures` and `Stops::resolved`, with the names and shapes that
  /// docs/results.md gives them.
  std::map<std::string, std::vector<double>> measures = {};
  std::vector<double> notes = {};  ///< For the library's own use.
};

}  // namespace kickdrift
