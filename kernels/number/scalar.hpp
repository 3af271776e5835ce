#pragma once

// The operations that every number type offers, here for float and double. Each is correctly
// rounded, which is why all back ends give the same bits.

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "kernels/config.hpp"
#include "kernels/program.hpp"

namespace kickdrift::kernels {

template <class T>
concept Scalar = std::is_same_v<T, float> || std::is_same_v<T, double>;

/// `Value` is T without its tangent, `Lead` is that without its low part, and `Word` is one lane
/// of that. Stops and step control work in `Lead`.
template <class T>
struct Traits {};

template <class T>
requires requires {
  T::lanes;
}
struct Traits<T> {
  using Value = T;
  using Lead = T;
  using Word = typename T::Word;
  static constexpr int digits = sizeof(Word) == 4 ? 24 : 53;
};

template <Scalar T>
struct Traits<T> {
  using Value = T;
  using Lead = T;
  using Word = T;
  static constexpr int digits = sizeof(T) == 4 ? 24 : 53;
};

template <class T>
using ValueOf = typename Traits<T>::Value;
template <class T>
using LeadOf = typename Traits<T>::Lead;
template <class T>
using MaskOf = decltype(LeadOf<T>() < LeadOf<T>());

/// A scalar or a SIMD pack of them.
template <class T>
concept Plain = std::is_same_v<T, LeadOf<T>>;

template <class T>
KD_FN constexpr int lanes_of() {
  if constexpr (Scalar<LeadOf<T>>) {
    return 1;
  } else {
    return LeadOf<T>::lanes;
  }
}

template <class T>
inline constexpr bool has_tangent = !std::is_same_v<T, ValueOf<T>>;

#if defined(__CUDACC_RTC__)
inline constexpr double infinity = __builtin_bit_cast(double, 0x7ff0000000000000);
inline constexpr double not_a_number = __builtin_bit_cast(double, 0x7ff8000000000000);
#else
inline constexpr double infinity = __builtin_huge_val();
inline constexpr double not_a_number = __builtin_nan("");
#endif

KD_FN constexpr double power_of_two(int exponent) {
  double result = 1;
  for (int i = 0; i < (exponent < 0 ? -exponent : exponent); ++i) {
    result *= exponent < 0 ? 0.5 : 2;
  }
  return result;
}

template <class T>
inline constexpr double epsilon = power_of_two(1 - Traits<T>::digits);

template <Scalar T>
KD_FN T fused(T a, T b, T c) {
#if defined(__CUDA_ARCH__)
  return ::fma(a, b, c);
#else
  return sizeof(T) == 4 ? __builtin_fmaf(a, b, c) : __builtin_fma(a, b, c);
#endif
}

/// c - a b, rounded once.
template <Scalar T>
KD_FN T subtract_product(T a, T b, T c) {
  return fused(-a, b, c);
}

/// a b - c, rounded once.
template <Scalar T>
KD_FN T product_minus(T a, T b, T c) {
  return fused(a, b, -c);
}

template <Scalar T>
KD_FN T root(T x) {
#if defined(__CUDA_ARCH__)
  return ::sqrt(x);
#else
  return sizeof(T) == 4 ? __builtin_sqrtf(x) : __builtin_sqrt(x);
#endif
}

/// The one operation whose bits depend on the hardware; only `math = "fast"` uses it.
template <Scalar T>
KD_FN T fast_inverse_root(T x) {
#if defined(__CUDA_ARCH__)
  return ::rsqrt(x);
#else
  return 1 / root(x);
#endif
}

template <Scalar T>
KD_FN T magnitude(T x) {
#if defined(__CUDA_ARCH__)
  return ::fabs(x);
#else
  if constexpr (sizeof(T) == 4) {
    return __builtin_fabsf(x);
  } else {
    return __builtin_fabs(x);
  }
#endif
}

template <Scalar T>
KD_FN T select(bool mask, T yes, T no) {
  return mask ? yes : no;
}

KD_FN bool any(bool mask) {
  return mask;
}

KD_FN bool all(bool mask) {
  return mask;
}

template <class Real>
struct Binary {
  Real mantissa;  ///< In [1, 2).
  Real exponent;
};

/// For a positive normal number.
template <Scalar T>
KD_FN Binary<T> split_binary(T x) {
  using Bits = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
  constexpr int shift = Traits<T>::digits - 1;
  constexpr Bits bias = sizeof(T) == 4 ? 127 : 1023;
  const auto bits = __builtin_bit_cast(Bits, x);
  const auto exponent = static_cast<T>(static_cast<int>(bits >> shift) - static_cast<int>(bias));
  return {__builtin_bit_cast(T, (bits & ((Bits{1} << shift) - 1)) | (bias << shift)), exponent};
}

template <Scalar T>
KD_FN void set_lane(T& x, int /*lane*/, double value) {
  x = static_cast<T>(value);
}

template <Scalar T>
KD_FN double get_lane(const T& x, int /*lane*/) {
  return x;
}

// What follows serves packs too.

/// With `get(lane)` in each lane. Setting them one by one would make each wait for the last.
template <Plain T, class Get>
KD_FN T from_lanes(Get get) {
  if constexpr (Scalar<T>) {
    return static_cast<T>(get(0));
  } else {
    typename T::Word words[T::lanes];
    for (int lane = 0; lane < T::lanes; ++lane) {
      words[lane] = static_cast<typename T::Word>(get(lane));
    }
    return T::load(words);
  }
}

template <Plain T>
KD_FN const T& value(const T& x) {
  return x;
}

template <Plain T>
KD_FN const T& lead(const T& x) {
  return x;
}

/// With a NaN these give `b`, as x86 does and the GPU's own instructions do not.
template <Plain T>
KD_FN T lesser(const T& a, const T& b) {
  return select(a < b, a, b);
}

template <Plain T>
KD_FN T greater(const T& a, const T& b) {
  return select(b < a, a, b);
}

/// The same bits as `root`, for a loop that would otherwise wait on the divider.
template <class T>
KD_FN T root_beside_division(const T& x) {
  return root(x);
}

template <Plain T>
KD_FN auto is_finite(const T& x) {
  return magnitude(x) < T(infinity);
}

template <class T>
KD_FN T constant(Wide x) {
  if constexpr (Plain<T>) {
    return T(x.hi);
  } else {
    return T::from(x);
  }
}

template <class T>
KD_FN T constant(const Coefficient& x) {
  if constexpr (Traits<T>::digits == 24) {
    return T(x.single);
  } else {
    return constant<T>(x.wide);
  }
}

}  // namespace kickdrift::kernels
