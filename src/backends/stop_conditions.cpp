#include "backends/stop_conditions.hpp"

#include <array>

#include "kernels/forces/interpreter.hpp"
#include "kernels/observers/encounter.hpp"
#include "kernels/observers/escape.hpp"

namespace kickdrift::backends {
namespace {

using Vector = Triple<long double>;

kernels::Vec3<double> rounded(const Vector& a) {
  return {static_cast<double>(a[0]), static_cast<double>(a[1]), static_cast<double>(a[2])};
}

bool are_bound(const Point<long double>& a, const Point<long double>& b) {
  return dot(a.v - b.v, a.v - b.v) * norm(a.q - b.q) < 2 * (a.mu + b.mu);
}

}  // namespace

kernels::Phase<double> Condition::relative(const Moment& moment) const {
  const Point<long double>& own = moment.system.bodies[body];
  const Point<long double>& other = is_escape() ? moment.centre : moment.system.bodies[partner];
  return {rounded(own.q - other.q), rounded(own.v - other.v)};
}

double Condition::gap(const Moment& moment) const {
  const kernels::Vec3<double> r = relative(moment).q;
  const double distance = std::sqrt(dot(r, r));
  const bool swells = status == Status::collision && !moment.swelling.empty();
  return is_escape()
             ? limit - distance
             : distance - limit - (swells ? moment.swelling[body] + moment.swelling[partner] : 0);
}

double Condition::outward_rate(const Moment& moment, double direction) const {
  const Point<long double>& own = moment.system.bodies[body];
  const Vector r = own.q - moment.centre.q;
  const auto rate_at = [&](const Vector& v) {
    return direction * static_cast<double>(dot(r, v - moment.centre.v));
  };
  System<long double> neighbours;
  bool is_bound = false;
  for (int j = 0; j < moment.system.massive; ++j) {
    if (const Point<long double>& other = moment.system.bodies[j];
        j != body && 2 * norm(other.q - own.q) < norm(r)) {
      neighbours.bodies.push_back(other);
      ++neighbours.massive;
      is_bound = is_bound || are_bound(own, other);
    }
  }
  if (const Point<long double> group = neighbours.centre();
      group.mu > 0 && (is_bound || are_bound(own, group))) {
    return std::min(rate_at(own.v),
                    rate_at(own.v + group.mu / (group.mu + own.mu) * (group.v - own.v)));
  }
  return rate_at(own.v);
}

std::vector<Growth> growths(const kernels::ForceProgram& forces, const MemberRecord& member,
                            std::span<const BodyRecord> bodies, Wide elapsed) {
  std::array<double, kernels::max_registers> registers = {};
  const kernels::Column<double> column = {registers.data()};
  column[kernels::Input::t] = to_wide(widen(member.epoch) + widen(elapsed)).hi;
  for (int i = 0; i < forces.numbers; ++i) {
    column[kernels::input_count + i] = member.force_numbers[i].hi;
  }
  kernels::run_segment<1>(forces, forces.clock, registers.data());
  std::vector<Growth> found(bodies.size());
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    std::ranges::copy(bodies[b].force_numbers, &column[kernels::Input::own]);
    for (int i = 0; i < forces.count; ++i) {
      const kernels::Segment& change = forces.terms[i].parts[kernels::change_part];
      if (change.is_on && (bodies[b].roles >> (2 * i) & 1) != 0) {
        kernels::run_segment<1>(forces, change, registers.data());
        found[b].mu += column.results(change).x;
        found[b].radius += column.results(change).y;
      }
    }
  }
  return found;
}

std::vector<Condition> conditions_of(const kernels::Program& program, const MemberRecord& member,
                                     std::span<const BodyRecord> bodies) {
  const auto extent = [](const BodyRecord& b) {
    return kernels::Extent<double>{b.radius, b.hill_mass, b.hill_axis};
  };
  const auto is_candidate = [](const BodyRecord& b) { return b.candidate; };
  // Two bodies leave each other at one moment, and rounding must not choose between them.
  const bool any_massive = std::ranges::any_of(bodies.first(program.massive), is_candidate);
  std::vector<Condition> conditions;
  for (int i = 0; i < std::ssize(bodies); ++i) {
    const BodyRecord& b = bodies[i];
    for (int j = 0; program.watch.pairs && b.candidate && j < std::min(i, program.massive); ++j) {
      const double limit = stop_distance(extent(b), extent(bodies[j]), member.encounter);
      const bool touch = limit <= b.radius + bodies[j].radius;
      const double mu = member.softening2.hi == 0 ? b.mu.hi + bodies[j].mu.hi : 0;
      conditions.push_back({touch ? Status::collision : Status::encounter, i, j, limit, mu});
    }
    if (program.watch.escape && std::isfinite(b.escape2) &&
        (i < program.massive ? any_massive : b.candidate)) {
      conditions.push_back({Status::escape, i, -1, std::sqrt(b.escape2),
                            kernels::barycentric_mu(b.mu.hi, member.inverse_mu)});
    }
  }
  return conditions;
}

}  // namespace kickdrift::backends
