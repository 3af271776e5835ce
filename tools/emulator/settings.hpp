#pragma once

#include <cstdint>
#include <string>

namespace ptx {

/// How the threads of a block take turns.
enum class Order { lockstep, forward, reverse };

/// A `lagging` driver is of an earlier minor version: it starts, but cannot compile the PTX.
enum class Driver { current, lagging, old, none };

/// With `fma`, the last bit of each fused multiply-add is wrong.
enum class Defect { none, fma };

/// The options of ptx-emulate, which reach the stand-in runtime through the environment.
struct Settings {
  int devices = 1;
  std::uint64_t memory = std::uint64_t{1} << 30;
  int capability = 75;
  int multiprocessors = 4;
  Order order = Order::lockstep;
  Driver driver = Driver::current;
  int occupied = -1;  ///< The device that another process holds in exclusive mode.
  std::uint64_t fail_launch = 0;
  Defect defect = Defect::none;
  std::string counters;
  std::string dump_ptx;

  /// Sets the option with this command-line name. Throws Fault if the value is not allowed.
  void set(const std::string& option, const std::string& value);

  static Settings from_environment();
};

inline constexpr int kMaxDevices = 16;
inline constexpr const char* kOptions[] = {"devices", "memory",   "capability", "multiprocessors",
                                           "order",   "driver",   "occupied",   "fail-launch",
                                           "defect",  "counters", "dump-ptx"};

/// The environment variable that carries an option.
std::string variable_for(const std::string& option);

}  // namespace ptx
