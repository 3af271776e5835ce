#include "backends/saving.hpp"

#include <fmt/core.h>

#include "backends/routines.hpp"
#include "components/notes.hpp"
#include "components/observers/megno.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::backends {
namespace {

constexpr std::size_t slice_fields = 2;

/// A whole number that holds the FNV-1a hash of the name, and the version.
double mark_of(std::string_view name, int version) {
  std::uint32_t hash = 2166136261U;
  for (const char letter : name) {
    hash = (hash ^ static_cast<unsigned char>(letter)) * 16777619U;
  }
  return 256.0 * hash + version;
}

template <class Fields, class Record>
void write_fields(const Fields& fields, const Record& record, double* next) {
  for (const auto& field : fields) {
    *next++ = field.get(record);
  }
}

template <class Fields, class Record>
void read_fields(const Fields& fields, const double* next, Record& record) {
  for (const auto& field : fields) {
    field.set(record, *next++);
  }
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

SavedState::SavedState(const Problem& problem)
    : bodies_(problem.bodies),
      notes_(components::note_layout(problem).count),
      transits_(3 * problem.measures.transit_room),
      closing_(slice_fields) {
  member_ = {KD_SAVED(r.steps),        KD_SAVED(r.status),      KD_SAVED(r.stop_body),
             KD_SAVED(r.stop_partner), KD_SAVED(r.stop_offset), KD_SAVED(r.h.hi),
             KD_SAVED(r.h.lo),         KD_SAVED(r.clock.hi),    KD_SAVED(r.clock.lo),
             KD_SAVED(r.unscaled)};
  body_ = {KD_SAVED(r.q[0].hi), KD_SAVED(r.q[0].lo), KD_SAVED(r.v[0].hi),     KD_SAVED(r.v[0].lo),
           KD_SAVED(r.q[1].hi), KD_SAVED(r.q[1].lo), KD_SAVED(r.v[1].hi),     KD_SAVED(r.v[1].lo),
           KD_SAVED(r.q[2].hi), KD_SAVED(r.q[2].lo), KD_SAVED(r.v[2].hi),     KD_SAVED(r.v[2].lo),
           KD_SAVED(r.status),  KD_SAVED(r.partner), KD_SAVED(r.stop_elapsed)};
  closing_.push_back(mark_of("common", 1));
  for (const components::Component* component : components::used_by(problem)) {
    const components::Saved& saved = component->saved;
    member_.insert(member_.end(), saved.member.begin(), saved.member.end());
    body_.insert(body_.end(), saved.body.begin(), saved.body.end());
    if (!saved.member.empty() || !saved.body.empty()) {
      closing_.push_back(mark_of(component->name, saved.version));
    }
  }
}

SavedState SavedState::first_version(const Problem& problem) {
  SavedState old;
  old.bodies_ = problem.bodies;
  old.member_ = {KD_SAVED(r.steps),
                 KD_SAVED(r.status),
                 KD_SAVED(r.stop_body),
                 KD_SAVED(r.stop_partner),
                 KD_SAVED(r.stop_offset),
                 KD_SAVED(r.h.hi),
                 KD_SAVED(r.h.lo),
                 KD_SAVED(r.clock.hi),
                 KD_SAVED(r.clock.lo),
                 KD_SAVED(r.binding.hi),
                 KD_SAVED(r.binding.lo),
                 KD_SAVED(r.unscaled),
                 KD_SAVED(r.binding_tangent),
                 KD_SAVED(r.megno.elapsed),
                 KD_SAVED(r.megno.log_growth),
                 KD_SAVED(r.megno.log_rescaled),
                 KD_SAVED(r.megno.log_integral),
                 KD_SAVED(r.megno.megno_integral)};
  old.body_ = {KD_SAVED(r.q[0].hi), KD_SAVED(r.q[0].lo),      KD_SAVED(r.v[0].hi),
               KD_SAVED(r.v[0].lo), KD_SAVED(r.q[0].tangent), KD_SAVED(r.v[0].tangent),
               KD_SAVED(r.q[1].hi), KD_SAVED(r.q[1].lo),      KD_SAVED(r.v[1].hi),
               KD_SAVED(r.v[1].lo), KD_SAVED(r.q[1].tangent), KD_SAVED(r.v[1].tangent),
               KD_SAVED(r.q[2].hi), KD_SAVED(r.q[2].lo),      KD_SAVED(r.v[2].hi),
               KD_SAVED(r.v[2].lo), KD_SAVED(r.q[2].tangent), KD_SAVED(r.v[2].tangent),
               KD_SAVED(r.status),  KD_SAVED(r.partner),      KD_SAVED(r.stop_elapsed),
               KD_SAVED(r.least2)};
  if (!problem.megno) {
    old.member_.resize(12);
    for (const int tangents : {16, 10, 4}) {
      old.body_.erase(old.body_.begin() + tangents, old.body_.begin() + tangents + 2);
    }
  }
  return old;
}

SavedState SavedState::of(const Problem& problem, std::span<const double> records,
                          std::size_t count) {
  SavedState layout(problem);
  const auto marks = std::span(layout.closing_).subspan(slice_fields);
  if (records.size() == count * layout.length() &&
      (count == 0 || std::ranges::equal(records.last(marks.size()), marks))) {
    return layout;
  }
  // The lengths of two versions can coincide, but the first has no marks.
  if (SavedState old = first_version(problem);
      records.size() == count * old.length() && std::ranges::count(records, marks.front()) == 0) {
    return old;
  }
  throw InputError(
      fmt::format("the saved state has {} numbers where this run needs {}, or other parts; it "
                  "belongs to another run",
                  records.size(), count * layout.length()));
}

void SavedState::write(const MemberRecord& member, std::span<double> record,
                       const Slice& slice) const {
  write_fields(member_, member, record.data());
  std::ranges::copy(closing_, &record[bodies_end()]);
  record[bodies_end()] = static_cast<double>(slice.last_step);
  record[bodies_end() + 1] = slice.first_done;
}

void SavedState::write(const BodyRecord& body, std::size_t place, std::span<double> record) const {
  double* first = &record[member_.size() + place * body_length()];
  write_fields(body_, body, first);
  std::copy_n(body.transits, body.transits != nullptr ? transits_ : 0,
              std::copy_n(body.notes, notes_, first + body_.size()));
}

void SavedState::read(std::span<const double> record, MemberRecord& member) const {
  read_fields(member_, record.data(), member);
  member.least2 = std::numeric_limits<double>::infinity();
}

void SavedState::read(std::span<const double> record, std::size_t place, BodyRecord& body) const {
  const double* first = &record[member_.size() + place * body_length()];
  read_fields(body_, first, body);
  std::copy_n(first + body_.size(), notes_, body.notes);
  std::copy_n(first + body_.size() + notes_, body.transits != nullptr ? transits_ : 0,
              body.transits);
}

Slice SavedState::slice_in(std::span<const double> record) const {
  return is_first_version() ? Slice{}
                            : Slice{static_cast<std::int64_t>(record[bodies_end()]),
                                    static_cast<int>(record[bodies_end() + 1])};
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
    m.log_rescaled = m.log_growth - std::log(components::tangent_norm2(member, bodies)) / 2;
    // Y(t) so far is taken for the line from 2 that has the right mean.
    m.megno_moment = m.elapsed * (2 * m.megno_integral - m.elapsed) / 3;
  }
}

}  // namespace kickdrift::backends
