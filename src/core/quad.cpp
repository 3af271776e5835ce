#include "core/quad.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>

namespace kickdrift {
namespace {

Quad power_of_ten(int exponent) {
  Quad result = 1;
  for (Quad base = 10; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) {
      result *= base;
    }
  }
  return result;
}

bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) {
    text.remove_prefix(1);
  }
  return negative;
}

std::optional<int> parse_exponent(std::string_view text) {
  const bool negative = take_sign(text);
  unsigned short size = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), size);
  if (error != std::errc() || end != text.data() + text.size()) {
    return std::nullopt;
  }
  return negative ? -size : size;
}

std::optional<Quad> parse_decimal(std::string_view text) {
  const bool negative = take_sign(text);
  const std::size_t mark = text.find_first_of("eE");
  std::optional<int> exponent = 0;
  if (mark != std::string_view::npos) {
    exponent = parse_exponent(text.substr(mark + 1));
  }
  if (!exponent) {
    return std::nullopt;
  }
  Quad digits = 0;
  bool seen_point = false;
  bool seen_digit = false;
  for (const char c : text.substr(0, mark)) {
    if (c == '.' && !seen_point) {
      seen_point = true;
      continue;
    }
    if (c < '0' || c > '9') {
      return std::nullopt;
    }
    seen_digit = true;
    if (digits < 1e40) {  // Later digits are below the last bit.
      digits = digits * 10 + (c - '0');
      *exponent -= seen_point ? 1 : 0;
    } else if (!seen_point) {
      ++*exponent;
    }
  }
  if (!seen_digit) {
    return std::nullopt;
  }
  const Quad scale = power_of_ten(std::min(std::abs(*exponent), 4000));
  const Quad value = *exponent < 0 ? digits / scale : digits * scale;
  return negative ? -value : value;
}

}  // namespace

Quad square_root(Quad x) {
  const Quad root = std::sqrt(static_cast<long double>(x));
  // One Newton step takes 64 good bits past 113.
  return root > 0 && root - root == 0 ? (root + x / root) / 2 : root;
}

#if defined(__SIZEOF_FLOAT128__)
// The GNU C library has these, but declares them only to GCC.
#define KD_QUAD_FUNCTION(name, standard)                          \
  Quad library_##name(Quad x) noexcept __asm__(#standard "f128"); \
  Quad name(Quad x) {                                             \
    return library_##name(x);                                     \
  }
KD_QUAD_FUNCTION(exponential, exp)
KD_QUAD_FUNCTION(logarithm, log)
KD_QUAD_FUNCTION(sine, sin)
KD_QUAD_FUNCTION(cosine, cos)
KD_QUAD_FUNCTION(arctangent, atan)
KD_QUAD_FUNCTION(nearest_whole, rint)
#undef KD_QUAD_FUNCTION
#endif

std::optional<Quad> parse_quad(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) {
    return parse_decimal(text);
  }
  const auto top = parse_decimal(text.substr(0, slash));
  const auto bottom = parse_decimal(text.substr(slash + 1));
  if (!top || !bottom || *bottom == 0) {
    return std::nullopt;
  }
  return *top / *bottom;
}

}  // namespace kickdrift
