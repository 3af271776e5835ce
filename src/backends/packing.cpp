#include "backends/packing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "backends/models.hpp"
#include "backends/routines.hpp"
#include "core/own_settings.hpp"

namespace kickdrift::backends {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// Centres of mass of the first 1, 2, ... massive bodies, from index 1 on.
template <class Real>
std::vector<Point<Real>>& partial_centres(int massive) {
  thread_local std::vector<Point<Real>> centres;
  centres.assign(massive + 1, {});
  return centres;
}

template <class Real>
void pack_states(const Origin& origin, const System<Real>& system, std::span<BodyRecord> bodies) {
  const Problem& problem = origin.problem;
  const bool keeps_low = problem.compensated || problem.precision == Precision::double_double;
  const auto put = [&](BodyRecord& to, const Triple<Real>& q, const Triple<Real>& v) {
    for (int k = 0; k < 3; ++k) {
      to.q[k] = to_coordinate(q[k], problem.precision);
      to.v[k] = to_coordinate(v[k], problem.precision);
      to.q[k].lo = keeps_low ? to.q[k].lo : 0;
      to.v[k].lo = keeps_low ? to.v[k].lo : 0;
    }
  };
  if (problem.split != Split::kepler) {
    const Point<Real> frame = is_barycentric(problem) ? system.centre() : Point<Real>{};
    for (std::size_t i = 0; i < bodies.size(); ++i) {
      put(bodies[i], system.bodies[i].q - frame.q, system.bodies[i].v - frame.v);
    }
    return;
  }
  auto& centres = partial_centres<Real>(system.massive);
  centres[1] = system.bodies[0];
  for (int i = 1; i < std::ssize(bodies); ++i) {
    const Point<Real>& b = system.bodies[i];
    const Point<Real> inner = centres[bodies[i].inner];
    const Real mu = inner.mu + b.mu;
    const Real weight = b.mu / mu;
    put(bodies[i], b.q - inner.q, b.v - inner.v);
    bodies[i].jacobi_weight = to_wide(weight);
    bodies[i].kepler_mu = to_wide(mu);
    if (i < system.massive) {
      centres[i + 1] = {mu, inner.q + weight * (b.q - inner.q), inner.v + weight * (b.v - inner.v)};
    }
  }
  if (origin.forces.program.moves_centre) {
    put(bodies[0], centres.back().q, centres.back().v);
  }
}

const System<long double>& in_long_double(const System<long double>& system) {
  return system;
}

template <class Real>
System<long double> in_long_double(const System<Real>& system) {
  System<long double> result = {std::vector<Point<long double>>(system.bodies.size()),
                                system.massive};
  for (std::size_t i = 0; i < system.bodies.size(); ++i) {
    result.bodies[i].mu = static_cast<long double>(system.bodies[i].mu);
    for (int k = 0; k < 3; ++k) {
      result.bodies[i].q[k] = static_cast<long double>(system.bodies[i].q[k]);
      result.bodies[i].v[k] = static_cast<long double>(system.bodies[i].v[k]);
    }
  }
  return result;
}

/// A twentieth of the quickest pair's time to fall or to pass. Step control soon corrects it.
template <class Real>
double first_adaptive_step(const System<Real>& system) {
  double rate2 = 0;
  for (int i = 1; i < std::ssize(system.bodies); ++i) {
    for (int j = 0; j < std::min(i, system.massive); ++j) {
      const Point<Real>& a = system.bodies[i];
      const Point<Real>& b = system.bodies[j];
      const auto s2 = static_cast<double>(dot(a.q - b.q, a.q - b.q) + system.softening2);
      const auto speed2 = static_cast<double>(dot(a.v - b.v, a.v - b.v));
      rate2 = std::max(rate2, (speed2 + static_cast<double>(a.mu + b.mu) / std::sqrt(s2)) / s2);
    }
  }
  return rate2 > 0 && std::isfinite(rate2) ? 0.05 / std::sqrt(rate2) : 0.05;
}

template <class Real>
bool can_start(const Origin& origin, const System<Real>& system) {
  const Split split = origin.problem.split;
  const bool has_centre = system.massive > 0 && origin.arrangement.order[0] == 0;
  const bool has_pair = system.massive > 0 && system.bodies.size() > 1;
  return massive_are_finite(system) && (!has_central_body(origin.problem) || has_centre) &&
         (split != Split::regularized || has_pair);
}

}  // namespace

