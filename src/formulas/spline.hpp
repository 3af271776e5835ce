#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace kickdrift::formulas {

/// A polynomial for each piece of a line. The end pieces go on for ever.
class Spline {
 public:
  /// Each row is where a piece starts, its inverse width, and `order` coefficients over 0 to 1.
  /// If all but the first start where the leading `bits` of a mantissa change, kernels need not
  /// search for them.
  Spline(int order, std::vector<double> rows, int bits = 0)
      : order_(order), bits_(bits), rows_(std::move(rows)) {}

  /// Through two points or more, whose `times` rise. It is a cubic spline where they lie on a
  /// smooth curve, and does not overshoot where they jump.
  static std::shared_ptr<const Spline> through(std::span<const double> times,
                                               std::span<const double> values);

  std::shared_ptr<const Spline> derivative() const;

  /// In the form of kernels/forces/spline.hpp.
  void append_to(std::vector<double>& words) const;

  template <class X>
  X at(const X& x) const {
    const double* row = row_for(static_cast<double>(x));
    const X u = (x - X(row[0])) * X(row[1]);
    X sum = X(0);
    for (int k = order_; k-- > 0;) {
      sum = sum * u + X(row[2 + k]);
    }
    return sum;
  }

 private:
  std::size_t pieces() const { return rows_.size() / (order_ + 2); }
  const double* row_for(double x) const;

  int order_;
  int bits_;
  std::vector<double> rows_;
  mutable std::once_flag is_derived_;
  mutable std::shared_ptr<const Spline> derivative_;
};

}  // namespace kickdrift::formulas
