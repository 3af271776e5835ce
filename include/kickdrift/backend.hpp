#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// Asked every few hundredths of a second, by one thread at a time; true pauses the work.
using Interrupt = std::function<bool()>;

struct Progress {
  double members_done = 0;  ///< A stopped member counts 1, another the share of its span covered.
  std::int64_t member_steps = 0;
};

/// A batch of members in flight. Pausing, observing and saving never change a member's bits.
/// Discard one that has thrown. On cuda, each call leaves its GPU as the thread's current device.
class Integration {
 public:
  virtual ~Integration() = default;

  /// Takes every member as far towards `time` as whole steps go. Returns false if `interrupt`
  /// (which may be empty) paused it; the next call then goes on.
  virtual bool advance(Wide time, const Interrupt& interrupt) = 0;

  /// The states at exactly `time`, once `advance(time)` is done; NaN for a body stopped before.
  virtual States observe(Wide time) = 0;

  /// The results, once `advance(t_end)` is done. Works on a copy, like `observe`.
  virtual Outcomes finish() = 0;

  /// May also be called from an `Interrupt`.
  virtual Progress progress() const = 0;

  /// All hidden state: a record for each member in turn, of a length that the problem fixes.
  /// Records do not depend on `t_end` or on the batch, so they can be regrouped.
  virtual std::vector<double> save() const = 0;

  /// Replaces the state by records that `save` gave for the same members.
  virtual void restore(std::span<const double> records) = 0;
};

/// What a GPU was asked to do.
struct DeviceUsage {
  std::uint64_t launches = 0;           ///< That take steps; a large system's many count as one.
  std::uint64_t compiled_launches = 0;  ///< Those of a kernel that was compiled for the run.
  std::uint64_t bytes_to_device = 0;
  std::uint64_t bytes_from_device = 0;

  void operator+=(const DeviceUsage& more) {
    launches += more.launches;
    compiled_launches += more.compiled_launches;
    bytes_to_device += more.bytes_to_device;
    bytes_from_device += more.bytes_from_device;
  }
};

class Backend {
 public:
  virtual ~Backend() = default;

  virtual std::string name() const = 0;    ///< "cuda", "cpu" or "reference"
  virtual std::string device() const = 0;  ///< The hardware, for people.

  /// Back ends that give the same string can restore each other's records. One that gives
  /// "NAME-VERSION", with anything after that, also restores those of every earlier version.
  virtual std::string record_format() const = 0;

  /// Throws InputError if the problem is invalid or past this back end's limits. `sample` holds at
  /// least one member, since limits depend on which bodies have mass.
  virtual void check(const Problem& problem, const Members& sample) const = 0;

  /// A number of members that keeps the hardware busy in bounded memory.
  virtual std::size_t batch_size(const Problem& problem) const = 0;

  /// Copies what it needs of both arguments. The back end must outlive the result.
  virtual std::unique_ptr<Integration> start(const Problem& problem, const Members& members) = 0;

  /// Each gives what has come up since it was last called.
  virtual DeviceUsage take_usage() { return {}; }
  virtual std::vector<std::string> take_warnings() { return {}; }
};

struct CpuOptions {
  int threads = 0;   ///< 0 for every core.
  std::string simd;  ///< One of `simd_targets()`; empty for the best.
};

/// The SIMD targets that this build has and this processor runs, best first.
std::vector<std::string> simd_targets();
std::unique_ptr<Backend> make_cpu_backend(const CpuOptions& options = {});

struct CudaDevice {
  int index = 0;
  std::string name;
  int capability = 0;  ///< 80 for sm_80.
  std::size_t memory_bytes = 0;
  std::string obstacle;  ///< Why the kernels cannot run on it; empty if they can.
};

/// Throws RunError with the cause if there is no CUDA in this build, no driver or no device.
std::vector<CudaDevice> cuda_devices();

/// All give the same bits.
enum class KernelChoice {
  automatic,  ///< One from the cache; else the generic one, until compiling is worth its time.
  compiled,   ///< For the run, by NVRTC.
  generic,    ///< Built into the program.
};

struct CudaOptions {
  int device = 0;
  int threads = 0;  ///< For the host's share of the work; 0 for every core.
  KernelChoice kernel = KernelChoice::automatic;
};

/// Throws RunError with the cause if the device cannot be used, or if `compiled` finds no NVRTC.
std::unique_ptr<Backend> make_cuda_backend(const CudaOptions& options);
std::unique_ptr<Backend> make_cuda_backend(int device = 0);

struct ReferenceOptions {
  int threads = 0;
  bool quadruple = false;  ///< 113-bit arithmetic whatever the problem's precision.
  /// Imitates coarser arithmetic: at the start and after each step, every coordinate moves at
  /// random by up to this share of itself.
  double noise = 0;
  std::uint64_t noise_seed = 0;
};

std::unique_ptr<Backend> make_reference_backend(const ReferenceOptions& options = {});

/// Runs one batch from `t_start` to `t_end`.
Outcomes integrate(Backend& backend, const Problem& problem, const Members& members);

}  // namespace kickdrift
