#pragma once

// KD_FN marks arithmetic that both processors run. KD_PASS marks a pass over a member's bodies,
// and KD_COLD what is entered seldom. The CPU compiles those once and calls them, which keeps the
// build short, unless its kernel is unrolled; the GPU must inline both to keep state in registers.
#if defined(__CUDACC__)
#define KD_FN __host__ __device__ __forceinline__
#define KD_PASS KD_FN
#define KD_COLD KD_FN
#define KD_INLINE_LAMBDA
#else
#define KD_FN __attribute__((always_inline)) inline
#define KD_INLINE_LAMBDA __attribute__((always_inline))
#define KD_COLD __attribute__((noinline, flatten))
#if defined(KICKDRIFT_UNROLLED)
#define KD_PASS KD_FN
#else
#define KD_PASS KD_COLD
#endif
#endif

// A long function that the build compiles once and calls, which keeps it short.
#if defined(__CUDACC__) && !defined(__CUDACC_RTC__)
#define KD_APART __host__ __device__ __noinline__
#else
#define KD_APART KD_PASS
#endif

// One that even an unrolled kernel calls.
#if defined(__CUDACC__)
#define KD_CALLED KD_APART
#else
#define KD_CALLED KD_COLD
#endif

// An invariant, checked on the host in builds without NDEBUG. Input is checked by the rules.
#if defined(NDEBUG) || defined(__CUDACC__)
#define KD_ASSERT(condition) static_cast<void>(0)
#else
#include <cassert>
#define KD_ASSERT(condition) assert(condition)
#endif

#if defined(__CUDA_ARCH__)
#define KD_UNROLL _Pragma("unroll")
#define KD_ROLLED _Pragma("unroll 1")
#elif defined(KICKDRIFT_UNROLLED)
#define KD_UNROLL _Pragma("GCC unroll 8")
#define KD_ROLLED
#else
#define KD_UNROLL
#define KD_ROLLED
#endif

// For a loop whose length is a constant only in a kernel that is compiled for its run.
#if defined(__CUDACC_RTC__)
#define KD_UNROLL_IF_KNOWN KD_UNROLL
#else
#define KD_UNROLL_IF_KNOWN KD_ROLLED
#endif

// Makes the compiler read memory again where it is next used. It would rather spill those values,
// to carry them across a long calculation.
#define KD_REREAD() asm volatile("" ::: "memory")

#define KD_SELDOM(condition) __builtin_expect(static_cast<long>(condition), 0)