Wide first_clock(const Problem& problem, const MemberRecord& member) {
  if (member.delay.hi == 0 ||
      !(is_clocked(problem) || components::force_model(problem)->program.needs_time)) {
    return {};
  }
  const kernels::Coordinate clock = to_coordinate(widen(member.delay), problem.precision);
  return {clock.hi, clock.lo};
}

template <class Real>
void pack(const Origin& origin, const System<Real>& system, MemberRecord& member,
          std::span<BodyRecord> bodies) {
  const Problem& problem = origin.problem;
  Wide size =
      problem.tolerance > 0 ? first_adaptive_step(system) : origin.members.dt[origin.member];
  size = as_input(size, problem.precision);
  size.lo = problem.precision == Precision::double_double ? size.lo : 0;
  const double sign = widen<Real>(problem.t_end) < widen<Real>(problem.t_start) ? -1 : 1;
  member.h = {sign * size.hi, sign * size.lo};
  member.binding = member.least2 = unbounded;
  member.epoch = problem.t_start;
  member.delay = origin.delay;
  member.clock = first_clock(problem, member);
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    bodies[i].mu = to_wide(system.bodies[i].mu);
    bodies[i].inner = origin.arrangement.inner[i];
    bodies[i].least2 = unbounded;
    if (problem.stops.collision) {
      bodies[i].radius =
          origin.members.radius[origin.member * problem.bodies + origin.arrangement.order[i]];
    }
  }
  bool any_left = false;
  for (std::size_t i = system.massive; i < bodies.size(); ++i) {
    bodies[i].status = is_finite(system.bodies[i]) ? Status::pending : Status::non_finite;
    any_left = any_left || bodies[i].status == Status::pending;
  }
  if (!any_left && system.massive < std::ssize(bodies)) {
    member.status = Status::finished;
  }
  if (!can_start(origin, system) || !std::isfinite(size.hi) || size.hi <= 0) {
    member.status = Status::non_finite;
    return;
  }

  const Real total = system.centre().mu;
  member.inverse_mu = total > 0 && is_gravity(problem) ? static_cast<double>(1 / total) : 0;
  member.softening2 = to_wide(system.softening2);
  if (system.first >= 0) {
    bodies[system.first].relativity = to_wide(system.relativity);
  }
  pack_states(origin, system, bodies);
  if (!is_gravity(problem)) {
    pack_model(origin, member);
  }
  const System<long double>& start = in_long_double(system);
  const Stops stops = stops_of(problem, origin.members, origin.member);
  if (!problem.measures.extremes.empty()) {
    const Point<long double> frame =
        is_barycentric(problem) ? start.centre() : Point<long double>{};
    for (int k = 0; k < 3; ++k) {
      member.frame[k] = static_cast<double>(frame.q[k] - origin.delay.hi * frame.v[k]);
      member.frame[3 + k] = static_cast<double>(frame.v[k]);
    }
  }
  for (const components::Component* component : origin.components) {
    if (component->prepare != nullptr) {
      component->prepare({problem, stops, start, member, bodies});
    }
  }
}

void pack_forces(const Origin& origin, MemberRecord& member, std::span<BodyRecord> bodies,
                 std::span<Wide> numbers) {
  const components::MemberFacts facts = origin.facts();
  const auto leaf = [&](const Formula::Node& node) { return facts.value_of<Quad>(node, {}, 0); };
  std::ranges::transform(origin.forces.tape.numbers.evaluate<Quad>(leaf), numbers.begin(),
                         to_wide<Quad>);
  member.force_numbers = numbers.data();
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    BodyRecord& b = bodies[i];
    b.number = static_cast<std::int32_t>(facts.bodies[i].number);
    b.roles = origin.forces.roles_of(facts.bodies[i].number, b.mu.hi != 0);
    std::ranges::copy(facts.bodies[i].own, b.force_numbers);
    if (origin.forces.program.changes_radii) {
      b.reach2 = unbounded;
    }
  }
}

