#pragma once

// A member in each lane. A lane whose member is done takes the next from the queue.

#include "kernels/cpu/job.hpp"
#include "kernels/serial_team.hpp"
#include "kernels/transfer.hpp"

namespace kickdrift::kernels {

template <class X>
KD_FN X* allocate(const CpuJob& job, std::size_t count) {
  return static_cast<X*>(job.allocate(job.host, count * sizeof(X)));
}

/// Gives bodies and their member the memory that only some programs need.
template <class T>
KD_FN void equip(const CpuJob& job, Member<T>& member, Body<T>* body, int count) {
  for (int i = 0; job.program->recalls && i < count; ++i) {
    body[i].slots = allocate<Vec3<T>>(job, max_slots);
  }
  if (job.program->watch.notes.count > 0) {
    auto* books = allocate<Notebook<LeadOf<T>>>(job, count);
    for (int i = 0; i < count; ++i) {
      body[i].book = books + i;
    }
  }
  if (job.program->forces.count > 0) {
    member.registers = allocate<T>(job, max_registers * columns_of<T>);
    auto* facts = allocate<ForceFacts<ValueOf<T>>>(job, count);
    for (int i = 0; i < count; ++i) {
      body[i].facts = facts + i;
    }
  }
}

template <class Team>
class MemberLanes {
 public:
  using T = typename Team::Number;
  using Run = int (*)(Team&, const Program&, int);

  MemberLanes(const CpuJob& job, Keeps keeps) : job_(job), program_(*job.program), keeps_(keeps) {
    if constexpr (std::is_base_of_v<ListedBodies<T>, Team>) {
      team_.body = allocate<Body<T>>(job, program_.bodies);
      team_.count = program_.bodies;
      team_.massive_count = program_.massive;
    }
    equip(job, team_.member, &team_.body[0], program_.bodies);
  }

  KD_COLD void drain(Run run) {
    for (int lane = 0; lane < width; ++lane) {
      held_[lane] = -1;
    }
    while (refill()) {
      std::int64_t limit = job_.steps_per_call;
      for (int lane = 0; lane < width; ++lane) {
        if (held_[lane] >= 0 && target(lane) - steps_[lane] < limit) {
          limit = target(lane) - steps_[lane];
        }
      }
      KD_ASSERT(limit > 0);
      const int taken = run(team_, program_, static_cast<int>(limit));
      const bool time_is_up = job_.is_time_up(job_.host);
      for (int lane = 0; lane < width; ++lane) {
        if (held_[lane] >= 0) {
          account(lane, taken, time_is_up);
        }
      }
      if (time_is_up) {
        return;
      }
    }
  }

 private:
  static constexpr int width = lanes_of<T>();
  static constexpr std::ptrdiff_t idle = -2;

  std::int64_t target(int lane) const { return job_.members[held_[lane]].target; }
  BodyRecord* bodies_of(std::ptrdiff_t member) const {
    return job_.bodies + member * program_.bodies;
  }

  /// Returns whether any lane has work.
  bool refill() {
    std::ptrdiff_t some = -1;
    for (int lane = 0; lane < width; ++lane) {
      if (held_[lane] == -1 && (held_[lane] = job_.next(job_.host)) >= 0) {
        load(lane, held_[lane]);
      }
      some = held_[lane] >= 0 ? held_[lane] : some;
    }
    for (int lane = 0; some >= 0 && lane < width; ++lane) {
      if (held_[lane] == -1) {
        // An idle lane shadows a live member, since a wild orbit would slow the whole pack.
        load(lane, some);
        set_lane(team_.member.live, lane, 0);
        held_[lane] = idle;
      }
    }
    return some >= 0;
  }

  KD_COLD void load(int lane, std::ptrdiff_t member) {
    load_member(team_.member, lane, job_.members[member]);
    load_frame(team_.member, lane, job_.members[member], keeps_.notes);
    load_force_numbers(team_.member, lane, job_.members[member].force_numbers, program_);
    for (int i = 0; i < program_.bodies; ++i) {
      load_body(team_.body[i], lane, bodies_of(member)[i], i);
      load_force_facts(team_.body[i], lane, bodies_of(member)[i], program_);
      load_notes(team_.body[i], lane, bodies_of(member)[i], keeps_.notes);
    }
    steps_[lane] = job_.members[member].steps;
  }

  void account(int lane, int taken, bool must_leave) {
    const Member<T>& m = team_.member;
    BodyRecord* bodies = bodies_of(held_[lane]);
    steps_[lane] += steps_taken(m, lane, keeps_, taken);
    if (must_leave || is_done(m, lane, keeps_, steps_[lane], target(lane))) {
      for (int i = 0; i < program_.bodies; ++i) {
        store_body(team_.body[i], lane, m, keeps_, bodies[i]);
      }
      store_member(m, lane, keeps_, steps_[lane], job_.members[held_[lane]]);
      held_[lane] = -1;
    }
  }

  Team team_{};
  const CpuJob& job_;
  const Program& program_;
  Keeps keeps_;
  std::ptrdiff_t held_[width];
  std::int64_t steps_[width];
};

template <class Stepper, class Team>
KD_COLD int run_steps(Team& __restrict team, const Program& __restrict program, int limit) {
  return Stepper::run(team, program, limit);
}

template <class Stepper, class T, class Team = SerialTeam<T, ListedBodies<T>>>
KD_FN CpuKernel across_members() {
  const auto run = [](const CpuJob& job) {
    MemberLanes<Team>(job, Keeps::of<Stepper, Team>(*job.program)).drain(run_steps<Stepper, Team>);
  };
  return {run, lanes_of<T>()};
}

}  // namespace kickdrift::kernels
