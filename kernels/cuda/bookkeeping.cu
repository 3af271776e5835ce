#include <thrust/iterator/transform_iterator.h>

#include <algorithm>
#include <cub/device/device_partition.cuh>
#include <cub/device/device_reduce.cuh>

#include "kernels/cuda/bookkeeping.hpp"
#include "kernels/switch_mode.hpp"

namespace kickdrift::kernels {
namespace {

/// A block takes a few rows, and each warp the columns of one.
constexpr unsigned rows_per_block = 8;

template <class Visit>
__device__ void each_word(const Selection& selection, Visit visit) {
  const unsigned row = blockIdx.x * rows_per_block + threadIdx.y;
  if (row < selection.rows) {
    std::uint64_t* words = selection.row(row);
    for (unsigned column = threadIdx.x; column < selection.columns; column += blockDim.x) {
      visit(row, column, words[selection.words[column]]);
    }
  }
}

__global__ void copy_kernel(const __grid_constant__ Selection selection, Packing way,
                            std::uint64_t* packed) {
  each_word(selection, [&](unsigned row, unsigned column, std::uint64_t& word) {
    if (way == Packing::unpack) {
      word = packed[selection.packed_place(row, column)];
    } else if (row == 0 || column >= selection.constants) {
      packed[selection.packed_place(row, column)] = word;
    }
  });
}

__global__ void mark_kernel(const __grid_constant__ Selection selection, bool* flags) {
  const std::uint64_t* first = selection.row(0);
  each_word(selection, [&](unsigned, unsigned column, std::uint64_t word) {
    if (word != first[selection.words[column]]) {
      flags[column] = true;
    }
  });
}

template <class... Arguments>
cudaError_t over_rows(void (*kernel)(Selection, Arguments...), cudaStream_t stream,
                      const Selection& selection, Arguments... arguments) {
  const unsigned blocks = (selection.rows + rows_per_block - 1) / rows_per_block;
  kernel<<<blocks, dim3(32, rows_per_block), 0, stream>>>(selection, arguments...);
  return cudaGetLastError();
}

__global__ void switch_kernel(MemberRecord* members, BodyRecord* bodies, const int* listed,
                              int count, int bodies_each, Switching switching) {
  if (const int place = blockIdx.x * blockDim.x + threadIdx.x; place < count) {
    const std::size_t number = listed[place];
    switch_mode(switching, members[number], bodies + number * bodies_each, bodies_each);
  }
}

struct GoesFirst {
  const MemberRecord* members;
  Front front;

  __device__ bool operator()(int number) const {
    return front == Front::due ? is_due(members[number]) : wants_kepler_steps(members[number]);
  }
};

struct TravelOf {
  const MemberRecord* members;
  bool clocked;

  __host__ __device__ Travel operator()(int number) const {
    const MemberRecord& member = members[number];
    const auto steps = static_cast<double>(member.steps);
    return {steps, clocked ? member.clock.hi : steps * member.h.hi};
  }
};

struct AddTravel {
  __host__ __device__ Travel operator()(const Travel& a, const Travel& b) const {
    return {a.steps + b.steps, a.elapsed + b.elapsed};
  }
};

}  // namespace

int oldest_architecture() {
  return std::min({__CUDA_ARCH_LIST__}) / 10;
}

cudaError_t probe_device() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, mark_kernel);
}

cudaError_t copy_columns(const Selection& selection, Packing way, std::uint64_t* packed,
                         cudaStream_t stream) {
  return over_rows(copy_kernel, stream, selection, way, packed);
}

cudaError_t mark_varying(const Selection& selection, bool* flags, cudaStream_t stream) {
  return over_rows(mark_kernel, stream, selection, flags);
}

cudaError_t switch_modes(const Launch& launch, cudaStream_t stream) {
  const int blocks = (launch.count + per_member_threads - 1) / per_member_threads;
  switch_kernel<<<blocks, per_member_threads, 0, stream>>>(
      launch.members, launch.bodies, launch.due, launch.count, launch.program.bodies,
      launch.program.switching);
  return cudaGetLastError();
}

cudaError_t partition_members(Scratch& scratch, const MemberRecord* members, Front front,
                              const int* listed, int count, int* sorted, int* front_count,
                              cudaStream_t stream) {
  return cub::DevicePartition::If(scratch.data, scratch.bytes, listed, sorted, front_count, count,
                                  GoesFirst{members, front}, stream);
}

cudaError_t sum_travel(Scratch& scratch, const MemberRecord* members, const int* listed, int count,
                       bool clocked, Travel* sum, cudaStream_t stream) {
  const auto travels = thrust::make_transform_iterator(listed, TravelOf{members, clocked});
  return cub::DeviceReduce::Reduce(scratch.data, scratch.bytes, travels, sum, count, AddTravel{},
                                   Travel{}, stream);
}

}  // namespace kickdrift::kernels
