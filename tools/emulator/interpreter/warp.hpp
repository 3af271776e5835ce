#pragma once

#include <array>
#include <bit>
#include <memory>
#include <vector>

#include "interpreter/kernel.hpp"
#include "settings.hpp"

namespace ptx {

using Extent = std::array<std::uint32_t, 3>;

/// One run of a kernel over a grid.
struct Launch {
  const Kernel* kernel = nullptr;
  Extent grid{};
  Extent block{};
  std::uint64_t dynamic_shared_size = 0;
  std::vector<std::byte> parameters;
  std::vector<std::uint64_t> constants;  ///< The value of each of the kernel's, on this device.
  int device = 0;
  Order order = Order::lockstep;
  const Memory* memory = nullptr;
  Counters* counters = nullptr;
  bool counting = false;            ///< If not, most instructions skip the counters.
  std::uint64_t* issues = nullptr;  ///< By instruction, if counting.
  bool has_wrong_fma = false;       ///< Needs `counting`.
};

/// Runs the blocks one after another. A Fault says which thread and instruction went wrong.
void run_grid(Launch& launch);

/// What the warps of the running block share.
struct Block {
  Launch& launch;
  std::vector<std::byte> shared;
  Region recent;                 ///< The allocation last accessed, to save looking it up.
  std::uint64_t idle_polls = 0;  ///< Polls since global or shared memory was last written.
};

/// One register of every lane. A narrower type uses the low bits and ignores the others.
struct alignas(64) Register {
  std::uint64_t lanes[kWarpSize];
};

/// Thirty-two threads. Each has its own program counter; those that agree run together.
struct Warp {
  Block* block = nullptr;
  std::unique_ptr<Register[]> registers;
  std::vector<std::byte> frames;
  std::array<std::uint32_t, kWarpSize> pc{};
  std::uint32_t running = 0;  ///< The instruction to blame for a fault.
  Mask alive = 0;
  Mask at_collective = 0;
  Mask at_barrier = 0;
  Mask yielded = 0;

  std::uint64_t* operator[](Slot slot) const { return registers[slot].lanes; }

  /// The collective or barrier at which a lane waits.
  const Instruction& awaited(int lane) const { return block->launch.kernel->code[pc[lane] - 1]; }

  /// Runs until every lane has exited, waits or has yielded.
  void run();
};

constexpr Mask lane_bit(int lane) {
  return Mask{1} << lane;
}

template <class Body>
[[gnu::always_inline]] inline void for_each_lane(Mask mask, Body&& body) {
  for (; mask != 0; mask &= mask - 1) {
    body(std::countr_zero(mask));
  }
}

}  // namespace ptx
