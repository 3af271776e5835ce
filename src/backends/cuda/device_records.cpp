#include "backends/cuda/device_records.hpp"

#include <algorithm>
#include <cstddef>

#include "kernels/cuda/tiled.hpp"

namespace kickdrift::backends {
namespace {

/// Up to this many bodies make one row, so that each body's constants cross once.
constexpr std::size_t most_bodies_in_a_row = 8;
static_assert(most_bodies_in_a_row * sizeof(BodyRecord) / 8 <= kernels::Selection::most_columns);

struct ByteRange {
  std::size_t begin = 0;
  std::size_t end = 0;
};

ByteRange member_range(Fields fields) {
  constexpr std::size_t state_end = offsetof(MemberRecord, softening2);
  return fields == Fields::all     ? ByteRange{0, sizeof(MemberRecord)}
         : fields == Fields::aim   ? ByteRange{offsetof(MemberRecord, target), state_end}
         : fields == Fields::state ? ByteRange{0, state_end}
                                   : ByteRange{};
}

std::vector<ByteRange> body_ranges(Fields fields, int notes) {
  constexpr std::size_t state_end = offsetof(BodyRecord, previous);
  const ByteRange noted = {offsetof(BodyRecord, notes),
                           offsetof(BodyRecord, notes) + notes * sizeof(double)};
  using Ranges = std::vector<ByteRange>;
  return fields == Fields::all     ? Ranges{{0, noted.end}}
         : fields == Fields::state ? Ranges{{0, state_end}, noted}
         : fields == Fields::previous
             ? Ranges{{state_end, state_end + sizeof(kernels::PreviousBody)}}
             : Ranges{};
}

template <class Record>
kernels::Selection select(Record* table, std::size_t per_member,
                          const std::vector<ByteRange>& ranges) {
  const std::size_t per_row = per_member <= most_bodies_in_a_row ? per_member : 1;
  kernels::Selection selection{};
  selection.table = reinterpret_cast<std::uint64_t*>(table);
  selection.rows_per_member = per_member / per_row;
  selection.row_words = per_row * sizeof(Record) / 8;
  for (std::size_t record = 0; record < per_row; ++record) {
    for (const ByteRange range : ranges) {
      for (std::size_t byte = range.begin; byte < range.end; byte += 8) {
        selection.words[selection.columns++] = (record * sizeof(Record) + byte) / 8;
      }
    }
  }
  return selection;
}

void check_cub(cudaError_t error) {
  if (error != cudaSuccess) {
    // After a failed kernel CUB finds no current device, and would blame that.
    check_cuda(cudaStreamSynchronize(own_stream()), "running a kernel");
    check_cuda(error, "sorting its members");
  }
}

std::size_t scratch_bytes_for(int count) {
  kernels::Scratch partition;
  kernels::Scratch sum;
  check_cub(
      partition_members(partition, nullptr, {}, nullptr, count, nullptr, nullptr, own_stream()));
  check_cub(sum_travel(sum, nullptr, nullptr, count, false, nullptr, own_stream()));
  return std::max(partition.bytes, sum.bytes);
}

}  // namespace

Extents::Extents(const kernels::Program& program, std::size_t count)
    : members(count),
      bodies(count * program.bodies),
      force_numbers(count * program.forces.numbers),
      tape_words(program.forces.tape_length + program.forces.spline_length),
      work(is_large(program) ? tiled_bytes(program, count) : 0),
      notes(program.watch.notes.count) {}

std::size_t Extents::bytes() const {
  return members * (sizeof(MemberRecord) + 2 * sizeof(int)) + bodies * sizeof(BodyRecord) +
         force_numbers * sizeof(Wide) + 8 * tape_words + work;
}

bool Extents::holds(const Extents& other) const {
  return members >= other.members && bodies >= other.bodies &&
         force_numbers >= other.force_numbers && tape_words >= other.tape_words &&
         work >= other.work && notes == other.notes;
}

DeviceRecords::DeviceRecords(const Extents& extents, int threads, Traffic& traffic)
    : extents_(extents),
      members_(extents.members),
      bodies_(extents.bodies),
      force_numbers_(extents.force_numbers),
      tape_(extents.tape_words),
      work_(extents.work),
      due_(extents.members),
      spare_list_(extents.members),
      result_(1),
      scratch_bytes_(scratch_bytes_for(static_cast<int>(extents.members))),
      scratch_(scratch_bytes_),
      channel_(extents.bytes() / 8, threads, traffic) {}

/// A launch that was refused may leave earlier ones in the queue.
DeviceRecords::~DeviceRecords() {
  cudaStreamSynchronize(own_stream());
}

template <class Move>
void DeviceRecords::each_table(const Stretch& stretch, Fields fields, std::span<const int> listed,
                               Move move) {
  const bool is_everyone = listed.size() == stretch.members.size();
  if (!is_everyone) {
    channel_.send(listed.data(), spare_list_.data(), listed.size_bytes());
  }
  const auto move_table = [&](kernels::Selection host, void* device) {
    host.members = is_everyone ? nullptr : listed.data();
    host.rows = listed.size() * host.rows_per_member;
    if (host.columns > 0) {
      move(Mirrored{host, static_cast<std::uint64_t*>(device),
                    is_everyone ? nullptr : spare_list_.data()});
    }
  };
  const std::size_t each = stretch.bodies.size() / stretch.members.size();
  move_table(select(stretch.members.data(), 1, {member_range(fields)}), members_.data());
  move_table(select(stretch.bodies.data(), each, body_ranges(fields, extents_.notes)),
             bodies_.data());
}

void DeviceRecords::send(const Stretch& from, Fields fields, std::span<const int> listed) {
  each_table(from, fields, listed, [&](const Mirrored& columns) { channel_.send(columns); });
}

void DeviceRecords::fetch(const Stretch& to, Fields fields, std::span<const int> listed) {
  each_table(to, fields, listed, [&](const Mirrored& columns) { channel_.fetch(columns); });
}

void DeviceRecords::send_forces(const Stretch& from, const kernels::ForceProgram& forces) {
  const int each = forces.numbers;
  if (each == 0) {
    return;
  }
  channel_.send(forces.tape, tape_.data(), forces.tape_length * sizeof(kernels::Instruction));
  channel_.send(forces.splines, tape_.data() + forces.tape_length,
                forces.spline_length * sizeof(double));
  std::vector<Wide> numbers;
  for (const MemberRecord& member : from.members) {
    numbers.insert(numbers.end(), member.force_numbers, member.force_numbers + each);
  }
  kernels::Selection host = select(numbers.data(), 1, {{0, each * sizeof(Wide)}});
  host.row_words = host.columns;
  host.rows = from.members.size();
  channel_.send({host, reinterpret_cast<std::uint64_t*>(force_numbers_.data()), nullptr});
}

void DeviceRecords::add_due(std::span<const int> listed) {
  channel_.send(listed.data(), due_.data() + due_count_, listed.size_bytes());
  due_count_ += static_cast<int>(listed.size());
}

int DeviceRecords::put_first(kernels::Front front) {
  kernels::Scratch scratch = {scratch_.data(), scratch_bytes_};
  int* found = reinterpret_cast<int*>(result_.data());
  check_cub(partition_members(scratch, members_.data(), front, due_.data(), due_count_,
                              spare_list_.data(), found, own_stream()));
  std::swap(due_, spare_list_);
  int count = 0;
  channel_.fetch(found, &count, sizeof count);
  return count;
}

std::vector<int> DeviceRecords::take_from(int first) {
  std::vector<int> taken(due_count_ - first);
  channel_.fetch(due_.data() + first, taken.data(), taken.size() * sizeof(int));
  due_count_ = first;
  std::sort(taken.begin(), taken.end());
  return taken;
}

Headway DeviceRecords::headway(bool clocked) {
  kernels::Scratch scratch = {scratch_.data(), scratch_bytes_};
  check_cub(sum_travel(scratch, members_.data(), due_.data(), due_count_, clocked, result_.data(),
                       own_stream()));
  kernels::Travel sum;
  channel_.fetch(result_.data(), &sum, sizeof sum);
  return {static_cast<std::int64_t>(sum.steps), sum.elapsed};
}

void DeviceRecords::point(kernels::Launch& launch) const {
  launch.members = members_.data();
  launch.bodies = bodies_.data();
  launch.force_numbers = force_numbers_.data();
  kernels::ForceProgram& forces = launch.program.forces;
  forces.tape = reinterpret_cast<const kernels::Instruction*>(tape_.data());
  forces.splines = reinterpret_cast<const double*>(tape_.data() + forces.tape_length);
  launch.due = due_.data();
  launch.count = due_count_;
}

}  // namespace kickdrift::backends
