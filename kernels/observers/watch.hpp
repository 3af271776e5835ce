#pragma once

// The stop conditions. `watch` runs after every step, and only marks the bodies that may have met
// one on the way as candidates. The host then finds out whether they did, and when.

#include "kernels/observers/encounter.hpp"
#include "kernels/observers/energy.hpp"
#include "kernels/observers/escape.hpp"
#include "kernels/observers/megno.hpp"
#include "kernels/observers/notes.hpp"

namespace kickdrift::kernels {

template <class Team>
KD_FN bool follows_paths(const Program& program) {
  return Team::has_paths && program.watch.follows_paths();
}

template <class Flow, class Team, class T = typename Team::Number>
KD_PASS void take_sample(Team& team, const DeferredDrift& deferred) {
  Flow::template sample<&Body<T>::sample>(team, deferred, [](const Body<T>& b) {
    return Phase<LeadOf<T>>{leads(b.q), leads(b.v)};
  });
}

template <class Team, class T = typename Team::Number>
KD_FN void keep_sample(Team& team) {
  const int latest = team.member.latest = 1 - team.member.latest;
  team.each([&](Body<T>& b) {
    // Word by word: GCC copies the whole with a string instruction, which takes a third of a step.
    const Phase<LeadOf<T>>& s = b.sample;
    b.event->samples[latest] = {leads(s.q), leads(s.v)};
  });
}

/// Before the first step of a call.
template <class Flow, class Team>
KD_FN void begin_watch(Team& team, const Program& program) {
  if (follows_paths<Team>(program)) {
    take_sample<Flow>(team, program.before);
    keep_sample(team);
    // A partial step goes on past its candidates, whose separations may yet be taken back.
    if (program.watch.pairs && program.whole) {
      share_least_separation(team);
    }
    if constexpr (Flow::is_gravity && compiles_notes) {
      if (program.watch.notes.has_turning_points()) {
        begin_notes<Flow::has_kepler_drifts>(team, program, program.before.lag);
      }
    }
  }
}

/// A NaN or an infinity anywhere reaches this component within a step.
template <class T>
KD_FN MaskOf<T> is_lost(const Body<T>& b) {
  return !is_finite(lead(b.v.x));
}

/// Among the caller's live bodies. Zero times a number is zero only if the number is finite.
template <class Team, class T = typename Team::Number>
KD_FN MaskOf<T> is_any_lost(Team& team) {
  using L = LeadOf<T>;
  const L zero(0.0);
  L probe = zero;
  if (team.massive() == team.bodies()) {
    team.each([&](const Body<T>& b) { probe = fused(zero, lead(b.v.x), probe); });
  } else {
    team.each([&](const Body<T>& b) {
      probe = select(zero < b.alive, fused(zero, lead(b.v.x), probe), probe);
    });
  }
  return !(probe == zero);
}

template <class T>
KD_FN MaskOf<T> has_ended(const Member<T>& m) {
  return LeadOf<T>(0.0) <= m.status;
}

template <class T>
KD_FN void end_where(Member<T>& m, const MaskOf<T>& mask, Status status) {
  m.status = select(mask && !has_ended(m), code_of<LeadOf<T>>(status), m.status);
}

/// After a step of length `member.span`, in the lanes that `moved`. Returns where the time loop
/// must be left.
template <class Flow, class Team, class T = typename Team::Number>
KD_FN MaskOf<T> watch(Team& team, const Program& program, const MaskOf<T>& moved) {
  using L = LeadOf<T>;
  Member<T>& m = team.member;
  auto trigger = L(0.0) < L(0.0);
  if constexpr (has_tangent<T>) {
    update_megno(team, magnitude(program.clocked ? m.span : lead(m.h)), moved);
    if (program.watch.megno) {
      const auto chaotic = m.most_megno * m.megno.elapsed < m.megno.megno_integral;
      end_where(m, moved && chaotic, Status::megno);
      trigger = has_ended(m);
    }
  }
  if (Team::has_rare && program.watch.energy) {
    take_sample<Flow>(team, program.after);
    end_where(m, has_drifted<Flow>(team, program) && moved, Status::energy_error);
    trigger = has_ended(m);
  }
  if (follows_paths<Team>(program)) {
    team.each([](Body<T>& b) { b.event->previous_least2 = b.least2; });
    take_sample<Flow>(team, program.after);
    keep_sample(team);
    if (program.watch.escape) {
      trigger = watch_escapes<Flow>(team, moved) || trigger;
    }
    if constexpr (Flow::is_gravity) {
      if (Team::has_rare && program.forces.changes_radii) {
        follow_radii(team, program.forces);
      }
      if (program.watch.pairs) {
        trigger = watch_pairs(team, program, moved) || trigger;
      }
    }
  }
  if constexpr (Flow::is_gravity && Team::has_paths && compiles_notes) {
    if (KD_SELDOM(program.watch.notes.count > 0)) {
      if constexpr (Flow::has_kepler_drifts) {
        if (program.watch.has_only_elements() && program.after.lag != 0) {
          note_elements_alone<Flow>(team, program, moved);
          return (trigger || is_any_lost(team)) && moved;
        }
      }
      if (!program.watch.follows_paths()) {
        take_sample<Flow>(team, program.after);
      }
      const Noted<T> noted =
          take_notes<Flow::has_kepler_drifts>(team, program, program.after.lag, moved);
      end_where(m, noted.is_resolved, Status::resolved);
      trigger = trigger || noted.is_resolved || noted.needs_host;
    }
  }
  return (trigger || is_any_lost(team)) && moved;
}

/// Once the time loop has been left. A lost body may have met a stop first, so it is a candidate.
template <class Team, class T = typename Team::Number>
KD_COLD void settle(Team& team, const Program& program, const MaskOf<T>& moved) {
  using L = LeadOf<T>;
  Member<T>& m = team.member;
  const auto most = [&](int count, auto get) {
    return team.fold(count, L(0.0), get, [](const L& a, const L& b) { return greater(a, b); });
  };
  team.each([&](Body<T>& b) {
    b.candidate = select(moved && L(0.0) < b.alive && is_lost(b), L(1.0), b.candidate);
  });
  const L lost =
      most(team.massive(), [](const Body<T>& b) { return select(is_lost(b), L(1.0), L(0.0)); });
  m.status = select(moved && L(0.0) < lost, code_of<L>(Status::non_finite), m.status);
  if (program.whole) {
    m.has_candidates = most(team.bodies(), [](const Body<T>& b) { return b.candidate; });
    if (Team::has_paths && program.watch.notes.count > 0) {
      m.has_candidates = greater(m.has_candidates, has_notes_for_host(team));
    }
  }
}

}  // namespace kickdrift::kernels