void pack_notes(const Origin& origin, const kernels::NoteLayout& layout, MemberRecord& member,
                std::span<BodyRecord> bodies, std::span<double> transits) {
  const Problem& problem = origin.problem;
  const Members& members = origin.members;
  const std::size_t room = 3 * problem.measures.transit_room;
  const kernels::Coordinate seen = to_coordinate(widen(origin.delay), problem.precision);
  member.seen = {seen.hi, seen.lo};
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    BodyRecord& b = bodies[i];
    const int place = origin.arrangement.order[i];
    const std::size_t at = origin.member * problem.bodies + place;
    b.number = members.identity.empty() ? place : static_cast<int>(members.identity[at]);
    b.takes_notes = true;
    if (members.notes.empty()) {
      continue;  // A part of a swarm reads them from the saved state.
    }
    const double* notes = &members.notes[at * (layout.count + room)];
    std::copy_n(notes, layout.count, b.notes);
    if (room > 0 && components::is_among(problem.measures.transits, b.number)) {
      b.transits = &transits[i * room];
      std::copy_n(notes + layout.count, room, b.transits);
    }
  }
}

void empty_ring(const Problem& problem, const kernels::NoteLayout& layout, const BodyRecord& body) {
  if (body.transits == nullptr) {
    return;
  }
  const auto count = static_cast<std::size_t>(body.notes[layout.transits + 1]);
  const std::size_t first = count > 0 ? count - 1 - (count - 1) % layout.ring_length : 0;
  if (const std::size_t end = std::min(count, problem.measures.transit_room); first < end) {
    std::copy_n(body.notes + layout.transits + 2, 3 * (end - first), body.transits + 3 * first);
  }
}

template <class Real>
void read_states(const Problem& problem, std::span<const BodyRecord> bodies, int massive,
                 System<Real>& system) {
  system.bodies.resize(bodies.size());
  system.massive = massive;
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    system.bodies[i].mu = widen<Real>(bodies[i].mu);
    for (int k = 0; k < 3; ++k) {
      system.bodies[i].q[k] = widen<Real>({bodies[i].q[k].hi, bodies[i].q[k].lo});
      system.bodies[i].v[k] = widen<Real>({bodies[i].v[k].hi, bodies[i].v[k].lo});
    }
  }
  if (problem.split != Split::kepler) {
    return;
  }
  auto& centres = partial_centres<Real>(massive);
  for (int i = 1; i < massive; ++i) {
    const Real weight = widen<Real>(bodies[i].jacobi_weight);
    centres[i + 1].q = centres[i].q + weight * system.bodies[i].q;
    centres[i + 1].v = centres[i].v + weight * system.bodies[i].v;
  }
  const Point<Real> centre = std::exchange(system.bodies[0], {system.bodies[0].mu, {}, {}});
  const Point<Real> first = {0, centre.q - centres.back().q, centre.v - centres.back().v};
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    if (Point<Real>& b = system.bodies[i]; is_moving(bodies[i])) {  // Others are physical already.
      b.q = b.q + (centres[bodies[i].inner].q + first.q);
      b.v = b.v + (centres[bodies[i].inner].v + first.v);
    }
  }
}

template <class Real>
void unpack(const Origin& origin, std::span<const BodyRecord> bodies, Real elapsed,
            System<Real>& system) {
  const Point<Real> centre = system.centre();
  read_states(origin.problem, bodies, system.massive, system);
  if (!is_barycentric(origin.problem)) {
    return;
  }
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    Point<Real>& b = system.bodies[i];
    const Real until = is_moving(bodies[i]) ? elapsed : bodies[i].stop_elapsed;
    b.q = b.q + (centre.q + (until - widen<Real>(origin.delay)) * centre.v);
    b.v = b.v + centre.v;
  }
}

template void read_states(const Problem&, std::span<const BodyRecord>, int, System<long double>&);
template void pack(const Origin&, const System<long double>&, MemberRecord&, std::span<BodyRecord>);
template void unpack(const Origin&, std::span<const BodyRecord>, long double, System<long double>&);
#if defined(__SIZEOF_FLOAT128__)
template void read_states(const Problem&, std::span<const BodyRecord>, int, System<Quad>&);
template void pack(const Origin&, const System<Quad>&, MemberRecord&, std::span<BodyRecord>);
template void unpack(const Origin&, std::span<const BodyRecord>, Quad, System<Quad>&);
#endif

}  // namespace kickdrift::backends
