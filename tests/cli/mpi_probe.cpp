// Two ranks: the second sends messages of the given lengths, and the first, with little memory to
// spare, prints what it makes of each. After the word "start", the first runs a command instead.

#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <string>

#include "engine/mpi_link.hpp"

namespace {

/// The period is prime, so that a misplaced part shows.
std::vector<std::byte> pattern(std::size_t length) {
  std::vector<std::byte> bytes(length);
  for (std::size_t at = 0; at < length; ++at) {
    bytes[at] = static_cast<std::byte>(at % 251);
  }
  return bytes;
}

void allow_more_memory(rlim_t bytes) {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  limit.rlim_cur = pages * sysconf(_SC_PAGESIZE) + bytes;
  setrlimit(RLIMIT_AS, &limit);
}

int execute(char** command) {
  pid_t child = 0;
  int status = 0;
  const bool ended = posix_spawn(&child, command[0], nullptr, nullptr, command, environ) == 0 &&
                     waitpid(child, &status, 0) == child;
  return ended && status == 0 ? 0 : 1;
}

}  // namespace

int main(int count, char** lengths) {
  const auto link = kickdrift::join_mpi_job();
  if (count > 2 && std::string(lengths[1]) == "start") {
    return link->rank == 0 ? execute(lengths + 2) : 0;
  }
  if (link->rank == 0) {
    allow_more_memory(32 << 20);
  }
  std::vector<std::byte> message;
  for (int i = 1; i < count; ++i) {
    const std::size_t length = std::stoull(lengths[i]);
    if (link->rank > 0) {
      link->send(0, pattern(length));
      continue;
    }
    while (link->poll(message) < 0) {
      usleep(1000);
    }
    fmt::print("{} ", message.empty() ? "dropped" : message == pattern(length) ? "whole" : "wrong");
  }
}
