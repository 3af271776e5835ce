#include "backends/stop_finder.hpp"

#include <algorithm>
#include <utility>

#include "backends/packing.hpp"

namespace kickdrift::backends {
namespace {

/// Probes are made for about this many bodies at a time, which bounds their memory.
constexpr std::size_t bodies_per_round = 16384;

bool is_doubtful(const BodyRecord& b) {
  return b.candidate || b.unnoted;
}

void rewind_body(BodyRecord& b) {
  for (int k = 0; is_moving(b) && k < 3; ++k) {
    b.q[k] = {b.previous.q[k].hi, b.previous.q[k].lo, 0};
    b.v[k] = {b.previous.v[k].hi, b.previous.v[k].lo, 0};
  }
  b.least2 = is_moving(b) ? b.previous.least2 : b.least2;
  b.suspect = is_moving(b) ? b.previous.suspect : b.suspect;
}

}  // namespace

void rewind(const DoubtfulStep& step, Records& records) {
  MemberRecord& member = records.members[step.member];
  const auto bodies = records.bodies_of(step.member);
  std::ranges::for_each(bodies, rewind_body);
  const MemberRecord after = std::exchange(member, step.before);
  member.status = after.status;
  member.stop_offset = after.stop_offset;
  member.stop_body = after.stop_body;
  member.stop_partner = after.stop_partner;
}

void StopFinder::settle_whole_steps(const kernels::Program& program, Records& records,
                                    std::span<const std::size_t> members) {
  std::vector<DoubtfulStep> steps;
  for (const std::size_t m : members) {
    MemberRecord& member = records.members[m];
    if (!std::exchange(member.has_candidates, false)) {
      continue;
    }
    for (const BodyRecord& body : records.bodies_of(m)) {
      empty_ring(*problem_, program.watch.notes, body);
    }
    DoubtfulStep& step = steps.emplace_back(DoubtfulStep{m, member});
    KD_ASSERT(member.steps > 0);
    step.before.steps -= 1;
    step.before.clock = step.before.steps > 0 ? wide_sum(member.clock, -member.last_span)
                                              : first_clock(*problem_, member);
    step.from = program.before.lag != 0 ? -member.h.hi : 0;
    step.to =
        program.clocked ? member.last_span : (program.span - program.before.lag) * member.h.hi;
  }
  settle(program, steps, records);
}

void StopFinder::settle(const kernels::Program& program, std::span<DoubtfulStep> steps,
                        Records& records) {
  while (!steps.empty()) {
    std::vector<Probe> probes;
    std::vector<std::size_t> first_probe = {0};
    std::size_t count = 0;
    for (std::size_t size = 0; count < steps.size() && size < bodies_per_round; ++count) {
      DoubtfulStep& step = steps[count];
      const auto bodies = records.bodies_of(step.member);
      // Massless bodies and forces change it, so find it again.
      if (program.massive < std::ssize(bodies) || program.forces.count > 0) {
        step.before.binding = kernels::infinity;
      }
      const auto massive = bodies.first(program.massive);
      const bool any_massive = std::ranges::any_of(massive, is_doubtful);
      for (int b = -1; program.watch.follows_paths() && b < std::ssize(bodies); ++b) {
        if (b < 0 ? any_massive : b >= program.massive && is_doubtful(bodies[b])) {
          size += probes.emplace_back(make_probe(program, step, bodies, b)).bodies.size();
        }
      }
      first_probe.push_back(probes.size());
    }
    std::vector<Probe*> of_massive;
    std::vector<Probe*> of_massless;
    for (Probe& probe : probes) {
      (probe.body < 0 ? of_massive : of_massless).push_back(&probe);
    }
    // What ends a member also ends the scans of its massless bodies.
    for (const bool is_massive : {true, false}) {
      search(program, is_massive ? of_massive : of_massless);
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = first_probe[i]; k < first_probe[i + 1]; ++k) {
          const Probe& lead = probes[first_probe[i]];
          if ((probes[k].body < 0) == is_massive) {
            begin_scan(program, steps[i], lead.body < 0 ? lead.stop : std::nullopt, probes[k]);
          }
        }
      }
      scan(program, is_massive ? of_massive : of_massless);
    }
    std::vector<Probe*> deserted;
    for (std::size_t i = 0; i < count; ++i) {
      const auto own =
          std::span(probes).subspan(first_probe[i], first_probe[i + 1] - first_probe[i]);
      const auto massless = records.bodies_of(steps[i].member).subspan(program.massive);
      if (const auto last = last_stop(own, massless); last && own[0].body < 0 && own[0].scan) {
        begin_scan(program, steps[i], last, *deserted.emplace_back(own.data()));
      }
    }
    scan(program, deserted);
    fetch_last_states(program, of_massless);
    for (std::size_t i = 0; i < count; ++i) {
      apply(program, steps[i],
            std::span(probes).subspan(first_probe[i], first_probe[i + 1] - first_probe[i]),
            records);
    }
    steps = steps.subspan(count);
  }
}

