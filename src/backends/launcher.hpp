#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kernels/program.hpp"
#include "kickdrift/backend.hpp"

namespace kickdrift::kernels {
struct ModelCode;
}

namespace kickdrift::components {
struct ForceModel;
}

namespace kickdrift::backends {

using kernels::BodyRecord;
using kernels::MemberRecord;

/// Memory on a device that holds some records. A copy of the records has none.
struct DeviceCopy {
  std::shared_ptr<void> memory;

  DeviceCopy() = default;
  DeviceCopy(const DeviceCopy& /*other*/) {}
  DeviceCopy& operator=(const DeviceCopy&) = delete;
};

/// Sums over the members that are due.
struct Headway {
  std::int64_t steps = 0;
  double elapsed = 0;
};

/// Leaves the elements that `resize` adds unset, so that several threads can be the first to write
/// them.
template <class X>
struct UnsetAllocator : std::allocator<X> {
  void construct(X* /*place*/) {}
};

/// Members that all have the same numbers of massive and massless bodies.
struct Records {
  std::vector<MemberRecord, UnsetAllocator<MemberRecord>> members;
  std::vector<BodyRecord, UnsetAllocator<BodyRecord>> bodies;  ///< (member, body)
  /// Left by a launcher for its next call. Reset it after changing more than `target`, `goal` and
  /// `arrived`.
  DeviceCopy device_copy{};
  /// Set during an `Interrupt` if the members that are due have gone further than their records.
  std::optional<Headway> headway{};

  std::span<BodyRecord> bodies_of(std::size_t member) {
    const std::size_t count = bodies.size() / members.size();
    return std::span(bodies).subspan(member * count, count);
  }
  std::span<const BodyRecord> bodies_of(std::size_t member) const {
    const std::size_t count = bodies.size() / members.size();
    return std::span(bodies).subspan(member * count, count);
  }
};

inline bool is_moving(const BodyRecord& body) {
  return body.status == Status::pending;
}

/// Looks into the last steps of those of these members that have candidates, and clears them.
using Settle = std::function<void(const kernels::Program&, Records&, std::span<const std::size_t>)>;

/// A program together with its operations.
struct Routine {
  kernels::Program program;
  std::vector<kernels::Operation> operations;
  const kernels::ModelCode* model = nullptr;               ///< Null for gravity.
  std::shared_ptr<const components::ForceModel> forces{};  ///< The program points into it.
  bool is_repeated = false;  ///< It takes all but a run's first and partial steps.
  Settle settle{};           ///< Without it, a member that has candidates goes no further.
  /// The hybrid split's other mode. This routine then takes the adaptive steps.
  std::shared_ptr<const Routine> kepler_steps{};
};

/// Whether massless bodies can be advanced apart. With a shared step or tangent vector, each
/// bears on the result.
inline bool is_separable(const kernels::Program& program) {
  return !program.clocked && program.arithmetic != kernels::Arithmetic::dual;
}

/// All that the cpu and cuda back ends do differently: running a routine over records.
class Launcher {
 public:
  virtual ~Launcher() = default;

  /// Steps every member that is due until none is. Returns false if `interrupt` paused it.
  virtual bool advance(const Routine& routine, Records& records, const Interrupt& interrupt) = 0;

  /// How many massless bodies should share one copy of the massive ones; 0 for all of them.
  virtual int chunk_size(const kernels::Program& program) const = 0;

  /// How many bodies of a swarm are enough to keep the hardware busy.
  virtual int part_size() const = 0;

  /// Threads for the host's share of the work.
  virtual int host_threads() const = 0;
};

}  // namespace kickdrift::backends
