#pragma once

// Between a member on the host and its records.

#include <span>

#include "backends/launcher.hpp"
#include "backends/system.hpp"
#include "components/force_model.hpp"

namespace kickdrift::backends {

/// One member of a batch.
struct Origin {
  const Problem& problem;
  const Members& members;
  std::size_t member;
  const Arrangement& arrangement;
  std::span<const components::Component* const> components;
  Wide delay;
  const components::ForceModel& forces;

  components::MemberFacts facts() const {
    return components::facts_of(problem, members, member, delay, arrangement.order);
  }
};

/// Sets all but the energy. A member that cannot be integrated is marked `non_finite`.
template <class Real>
void pack(const Origin& origin, const System<Real>& system, MemberRecord& member,
          std::span<BodyRecord> bodies);

/// Gives the records what the listed forces read. `numbers` must outlive them.
void pack_forces(const Origin& origin, MemberRecord& member, std::span<BodyRecord> bodies,
                 std::span<Wide> numbers);

/// Gives the records their notes. `transits` has room for each body's, and must outlive them.
void pack_notes(const Origin& origin, const kernels::NoteLayout& layout, MemberRecord& member,
                std::span<BodyRecord> bodies, std::span<double> transits);

/// Copies the transits in the body's ring to their places among all of its own.
void empty_ring(const Problem& problem, const kernels::NoteLayout& layout, const BodyRecord& body);

/// Gives `system` the masses and physical states of closed records, in the kernels' frame.
template <class Real>
void read_states(const Problem& problem, std::span<const BodyRecord> bodies, int massive,
                 System<Real>& system);

/// Replaces the initial state in `system` by that of closed records, `elapsed` after the start.
template <class Real>
void unpack(const Origin& origin, std::span<const BodyRecord> bodies, Real elapsed,
            System<Real>& system);

/// What the member's clock reads before its first step.
Wide first_clock(const Problem& problem, const MemberRecord& member);

/// Splits x into a word of that precision and the rest.
template <class Real>
kernels::Coordinate to_coordinate(Real x, Precision precision) {
  const double hi = precision == Precision::single ? static_cast<float>(x) : static_cast<double>(x);
  const double lo = std::isfinite(hi) ? static_cast<double>(x - hi) : 0.0;
  return {hi, precision == Precision::single ? static_cast<float>(lo) : lo, 0};
}

}  // namespace kickdrift::backends
