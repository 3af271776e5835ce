#pragma once

#include "kernels/cuda/launch.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// A team of threads, one for each body. A block holds several members, which keep in step as
/// the lanes of a vector do; every thread of the block takes part in each collective call.
template <class T, int F>
struct BlockTeam : FeatureSet<F> {
  using Number = T;

  Member<T> member;
  Body<T> own;
  int index;
  int first_thread;  ///< Of this member.
  int count;
  int massive_count;
  bool live;

  __device__ int bodies() const { return count; }
  __device__ int massive() const { return massive_count; }

  template <class Visit>
  __device__ __forceinline__ void each(Visit visit) {
    visit(own);
  }

  template <class Visit>
  __device__ __forceinline__ void each_beyond(int last_skipped, Visit visit) {
    if (index > last_skipped) {
      visit(own, Always{});
    }
  }

  template <class Visit>
  __device__ __forceinline__ void at(int i, Visit visit) {
    if (index == i) {
      visit(own, Always{});
    }
  }

  template <class Get>
  __device__ __forceinline__ auto from(int i, Get get) {
    return show(get(own))[i].value;
  }

  template <class Op>
  __device__ __forceinline__ void interact(const Op& op, bool skip_first_pair) {
    const auto mine = op.source(own);
    const auto* board = show(mine);
    // Stepping over the gap, rather than masking it, keeps every thread at work.
    const bool in_first_pair = skip_first_pair && index < 2;
    const int gap_start = in_first_pair ? 0 : index;
    const int gap = in_first_pair ? 2 : index < massive() ? 1 : 0;
    const auto* past_gap = board + gap;
    auto sum = op.zero();
    const auto add_partner = [&](int k) {
      const auto partner = (k < gap_start ? board : past_gap)[k].value;
      sum = op.add(sum, op.link(mine, partner), partner);
    };
    // Only what all threads share is unrolled, or those left with a remainder would hold up the
    // rest.
    const int shared = pairs_at_once == 1 ? 0 : massive() - (skip_first_pair ? 2 : 1);
    int k = 0;
    KD_ROLLED
    for (; k + pairs_at_once <= shared; k += pairs_at_once) {
      KD_UNROLL
      for (int more = 0; more < pairs_at_once; ++more) {
        add_partner(k + more);
      }
    }
    KD_ROLLED
    for (; k < massive() - gap; ++k) {
      add_partner(k);
    }
    op.put(own, sum);
  }

  template <class Get, class Visit>
  __device__ __forceinline__ void look_back(Get get, Visit visit, int first_partner = 0) {
    const auto* board = show(get(own));
    KD_ROLLED
    for (int j = first_partner; j < index && j < massive(); ++j) {
      visit(own, board[j].value, Always{});
    }
  }

  template <class Get, class Step, class Put>
  __device__ __forceinline__ auto scan(Get get, Step step, Put put) {
    const auto* board = show(get(own));
    auto running = board[0].value.start();
    int j = 1;
    KD_ROLLED
    for (; j < own.inner; ++j) {
      running = step(running, board[j].value);
    }
    if (index > 0) {
      put(own, running, Always{});
    }
    KD_ROLLED
    for (; j < massive(); ++j) {
      running = step(running, board[j].value);
    }
    return running;
  }

  template <class X, class Get, class Combine>
  __device__ __forceinline__ X fold(int first_count, X running, Get get, Combine combine) {
    const auto* board = show(get(own));
    KD_ROLLED
    for (int i = 0; i < first_count; ++i) {
      running = combine(running, board[i].value);
    }
    return running;
  }

  __device__ bool any(bool mask) const { return __syncthreads_or(live && mask) != 0; }

  __device__ bool anywhere(bool mask) {
    return fold(
        count, false, [mask](const Body<T>& /*body*/) { return mask; },
        [](bool a, bool b) { return a || b; });
  }

  __device__ bool should_return(bool trigger, bool out_of_steps) const {
    return any(trigger || out_of_steps);
  }

 private:
  /// Few warps fit beside each other, so a thread hides its own latency where registers allow.
  static constexpr int pairs_at_once = FeatureSet<F>::has_paths ? 1 : 4;

  /// One instruction moves two aligned doubles, but needs registers that the stops cannot spare.
  template <class X>
  struct alignas(FeatureSet<F>::has_paths ? alignof(X) : 16) Slot {
    X value;
  };

  /// Returns what this member's bodies have shown, once they all have.
  template <class X>
  __device__ __forceinline__ const Slot<X>* show(const X& x) const {
    static_assert(sizeof(Slot<X>) <= board_bytes);
    extern __shared__ __align__(16) unsigned char shared_board[];
    auto* board = reinterpret_cast<Slot<X>*>(shared_board);
    __syncthreads();  // The last values may still be being read.
    board[threadIdx.x].value = x;
    __syncthreads();
    return board + first_thread;
  }
};

}  // namespace kickdrift::kernels
