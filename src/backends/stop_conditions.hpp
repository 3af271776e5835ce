#pragma once

// Escapes, encounters and collisions, as conditions on a member's physical state.

#include <span>

#include "backends/launcher.hpp"
#include "backends/system.hpp"
#include "kernels/observers/passage.hpp"

namespace kickdrift::backends {

/// A member `offset` after the start of a step.
struct Moment {
  double offset = 0;
  System<long double> system;
  Point<long double> centre;          ///< What escapes are measured from.
  std::vector<double> swelling = {};  ///< Of each radius since the step's start; empty for none.
};

struct Condition {
  Status status = Status::escape;
  int body = 0;
  int partner = -1;
  double limit = 0;  ///< For an escape, from the centre of mass of all bodies.
  double mu = 0;     ///< Of the conic that the distance roughly follows, or zero.

  bool is_escape() const { return status == Status::escape; }

  /// The body's state relative to its partner, or to the centre.
  kernels::Phase<double> relative(const Moment& moment) const;

  /// Distance still to go to the limit; negative once past it.
  double gap(const Moment& moment) const;

  /// r r' of an escaping body, in the run's `direction`. One that is bound to its neighbours,
  /// within half its distance from the centre, moves outward only as fast as they all do together.
  double outward_rate(const Moment& moment, double direction) const;

  bool is_met(const Moment& moment, double direction, double margin = 0) const {
    return gap(moment) < margin && (!is_escape() || outward_rate(moment, direction) > 0);
  }
};

struct Growth {
  double mu = 0;
  double radius = 0;
};

/// What each body has gained by `elapsed` after the run's start.
std::vector<Growth> growths(const kernels::ForceProgram& forces, const MemberRecord& member,
                            std::span<const BodyRecord> bodies, Wide elapsed);

/// Those of the candidates among `bodies`. A pair with no limit is there for its least separation.
std::vector<Condition> conditions_of(const kernels::Program& program, const MemberRecord& member,
                                     std::span<const BodyRecord> bodies);

}  // namespace kickdrift::backends
