#pragma once

// A spline's words are a heading, and then a row for each piece: where it starts, its inverse
// width, and its polynomial over 0 to 1. The end pieces go on for ever.

#include "kernels/number/functions.hpp"

namespace kickdrift::kernels {

class SplineRows {
 public:
  /// The heading has the number of pieces, that of coefficients, and a shift. If that is not 0, the
  /// inner pieces are numbered by the bits of x that it leaves.
  KD_FN explicit SplineRows(const double* words)
      : first_(words + 3),
        pieces_(static_cast<std::int64_t>(words[0])),
        order_(static_cast<std::int64_t>(words[1])),
        shift_(static_cast<int>(words[2])) {}

  KD_FN const double* row_for(double x) const {
    const std::int64_t width = order_ + 2;
    if (shift_ != 0) {
      const std::int64_t piece = key_of(x) - key_of(first_[width]) + 1;
      return first_ + width * (piece < 0 ? 0 : piece < pieces_ ? piece : pieces_ - 1);
    }
    const double* row = first_;
    KD_ROLLED
    for (std::int64_t left = pieces_; left > 1; left -= left / 2) {
      const double* middle = row + left / 2 * width;
      row = x < *middle ? row : middle;
    }
    return row;
  }

  /// Replaces each x[i] by its polynomial, of which `entry(i, k)` gives the row.
  template <class S, int Count, class Entry>
  KD_FN void evaluate(S (&x)[Count], Entry entry) const {
    S u[Count];
    KD_UNROLL
    for (int i = 0; i < Count; ++i) {
      u[i] = (x[i] - entry(i, 0)) * entry(i, 1);
      x[i] = entry(i, order_ + 1);
    }
    KD_ROLLED
    for (std::int64_t k = order_; k >= 2; --k) {
      KD_UNROLL
      for (int i = 0; i < Count; ++i) {
        x[i] = fused(x[i], u[i], entry(i, k));
      }
    }
  }

 private:
  KD_FN std::int64_t key_of(double x) const {
    return __builtin_bit_cast(std::int64_t, x) >> shift_;
  }

  const double* first_;
  std::int64_t pieces_;
  std::int64_t order_;
  int shift_;
};

template <class T>
KD_CALLED T spline_of(const double* words, const T x) {
  constexpr int lanes = lanes_of<T>();
  const SplineRows spline(words);
  const double* rows[lanes];
  KD_UNROLL
  for (int lane = 0; lane < lanes; ++lane) {
    rows[lane] = spline.row_for(get_lane(lead(x), lane));
  }
  if constexpr (Traits<T>::digits > 53) {
    T y[1] = {x};
    spline.evaluate(y, [&](int /*i*/, std::int64_t k) KD_INLINE_LAMBDA {
      return promote<T>(from_lanes<LeadOf<T>>([&](int lane) { return rows[lane][k]; }));
    });
    return y[0];
  } else {
    // Lane by lane, which is quicker than gathering the coefficients.
    using S = std::conditional_t<has_tangent<T>, Dual<double>, double>;
    S at[lanes];
    KD_UNROLL
    for (int lane = 0; lane < lanes; ++lane) {
      if constexpr (has_tangent<T>) {
        at[lane] = {get_lane(x.primal, lane), get_lane(x.tangent, lane)};
      } else {
        at[lane] = get_lane(x, lane);
      }
    }
    spline.evaluate(at,
                    [&](int lane, std::int64_t k) KD_INLINE_LAMBDA { return S(rows[lane][k]); });
    if constexpr (has_tangent<T>) {
      return {from_lanes<LeadOf<T>>([&](int lane) { return at[lane].primal; }),
              from_lanes<LeadOf<T>>([&](int lane) { return at[lane].tangent; })};
    } else {
      return from_lanes<T>([&](int lane) { return at[lane]; });
    }
  }
}

}  // namespace kickdrift::kernels
