#include "cli/mpi_start.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <string_view>
#include <tuple>

#include "engine/mpi_link.hpp"

namespace kickdrift::cli {
namespace {

/// A byte comes when the start is over; the pipe closes without one if the process dies first.
/// After a fork, this may make only system calls.
[[noreturn]] void watch_start(int pipe) {
  const auto say = [](std::string_view text) {
    std::ignore = write(STDERR_FILENO, text.data(), text.size());
  };
  std::signal(SIGTERM, SIG_IGN);
  constexpr int patience_milliseconds = 5000;
  if (pollfd news{pipe, POLLIN, 0}; poll(&news, 1, patience_milliseconds) == 0) {
    say("kickdrift: waiting: not every rank of this MPI job has started kickdrift yet. If the "
        "others run something else, they never will: stop this, and add --no-mpi\n");
  }
  if (char byte = 0; read(pipe, &byte, 1) == 0) {
    say("kickdrift: error: the run ended while MPI was starting. Every rank must run kickdrift, "
        "and as its first MPI program; to run alone within an MPI job, add --no-mpi\n");
  }
  _exit(0);
}

class StartWatch {
 public:
  StartWatch() {
    if (pipe2(pipe_.data(), O_CLOEXEC) == 0) {
      child_ = fork();
    }
    if (child_ == 0) {
      close(pipe_[1]);
      watch_start(pipe_[0]);
    }
  }
  StartWatch(const StartWatch&) = delete;
  StartWatch& operator=(const StartWatch&) = delete;

  ~StartWatch() {
    if (child_ > 0 && write(pipe_[1], "", 1) == 1) {
      waitpid(child_, nullptr, 0);
    }
    close(pipe_[0]);
    close(pipe_[1]);
  }

 private:
  std::array<int, 2> pipe_ = {-1, -1};
  pid_t child_ = -1;
};

}  // namespace

void start_mpi() {
  if (how_launched() == Launch::as_rank) {
    const StartWatch watch;
    join_mpi_job();
  }
}

}  // namespace kickdrift::cli
