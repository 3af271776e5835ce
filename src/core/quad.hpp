#pragma once

#include <cmath>
#include <optional>
#include <string_view>

#include "kickdrift/wide.hpp"

namespace kickdrift {

/// 113-bit arithmetic for the host, in software.
#if defined(__SIZEOF_FLOAT128__)
using Quad = __float128;
#else
using Quad = long double;
static_assert(__LDBL_MANT_DIG__ >= 113, "kickdrift needs a 113-bit floating-point type");
#endif

template <class Real = Quad>
Real widen(Wide x) {
  return static_cast<Real>(x.hi) + static_cast<Real>(x.lo);
}

template <class Real>
Wide to_wide(Real x) {
  const auto hi = static_cast<double>(x);
  return {hi, std::isfinite(hi) ? static_cast<double>(x - hi) : 0.0};
}

Quad square_root(Quad x);
inline long double square_root(long double x) {
  return std::sqrt(x);
}
inline double square_root(double x) {
  return std::sqrt(x);
}

// The C library's, under names that serve both types.
#if defined(__SIZEOF_FLOAT128__)
#define KD_HOST_FUNCTION(name, standard)   \
  Quad name(Quad x);                       \
  inline long double name(long double x) { \
    return std::standard(x);               \
  }
#else
#define KD_HOST_FUNCTION(name, standard)   \
  inline long double name(long double x) { \
    return std::standard(x);               \
  }
#endif
KD_HOST_FUNCTION(exponential, exp)
KD_HOST_FUNCTION(logarithm, log)
KD_HOST_FUNCTION(sine, sin)
KD_HOST_FUNCTION(cosine, cos)
KD_HOST_FUNCTION(arctangent, atan)
KD_HOST_FUNCTION(nearest_whole, rint)
#undef KD_HOST_FUNCTION

/// A decimal ("-1.5e-3") or a fraction ("1/24") to 113 bits, whatever the locale.
std::optional<Quad> parse_quad(std::string_view text);

}  // namespace kickdrift