StopFinder::Probe StopFinder::make_probe(const kernels::Program& program, const DoubtfulStep& step,
                                         std::span<const BodyRecord> bodies, int body) const {
  // With a shared step, the massless bodies bear on where the massive ones end.
  const auto needed = body < 0 && program.clocked ? bodies : bodies.first(program.massive);
  std::vector<BodyRecord> own(needed.begin(), needed.end());
  for (int i = 0; i < std::ssize(own); ++i) {
    own[i].candidate = own[i].candidate && body < 0 && i < program.massive;
  }
  if (body >= 0) {
    own.push_back(bodies[body]);
  }
  std::ranges::for_each(own, rewind_body);
  const double roundoff = std::max(unit_roundoff(problem_->precision), 0x1p-53);
  std::vector<BodyRecord> grown = program.forces.changes_radii ? own : std::vector<BodyRecord>();
  for (std::size_t i = 0; const Growth growth : growths_at(program, step.before, grown, 0)) {
    grown[i++].radius += growth.radius;
  }
  StopSearch search(conditions_of(program, step.before, grown.empty() ? own : grown), step.from,
                    step.to, schedule_.is_before(0, 1) ? 1 : -1, roundoff, !program.clocked);
  return {body, step.before, std::move(own), std::move(search)};
}

std::vector<Growth> StopFinder::growths_at(const kernels::Program& program,
                                           const MemberRecord& member,
                                           std::span<const BodyRecord> bodies,
                                           double offset) const {
  return program.forces.changes_bodies
             ? growths(program.forces, member, bodies, wide_sum(schedule_.elapsed(member), offset))
             : std::vector<Growth>();
}

System<long double> StopFinder::system_in(const kernels::Program& program, const Records& records,
                                          std::size_t i) const {
  System<long double> system;
  read_states(*problem_, records.bodies_of(i), program.massive, system);
  if (records.members[i].status == Status::non_finite) {
    std::ranges::for_each(system.bodies, [](auto& b) { b.q[0] = NAN; });
  }
  return system;
}

Records StopFinder::states_at(std::span<Probe* const> probes,
                              std::span<const std::optional<Wide>> offsets) {
  Records records;
  records.members.reserve(probes.size());
  records.bodies.reserve(probes.size() * probes[0]->bodies.size());
  for (const Probe* probe : probes) {
    records.members.push_back(probe->member);
    records.bodies.insert(records.bodies.end(), probe->bodies.begin(), probe->bodies.end());
  }
  partial_stepper_->run(records, offsets, false);
  return records;
}

