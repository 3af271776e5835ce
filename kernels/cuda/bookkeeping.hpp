#pragma once

// What the device does between launches. Each function queues its work without waiting for it.

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>

#include "kernels/cuda/launch.hpp"

namespace kickdrift::kernels {

/// The oldest architecture that the kernels were built for; 75 for sm_75.
int oldest_architecture();

/// Finds whether the current device's driver can load the kernels.
cudaError_t probe_device();

/// Some rows and columns of records that are read as a table of 8-byte words. Members of a sweep
/// differ in few columns, so in packed form the others stand once, before the rows.
struct Selection {
  static constexpr int most_columns = 768;

  std::uint64_t* table;
  const int* members;  ///< Null for all of them.
  unsigned rows_per_member;
  unsigned row_words;
  unsigned first_row;
  unsigned rows;
  unsigned columns;
  unsigned constants;  ///< The first columns, which are the same in every row.
  std::uint16_t words[most_columns];

  KD_FN std::uint64_t* row(unsigned number) const {
    const unsigned place = (first_row + number) / rows_per_member;
    const std::size_t member = members != nullptr ? members[place] : place;
    return table + (member * rows_per_member + (first_row + number) % rows_per_member) * row_words;
  }
  KD_FN unsigned packed_place(unsigned row, unsigned column) const {
    return column < constants ? column : row * (columns - constants) + column;
  }
  KD_FN unsigned packed_words() const { return constants + rows * (columns - constants); }
};

enum class Packing { pack, unpack };

cudaError_t copy_columns(const Selection& selection, Packing way, std::uint64_t* packed,
                         cudaStream_t stream);

/// Sets the flag of each column that differs between rows, and leaves the other flags alone.
cudaError_t mark_varying(const Selection& selection, bool* flags, cudaStream_t stream);

/// Memory for CUB. With null `data` a function only sets how much it needs.
struct Scratch {
  void* data = nullptr;
  std::size_t bytes = 0;
};

/// `switch_mode` for each member of the launch.
cudaError_t switch_modes(const Launch& launch, cudaStream_t stream);

enum class Front { due, wants_kepler_steps };

/// Puts one kind of the `listed` members at the front of `sorted`, so that no warp idles, and the
/// others at its back.
cudaError_t partition_members(Scratch& scratch, const MemberRecord* members, Front front,
                              const int* listed, int count, int* sorted, int* front_count,
                              cudaStream_t stream);

/// Sums over members.
struct Travel {
  double steps = 0;
  double elapsed = 0;
};

cudaError_t sum_travel(Scratch& scratch, const MemberRecord* members, const int* listed, int count,
                       bool clocked, Travel* sum, cudaStream_t stream);

}  // namespace kickdrift::kernels
