#include "backends/saving.hpp"

#include <fmt/core.h>

#include "backends/routines.hpp"
#include "backends/tangent.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

constexpr double saved_version = 2;
/// A record closes with a `Slice` and the version.
constexpr std::size_t closing_length = 3;

/// These three call `field` on everything that a step can change.
template <class Member, class Field>
void member_fields(bool megno, Member& m, Field&& field) {
  field(m.steps, m.status, m.stop_body, m.stop_partner, m.stop_offset, m.h.hi, m.h.lo);
  field(m.clock.hi, m.clock.lo, m.binding.hi, m.binding.lo, m.unscaled);
  if (megno) {
    field(m.binding_tangent, m.megno.elapsed, m.megno.log_growth, m.megno.log_rescaled);
    field(m.megno.log_integral, m.megno.megno_integral);
  }
}

template <class Body, class Field>
void body_fields(bool megno, Body& b, Field&& field) {
  for (int k = 0; k < 3; ++k) {
    field(b.q[k].hi, b.q[k].lo, b.v[k].hi, b.v[k].lo);
    if (megno) {
      field(b.q[k].tangent, b.v[k].tangent);
    }
  }
  field(b.status, b.partner, b.stop_elapsed, b.least2);
}

template <class Member, class Field>
void added_fields(bool megno, Member& m, Field&& field) {
  if (megno) {
    field(m.megno.megno_moment);
  }
}

auto counting_in(std::size_t& count) {
  return [&count](const auto&... values) { count += sizeof...(values); };
}

auto writing_to(double* next) {
  return [next](const auto&... values) mutable { ((*next++ = static_cast<double>(values)), ...); };
}

template <class X>
void assign_saved(X& value, double saved) {
  if constexpr (std::is_enum_v<X>) {
    value = static_cast<X>(static_cast<int>(saved));
  } else {
    value = static_cast<X>(saved);
  }
}

auto reading_from(const double* next) {
  return [next](auto&... values) mutable { (assign_saved(values, *next++), ...); };
}

void move_to_centre_of_mass(const Problem& problem, const Point<Quad>& centre, MemberRecord& member,
                            std::span<BodyRecord> bodies) {
  const auto subtract = [&](kernels::Coordinate& x, Quad amount) {
    const kernels::Coordinate moved =
        to_coordinate(widen({x.hi, x.lo}) - amount, problem.precision);
    x = {moved.hi, moved.lo, x.tangent};
  };
  Quad binding = widen(member.binding);
  for (BodyRecord& b : bodies) {
    const Quad elapsed = is_moving(b) ? widen(member.clock) : b.stop_elapsed;
    for (int k = 0; k < 3; ++k) {
      if (is_moving(b)) {  // B = U - T gains what T loses.
        binding +=
            widen(b.nominal_mu) * centre.v[k] * (widen({b.v[k].hi, b.v[k].lo}) - centre.v[k] / 2);
        member.binding_tangent +=
            static_cast<double>(b.nominal_mu.hi * centre.v[k]) * b.v[k].tangent;
      }
      subtract(b.q[k], centre.q[k] + elapsed * centre.v[k]);
      subtract(b.v[k], centre.v[k]);
    }
  }
  const kernels::Coordinate moved = to_coordinate(binding, problem.precision);
  member.binding = {moved.hi, moved.lo};
}

}  // namespace

SavedState::SavedState(const Problem& problem) : megno_(problem.megno) {
  const MemberRecord member;
  const BodyRecord body;
  member_fields(megno_, member, counting_in(member_length_));
  body_fields(megno_, body, counting_in(body_length_));
  added_at_ = member_length_ + problem.bodies * body_length_;
  length_ = added_at_ + closing_length;
  added_fields(megno_, member, counting_in(length_));
}

void SavedState::write(const MemberRecord& member, std::span<double> record) const {
  member_fields(megno_, member, writing_to(record.data()));
  added_fields(megno_, member, writing_to(&record[added_at_]));
  record.back() = saved_version;
}

void SavedState::write(const BodyRecord& body, std::size_t place, std::span<double> record) const {
  body_fields(megno_, body, writing_to(&record[member_length_ + place * body_length_]));
}

void SavedState::write(const Slice& slice, std::span<double> record) const {
  writing_to (&record[length_ - closing_length])(slice.last_step, slice.first_done);
}

void SavedState::read(std::span<const double> record, Slice& slice) const {
  reading_from (&record[length_ - closing_length])(slice.last_step, slice.first_done);
}

void SavedState::read(std::span<const double> record, MemberRecord& member) const {
  member_fields(megno_, member, reading_from(record.data()));
  added_fields(megno_, member, reading_from(&record[added_at_]));
  member.least2 = std::numeric_limits<double>::infinity();
}

void SavedState::read(std::span<const double> record, std::size_t place, BodyRecord& body) const {
  body_fields(megno_, body, reading_from(&record[member_length_ + place * body_length_]));
}

std::vector<double> SavedState::padded(std::span<const double> records, std::size_t count) const {
  if (records.size() == count * length_) {
    return {};
  }
  if (records.size() != count * added_at_) {
    throw InputError(fmt::format(
        "the saved state has {} numbers where this run needs {}; it belongs to another run",
        records.size(), count * length_));
  }
  std::vector<double> result(count * length_);
  for (std::size_t i = 0; i < count; ++i) {
    std::ranges::copy(records.subspan(i * added_at_, added_at_), &result[i * length_]);
    result[(i + 1) * length_ - 1] = 1;
  }
  return result;
}

bool can_upgrade_first_version(const Arrangement& arrangement) {
  const std::span<const int> order = arrangement.order;
  const auto massive = order.first(arrangement.massive);
  for (int i = arrangement.massive; i < arrangement.bodies(); ++i) {
    if (arrangement.inner[i] != std::ranges::lower_bound(massive, order[i]) - massive.begin()) {
      return false;
    }
  }
  return true;
}

void upgrade_first_version(const Problem& problem, const System<Quad>& start, MemberRecord& member,
                           std::span<BodyRecord> bodies) {
  if (is_clocked(problem) && is_barycentric(problem)) {
    move_to_centre_of_mass(problem, start.centre(), member, bodies);
  }
  if (problem.megno && member.megno.elapsed > 0) {
    kernels::Megno<double>& m = member.megno;
    m.log_rescaled = m.log_growth - std::log(tangent_norm2(member, bodies)) / 2;
    // Y(t) so far is taken for the line from 2 that has the right mean.
    m.megno_moment = m.elapsed * (2 * m.megno_integral - m.elapsed) / 3;
  }
}

}  // namespace kickdrift::backends