void StopFinder::search(const kernels::Program& program, std::vector<Probe*> probes) {
  const auto is_over = [](const Probe* probe) { return !probe->search.wanted(); };
  for (std::erase_if(probes, is_over); !probes.empty(); std::erase_if(probes, is_over)) {
    std::vector<std::optional<Wide>> offsets;
    offsets.reserve(probes.size());
    for (const Probe* probe : probes) {
      offsets.emplace_back(probe->search.wanted());
    }
    const Records records = states_at(probes, offsets);
#pragma omp parallel for num_threads(threads_) if (probes.size() > 256)
    for (std::size_t i = 0; i < probes.size(); ++i) {
      Moment moment = {offsets[i]->hi, system_in(program, records, i), {}};
      if (is_gravity(*problem_)) {
        moment.centre = moment.system.centre();
      }
      const Probe& probe = *probes[i];
      std::ranges::transform(growths_at(program, probe.member, probe.bodies, moment.offset),
                             growths_at(program, probe.member, probe.bodies, 0),
                             std::back_inserter(moment.swelling),
                             [](Growth now, Growth then) { return now.radius - then.radius; });
      probes[i]->search.add(std::move(moment));
      probes[i]->stop = probe.search.stop();
    }
  }
}

/// Of the last massless body, if all stop within the step. That ends their member.
std::optional<Stop> StopFinder::last_stop(std::span<const Probe> probes,
                                          std::span<const BodyRecord> massless) const {
  std::optional<Stop> last;
  std::ptrdiff_t stopped = 0;
  for (const Probe& probe : probes) {
    if (probe.body >= 0 && probe.stop) {
      last = last && schedule_.is_before(probe.stop->offset, last->offset) ? last : probe.stop;
      ++stopped;
    }
  }
  return last && stopped == std::ranges::count_if(massless, is_moving) ? last : std::nullopt;
}

void StopFinder::begin_scan(const kernels::Program& program, const DoubtfulStep& step,
                            const std::optional<Stop>& end, Probe& probe) const {
  const int first = probe.body < 0 ? 0 : program.massive;
  const int count = probe.body < 0 ? program.massive : 1;
  if (std::ranges::none_of(std::span(probe.bodies).subspan(first, count), &BodyRecord::unnoted)) {
    return;
  }
  double to = step.to;
  for (const std::optional<Stop>& stop : {end, probe.stop}) {
    to = stop && schedule_.is_before(stop->offset, to) ? stop->offset : to;
  }
  probe.scan.emplace(program.watch.notes, probe.member, probe.bodies, first, first + count,
                     schedule_.elapsed(probe.member), step.from * program.before.lag, to);
}

void StopFinder::scan(const kernels::Program& program, std::vector<Probe*> probes) {
  std::erase_if(probes, [](const Probe* probe) { return !probe->scan; });
  while (!probes.empty()) {
    std::vector<Probe*> askers;
    std::vector<std::optional<Wide>> offsets;
    std::erase_if(probes, [&](Probe* probe) {
      const std::vector<double>& wanted = probe->scan->attempt();
      askers.insert(askers.end(), wanted.size(), probe);
      offsets.insert(offsets.end(), wanted.begin(), wanted.end());
      probe->stop = wanted.empty() && probe->scan->stop() ? probe->scan->stop() : probe->stop;
      return wanted.empty();
    });
    for (std::size_t first = 0, count = 0; first < askers.size(); first += count) {
      count = std::min(askers.size() - first, 1 + bodies_per_round / askers[0]->bodies.size());
      const Records records = states_at(std::span(askers).subspan(first, count),
                                        std::span(offsets).subspan(first, count));
      for (std::size_t i = 0; i < count; ++i) {
        Probe& probe = *askers[first + i];
        const double offset = offsets[first + i]->hi;
        System<long double> system = system_in(program, records, i);
        for (std::size_t b = 0;
             const Growth growth : growths_at(program, probe.member, probe.bodies, offset)) {
          system.bodies[b++].mu += growth.mu;
        }
        probe.scan->add(offset, std::move(system));
      }
    }
  }
}

void StopFinder::keep_notes(const kernels::Program& program, const Probe& probe,
                            std::span<BodyRecord> bodies) const {
  for (const StepScan::Noted& noted : probe.scan->noted()) {
    BodyRecord& b = bodies[probe.body < 0 ? noted.body : probe.body];
    std::ranges::copy(noted.notes, b.notes);
    b.unnoted = false;
    for (const kernels::Transit& transit : noted.transits) {
      add_transit(program.watch.notes, b.notes, 0, transit);
      empty_ring(*problem_, program.watch.notes, b);
    }
  }
}

