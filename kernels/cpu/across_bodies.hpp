#pragma once

// One member at a time, its bodies across the lanes.

#include "kernels/cpu/lane_team.hpp"

namespace kickdrift::kernels {

template <class T>
class BodyLanes {
 public:
  using Team = LaneTeam<T>;
  using Run = int (*)(Team&, const Program&, int);

  BodyLanes(const CpuJob& job, Keeps keeps) : job_(job), program_(*job.program), keeps_(keeps) {
    team_.count = program_.bodies;
    team_.massive_count = program_.massive;
    team_.packs = (program_.bodies + width - 1) / width;
    team_.threads = job.threads;
    team_.pack = allocate<Body<T>>(job, team_.packs);
    equip(job, team_.member, team_.pack, team_.packs);
    team_.inner = inner_ = allocate<int>(job, team_.packs * width);
    using Word = typename Team::Word;
    // The extra pack holds the last prefix, and keeps columns out of each other's cache sets.
    team_.stride = static_cast<std::size_t>(team_.packs + 1) * width;
    team_.board = allocate<Word>(job, Team::board_width * team_.stride);
    team_.prefixes = allocate<Word>(job, Team::board_width * team_.stride);
  }

  KD_PASS void drain(Run run) {
    bool time_is_up = false;
    for (std::ptrdiff_t member = 0; !time_is_up && (member = job_.next(job_.host)) >= 0;) {
      MemberRecord& record = job_.members[member];
      BodyRecord* bodies = job_.bodies + member * program_.bodies;
      const Member<T>& m = team_.member;
      load(record, bodies);
      std::int64_t steps = record.steps;
      do {
        const std::int64_t left = record.target - steps;
        const int limit = left < job_.steps_per_call ? static_cast<int>(left) : job_.steps_per_call;
        steps += steps_taken(m, 0, keeps_, run(team_, program_, limit));
        time_is_up = job_.is_time_up(job_.host);
      } while (!time_is_up && !is_done(m, 0, keeps_, steps, record.target));
      for (int i = 0; i < program_.bodies; ++i) {
        store_body(team_.pack[i / width], i % width, m, keeps_, bodies[i]);
      }
      store_member(m, 0, keeps_, steps, record);
    }
  }

 private:
  static constexpr int width = Team::width;

  void load(const MemberRecord& record, const BodyRecord* bodies) {
    for (int lane = 0; lane < width; ++lane) {
      load_member(team_.member, lane, record);
      load_frame(team_.member, lane, record, keeps_.notes);
      load_force_numbers(team_.member, lane, record.force_numbers, program_);
    }
    for (int i = 0; i < team_.packs * width; ++i) {
      // Spare lanes shadow the last body, but count as stopped.
      const BodyRecord& body = bodies[i < program_.bodies ? i : program_.bodies - 1];
      load_body(team_.pack[i / width], i % width, body,
                i < program_.bodies ? i : program_.bodies - 1);
      load_force_facts(team_.pack[i / width], i % width, body, program_);
      load_notes(team_.pack[i / width], i % width, body, keeps_.notes);
      inner_[i] = body.inner;
      if (i >= program_.bodies) {
        set_lane(team_.pack[i / width].alive, i % width, 0);
      }
    }
  }

  Team team_{};
  const CpuJob& job_;
  const Program& program_;
  Keeps keeps_;
  int* inner_;
};

template <class Stepper, class T>
KD_FN CpuKernel across_bodies() {
  const auto run = [](const CpuJob& job) {
    BodyLanes<T>(job, Keeps::of<Stepper, LaneTeam<T>>(*job.program))
        .drain(run_steps<Stepper, LaneTeam<T>>);
  };
  return {run, lanes_of<T>()};
}

}  // namespace kickdrift::kernels
