#include "backends/chunks.hpp"

#include <algorithm>

namespace kickdrift::backends {
namespace {

/// Of a member's chunks, the one that went on longest tells how the massive bodies fared.
bool outlasts(const MemberRecord& a, const MemberRecord& b) {
  const bool a_ran_out = a.status == Status::finished;
  const bool b_ran_out = b.status == Status::finished;
  return a_ran_out != b_ran_out ? b_ran_out : a.steps > b.steps;
}

}  // namespace

bool Chunker::advance(const Routine& routine, Records& records, const Interrupt& interrupt) {
  const kernels::Program& program = routine.program;
  const int largest = is_separable(program) ? launcher_->chunk_size(program) : 0;
  if (largest == 0 || program.bodies - program.massive <= largest) {
    return launcher_->advance(routine, records, interrupt);
  }
  while (true) {
    if (!slice_) {
      length_.regroup([&] { cut(program, records, largest); });
    }
    if (slice_->owner.empty()) {
      slice_.reset();
      return true;
    }
    Routine narrow = routine;
    narrow.program.bodies = program.massive + slice_->size;
    if (!length_.step([&] { return launcher_->advance(narrow, slice_->chunks, interrupt); })) {
      return false;
    }
    length_.regroup([&] { join(program, *slice_, records); });
    slice_.reset();
    length_.end_slice();
    if (interrupt && interrupt()) {
      return false;
    }
  }
}

void Chunker::cut(const kernels::Program& program, const Records& records, int largest) {
  Slice& slice = slice_.emplace(Slice{});
  std::vector<std::vector<int>> living(records.members.size());
  std::size_t most = 1;
  for (std::size_t m = 0; m < living.size(); ++m) {
    for (int i = program.massive; is_due(records.members[m]) && i < program.bodies; ++i) {
      if (records.bodies[m * program.bodies + i].status == Status::pending) {
        living[m].push_back(i);
      }
    }
    most = std::max(most, living[m].size());
  }
  slice.size = static_cast<int>(std::min<std::size_t>(most, largest));
  for (std::size_t m = 0; m < living.size(); ++m) {
    if (is_due(records.members[m])) {
      const std::size_t chunks =
          std::max<std::size_t>(1, (living[m].size() + slice.size - 1) / slice.size);
      living[m].resize(chunks * slice.size, -1);
      slice.owner.insert(slice.owner.end(), chunks, m);
      slice.source.insert(slice.source.end(), living[m].begin(), living[m].end());
    }
  }

  slice.chunks.bodies.reserve(slice.owner.size() * (program.massive + slice.size));
  auto source = slice.source.begin();
  for (const std::size_t m : slice.owner) {
    MemberRecord& chunk = slice.chunks.members.emplace_back(records.members[m]);
    chunk.target = chunk.steps + std::min(chunk.target - chunk.steps, length_.steps());
    const BodyRecord* bodies = &records.bodies[m * program.bodies];
    auto& list = slice.chunks.bodies;
    list.insert(list.end(), bodies, bodies + program.massive);
    // A spare place holds a stopped copy of the body before it, which keeps `inner` in order.
    BodyRecord spare = bodies[program.massive];
    for (int i = 0; i < slice.size; ++i, ++source) {
      if (*source < 0) {
        spare = i > 0 ? list.back() : spare;
        spare.status = Status::finished;
        spare.candidate = false;
      }
      list.push_back(*source < 0 ? spare : bodies[*source]);
    }
  }
}

void Chunker::join(const kernels::Program& program, const Slice& slice, Records& records) {
  const std::size_t stride = program.massive + slice.size;
  std::size_t best = 0;
  double least2 = 0;
  for (std::size_t c = 0; c < slice.owner.size(); ++c) {
    const std::size_t m = slice.owner[c];
    BodyRecord* bodies = &records.bodies[m * program.bodies];
    if (c == 0 || slice.owner[c - 1] != m) {
      best = c;
      least2 = records.members[m].least2;
    } else if (outlasts(slice.chunks.members[c], slice.chunks.members[best])) {
      best = c;
    }
    for (int i = 0; i < slice.size; ++i) {
      if (const int source = slice.source[c * slice.size + i]; source >= 0) {
        bodies[source] = slice.chunks.bodies[c * stride + program.massive + i];
        least2 = std::min(least2, bodies[source].least2);
      }
    }
    if (c + 1 == slice.owner.size() || slice.owner[c + 1] != m) {
      std::copy_n(&slice.chunks.bodies[best * stride], program.massive, bodies);
      const std::int64_t target = records.members[m].target;
      records.members[m] = slice.chunks.members[best];
      records.members[m].target = target;
      records.members[m].least2 = least2;
    }
  }
}

}  // namespace kickdrift::backends