/// Leaves in the probes of massless bodies that stop their physical state at that moment.
void StopFinder::fetch_last_states(const kernels::Program& program, std::vector<Probe*> probes) {
  std::erase_if(probes, [](const Probe* probe) { return !probe->stop; });
  if (probes.empty()) {
    return;
  }
  std::vector<std::optional<Wide>> offsets;
  offsets.reserve(probes.size());
  for (const Probe* probe : probes) {
    offsets.emplace_back(probe->stop->offset);
  }
  const Records records = states_at(probes, offsets);
  with_host_arithmetic(problem_->precision, [&]<class Real>(Real) {
    System<Real> system;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      read_states(*problem_, records.bodies_of(i), program.massive, system);
      if (const int partner = probes[i]->stop->condition.partner; partner >= 0) {
        probes[i]->bodies.back().impact_speed =
            static_cast<double>(norm(system.bodies.back().v - system.bodies[partner].v));
      }
      for (int k = 0; k < 3; ++k) {
        probes[i]->bodies.back().q[k] =
            to_coordinate(system.bodies.back().q[k], Precision::double_);
        probes[i]->bodies.back().v[k] =
            to_coordinate(system.bodies.back().v[k], Precision::double_);
      }
    }
  });
}

void StopFinder::apply(const kernels::Program& program, DoubtfulStep& step,
                       std::span<const Probe> probes, Records& records) const {
  MemberRecord& member = records.members[step.member];
  const auto bodies = records.bodies_of(step.member);
  const auto massless = bodies.subspan(program.massive);
  std::optional<Stop> end;
  std::optional<double> latest;  // Of the massless bodies' stops.
  const auto stop_alone = [&](BodyRecord& b, Status status, double offset) {
    b.status = status;
    b.stop_elapsed = wide_sum(schedule_.elapsed(step.before), offset).hi;
    latest = latest && schedule_.is_before(offset, *latest) ? latest : offset;
  };
  for (const Probe& probe : probes) {
    const std::optional<Stop>& stop = probe.stop;
    if (probe.scan) {
      keep_notes(program, probe, bodies);
    }
    for (BodyRecord& b :
         probe.body < 0 ? bodies.first(program.massive) : bodies.subspan(probe.body, 1)) {
      b.least2 = b.candidate ? std::min(b.previous.least2, probe.search.least2()) : b.least2;
    }
    if (probe.body < 0) {
      end = stop;
    } else if (stop && !(end && schedule_.is_before(end->offset, stop->offset))) {
      BodyRecord& b = bodies[probe.body];
      std::ranges::copy(probe.bodies.back().q, b.q);
      std::ranges::copy(probe.bodies.back().v, b.v);
      b.partner = stop->condition.partner;
      b.suspect = b.previous.suspect;
      b.impact_speed = probe.bodies.back().impact_speed;
      stop_alone(b, stop->condition.status, stop->offset);
    }
  }
  bool any_lost = false;
  for (BodyRecord& b : bodies) {
    if (std::exchange(b.candidate, false) && program.whole && !end && b.mu.hi == 0 &&
        member.status != Status::non_finite && is_moving(b) && !std::isfinite(b.v[0].hi)) {
      stop_alone(b, Status::non_finite, step.to);
      any_lost = true;
    }
  }

  step.stopped = end || latest;
  if (latest) {
    member.binding = kernels::infinity;  // The time transformation has lost a term.
  }
  if (latest && std::ranges::none_of(massless, is_moving) && !(end && end->offset == *latest)) {
    member.status = Status::finished;
    member.stop_offset = any_lost ? 0 : *latest;
    if (!any_lost) {
      rewind(step, records);
    }
  } else if (end) {
    member.status = end->condition.status;
    member.stop_offset = end->offset;
    member.stop_body = end->condition.body;
    member.stop_partner = end->condition.partner;
    rewind(step, records);
  }
}

}  // namespace kickdrift::backends
