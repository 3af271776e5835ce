#pragma once

#include <stdexcept>

namespace kickdrift {

/// The request is wrong or unsupported, and nothing has been changed. The message gives the
/// place ("file:line: "), where there is one, then the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid request failed while it ran: a device, a disk or another rank.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A GPU failed its check against the CPU, before any of that kernel's results were used.
class SelfCheckError : public RunError {
 public:
  using RunError::RunError;
};

}  // namespace kickdrift
