#pragma once

// Massless bodies do not affect massive ones, so a member with very many is cut into chunks,
// each with its own copy of the massive bodies. The copies stay identical, bit for bit, and cost
// little beside the hundreds of massless bodies that share each.

#include <optional>

#include "backends/launcher.hpp"
#include "backends/slice_length.hpp"

namespace kickdrift::backends {

/// Runs routines over records, in chunks where the launcher wants them.
class Chunker {
 public:
  explicit Chunker(Launcher& launcher) : launcher_(&launcher) {}

  /// As `Launcher::advance`. After a pause `records` may lag behind work that is kept here, so
  /// the next call must be for the same routine and records, or follow `forget`.
  bool advance(const Routine& routine, Records& records, const Interrupt& interrupt);

  void forget() { slice_.reset(); }
  /// For a caller that takes slices of its own.
  void stop_slicing() { length_.make_unbounded(); }

 private:
  struct Slice {
    Records chunks;
    std::vector<std::size_t> owner;  ///< Per chunk, its member.
    std::vector<int> source;         ///< Per massless place of each chunk, its body or -1.
    int size = 0;
  };

  void cut(const kernels::Program& program, const Records& records, int largest);
  static void join(const kernels::Program& program, const Slice& slice, Records& records);

  Launcher* launcher_;
  std::optional<Slice> slice_;
  SliceLength length_;
};

}  // namespace kickdrift::backends
