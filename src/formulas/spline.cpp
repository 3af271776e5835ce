#include "formulas/spline.hpp"

#include <algorithm>
#include <cmath>

namespace kickdrift::formulas {
namespace {

/// Of the not-a-knot spline (de Boor 1978, ch. 4), from the pieces' widths and chords.
std::vector<double> spline_slopes(const std::vector<double>& h, const std::vector<double>& chord) {
  const std::size_t n = h.size();
  if (n == 1) {
    return {chord[0], chord[0]};
  }
  if (n == 2) {
    const double bend = (chord[1] - chord[0]) / (h[0] + h[1]);
    return {chord[0] - bend * h[0], chord[0] + bend * h[0], chord[1] + bend * h[1]};
  }
  const auto at_end = [&](std::size_t outer, std::size_t inner) {
    const double both = h[outer] + h[inner];
    return ((h[outer] + 2 * both) * h[inner] * chord[outer] + h[outer] * h[outer] * chord[inner]) /
           both;
  };
  std::vector<double> above = {(h[0] + h[1]) / h[1]};
  std::vector<double> slopes = {at_end(0, 1) / h[1]};
  for (std::size_t i = 1; i <= n; ++i) {
    const bool is_last = i == n;
    const double below = is_last ? h[n - 1] + h[n - 2] : h[i];
    const double pivot = (is_last ? h[n - 2] : 2 * (h[i - 1] + h[i])) - below * above.back();
    const double right =
        is_last ? at_end(n - 1, n - 2) : 3 * (h[i] * chord[i - 1] + h[i - 1] * chord[i]);
    above.push_back(h[i - 1] / pivot);
    slopes.push_back((right - below * slopes.back()) / pivot);
  }
  for (std::size_t i = n; i-- > 0;) {
    slopes[i] -= above[i] * slopes[i + 1];
  }
  return slopes;
}

/// Whether the second differences about point i are alike, as they are at a smooth extremum.
bool bends_evenly(const std::vector<double>& h, const std::vector<double>& chord, std::size_t i) {
  if (h.size() < 4) {
    return h.size() < 2;
  }
  const auto bend = [&](std::size_t k) { return (chord[k] - chord[k - 1]) / (h[k] + h[k - 1]); };
  const std::size_t middle = std::clamp<std::size_t>(i, 2, h.size() - 2);
  const auto is_like = [&](std::size_t k) {
    const double ratio = bend(k) / bend(middle);
    return 0.5 < ratio && ratio < 2;
  };
  return is_like(middle - 1) && is_like(middle + 1);
}

}  // namespace

std::shared_ptr<const Spline> Spline::through(std::span<const double> times,
                                              std::span<const double> values) {
  std::vector<double> h;
  std::vector<double> chord;
  for (std::size_t i = 0; i + 1 < times.size(); ++i) {
    h.push_back(times[i + 1] - times[i]);
    chord.push_back((values[i + 1] - values[i]) / h.back());
  }
  std::vector<double> slopes = spline_slopes(h, chord);
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    const double before = chord[i > 0 ? i - 1 : 0];
    const double after = chord[std::min(i, h.size() - 1)];
    // Hyman (1983): within these bounds a piece is monotonic.
    const double most =
        before * after > 0 ? 3 * (std::abs(before) < std::abs(after) ? before : after) : 0;
    if (!bends_evenly(h, chord, i)) {
      slopes[i] = std::clamp(slopes[i], std::min(most, 0.0), std::max(most, 0.0));
    }
  }
  std::vector<double> rows;
  for (std::size_t i = 0; i < h.size(); ++i) {
    const double rise = values[i + 1] - values[i];
    const double first = h[i] * slopes[i];
    const double last = h[i] * slopes[i + 1];
    rows.insert(rows.end(), {times[i], 1 / h[i], values[i], first, 3 * rise - 2 * first - last,
                             first + last - 2 * rise});
  }
  return std::make_shared<Spline>(4, std::move(rows));
}

std::shared_ptr<const Spline> Spline::derivative() const {
  std::call_once(is_derived_, [this] {
    std::vector<double> rows;
    for (std::size_t first = 0; first < rows_.size(); first += order_ + 2) {
      rows.insert(rows.end(), {rows_[first], rows_[first + 1]});
      for (int k = 1; k < order_; ++k) {
        rows.push_back(k * rows_[first + 1] * rows_[first + 2 + k]);
      }
    }
    derivative_ = std::make_shared<Spline>(order_ - 1, std::move(rows), bits_);
  });
  return derivative_;
}

void Spline::append_to(std::vector<double>& words) const {
  words.insert(words.end(), {static_cast<double>(pieces()), static_cast<double>(order_),
                             bits_ > 0 ? 52.0 - bits_ : 0});
  words.insert(words.end(), rows_.begin(), rows_.end());
}

const double* Spline::row_for(double x) const {
  std::size_t low = 0;
  for (std::size_t high = pieces(); high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (x < rows_[middle * (order_ + 2)] ? high : low) = middle;
  }
  return &rows_[low * (order_ + 2)];
}

}  // namespace kickdrift::formulas
