#include "cli/program.hpp"

#include <fcntl.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

namespace kickdrift::results {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

testing::AssertionResult ended_with(const Ending& ending, int status, const std::string& error) {
  if (ending.status == status && ending.err.find(error) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "status " << ending.status << ": " << ending.err;
}

Process::Process(const Words& command, const Folder& folder, const Surroundings& surroundings) {
  std::vector<char*> arguments;
  for (const std::string& word : command) {
    arguments.push_back(const_cast<char*>(word.c_str()));
  }
  arguments.push_back(nullptr);
  const std::string out = logs_.write("out", "");
  const std::string err = logs_.write("err", "");
  id_ = fork();
  if (id_ < 0) {
    throw std::runtime_error("cannot start " + command[0]);
  }
  if (id_ > 0) {
    return;
  }
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(open(out.c_str(), O_WRONLY), STDOUT_FILENO);
  dup2(open(surroundings.terminal ? surroundings.terminal : err.c_str(), O_WRONLY | O_NOCTTY),
       STDERR_FILENO);
  if (surroundings.file_size_limit > 0) {
    const rlimit limit{surroundings.file_size_limit, surroundings.file_size_limit};
    setrlimit(RLIMIT_FSIZE, &limit);
    setenv("TMPDIR", "/dev/null", 1);  // Or the thread sanitizer's own scratch file hits the limit.
  }
  if (surroundings.obey_permissions) {
    prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE);
  }
  if (chdir(folder.path().c_str()) == 0) {
    execvp(arguments[0], arguments.data());
  }
  _exit(127);
}

Process::~Process() {
  signal(SIGTERM);
  reap(0);
}

void Process::signal(int number) const {
  if (!status_) {
    kill(id_, number);
  }
}

bool Process::reap(int flags) {
  if (int status = 0; !status_ && waitpid(id_, &status, flags) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
  }
  return status_.has_value();
}

bool Process::wait_until(const std::function<bool()>& condition) {
  while (!condition()) {
    if (reap(WNOHANG)) {
      return false;
    }
    usleep(1000);
  }
  return true;
}

Ending Process::wait() {
  reap(0);
  return {status_.value_or(-1), read_file(logs_ / "out"), errors()};
}

Words Program::run(const std::string& output, const std::string& backend) const {
  Words command = program + Words{"run", "sweep.toml", "-o", output, "--backend", backend};
  for (const std::string& setting : settings) {
    command.insert(command.end(), {"--set", setting});
  }
  return command;
}

testing::AssertionResult Program::equals_unbroken(const std::string& output) const {
  const auto ran = ended_with(execute(run("whole.h5") + Words{"--overwrite"}), 0);
  return ran ? same_datasets(folder / output, folder / "whole.h5") : ran;
}

Ending Program::interrupt(const Words& command, const std::string& output, int signal) const {
  // Batches that leave most lanes empty make this run far slower than the one that resumes it.
  const Words slowly = {"--batch", "2", "--discard-state", "--set", "output.checkpoint_seconds=0"};
  Process process(command + slowly, folder);
  process.wait_until([&] {
    const auto saved_batches = folder.saved_batches(output);
    return std::any_of(saved_batches.begin(), saved_batches.end(), [](const std::string& name) {
      return std::stoi(name.substr(name.rfind('-') + 1)) >= 6;
    });
  });
  process.signal(signal);
  return process.wait();
}

}  // namespace kickdrift::results
