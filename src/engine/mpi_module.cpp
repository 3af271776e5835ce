#include "engine/mpi_module.hpp"

#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace kickdrift {
namespace {

/// A message is its length, then its parts: MPI counts in `int`, and `spare_` must hold one.
constexpr std::uint64_t part_bytes = 1 << 20;
constexpr int length_tag = 0;
constexpr int part_tag = 1;

int next_part(std::uint64_t remaining) {
  return static_cast<int>(std::min(part_bytes, remaining));
}

std::vector<int> count_ranks_on_cores(MPI_Comm machine) {
  std::vector<int> own(CPU_SETSIZE);
  if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0) {
    for (int core = 0; core < CPU_SETSIZE; ++core) {
      own[core] = CPU_ISSET(core, &cores) ? 1 : 0;
    }
  }
  std::vector<int> ranks(own.size());
  MPI_Allreduce(own.data(), ranks.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    ranks[core] *= own[core];
  }
  std::erase(ranks, 0);
  return ranks;
}

class WorldLink final : public MpiLink {
 public:
  explicit WorldLink(MPI_Comm world) : world_(world) {
    MPI_Comm_set_errhandler(world_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(world_, &rank);
    MPI_Comm_size(world_, &size);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(world_, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank);
    MPI_Comm_size(machine, &local_size);
    ranks_on_cores = count_ranks_on_cores(machine);
    MPI_Comm_free(&machine);
  }

  ~WorldLink() override { MPI_Comm_free(&world_); }

  void send(int to, const std::vector<std::byte>& message) override {
    const std::uint64_t length = message.size();
    MPI_Send(&length, 1, MPI_UINT64_T, to, length_tag, world_);
    for (std::uint64_t at = 0; at < length; at += part_bytes) {
      MPI_Send(message.data() + at, next_part(length - at), MPI_BYTE, to, part_tag, world_);
    }
  }

  int poll(std::vector<std::byte>& message) override {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, length_tag, world_, &arrived, &status);
    if (arrived == 0) {
      return -1;
    }
    const int sender = status.MPI_SOURCE;
    std::uint64_t length = 0;
    MPI_Recv(&length, 1, MPI_UINT64_T, sender, length_tag, world_, MPI_STATUS_IGNORE);
    try {
      message.resize(length);
    } catch (const std::bad_alloc&) {
      message.clear();
    }
    for (std::uint64_t at = 0; at < length; at += part_bytes) {
      MPI_Recv(message.empty() ? spare_.data() : message.data() + at, next_part(length - at),
               MPI_BYTE, sender, part_tag, world_, MPI_STATUS_IGNORE);
    }
    return sender;
  }

 private:
  MPI_Comm world_;
  /// Takes a message that finds no memory, whose sender would otherwise wait for ever.
  std::vector<std::byte> spare_ = std::vector<std::byte>(part_bytes);
};

bool finalized() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void finalize_once() {
  if (!finalized()) {
    MPI_Finalize();
  }
}

}  // namespace

MpiLink* kickdrift_open_mpi_link(const char** obstacle) {
  const auto refuse = [&](const char* reason) -> MpiLink* {
    *obstacle = reason;
    return nullptr;
  };
  if (finalized()) {
    return refuse("this program has finalized MPI, which cannot start twice. Finalize it later");
  }
  int started = 0;
  int threading = 0;
  MPI_Initialized(&started);
  if (started == 0) {
    // The thread that starts MPI must finalize it, and only the main one lasts until the exit.
    if (gettid() != getpid()) {
      return refuse(
          "kickdrift starts MPI only on the main thread. Call run there, or start MPI "
          "yourself with MPI_THREAD_SERIALIZED");
    }
    if (MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading) != MPI_SUCCESS) {
      return refuse("MPI failed to start. Check its installation");
    }
    // Not before the exit, since a program may run several sweeps.
    std::atexit(finalize_once);
  }
  MPI_Query_thread(&threading);
  if (threading < MPI_THREAD_SERIALIZED) {
    return refuse(started == 0 ? "this MPI lacks MPI_THREAD_SERIALIZED. Use another"
                               : "this program started MPI without MPI_THREAD_SERIALIZED. Ask "
                                 "MPI_Init_thread for it");
  }
  // A copy, so that a program's own messages cannot mix with these. Errors on the original are
  // returned if the program asked for that.
  MPI_Comm world = MPI_COMM_NULL;
  if (MPI_Comm_dup(MPI_COMM_WORLD, &world) != MPI_SUCCESS) {
    return refuse("MPI cannot make another communicator. Free some");
  }
  return new WorldLink(world);
}

}  // namespace kickdrift
