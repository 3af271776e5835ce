#pragma once

#include "reference/numbers.hpp"

namespace kickdrift::reference {

/// A value and its derivative.
template <class X>
struct Jet {
  X x;
  X dx = 0;

  template <class From>
  Jet(const From& value) : x(value) {}
  Jet(const X& value, const X& rate) : x(value), dx(rate) {}

  explicit operator double() const { return static_cast<double>(x); }

  friend bool operator<(const Jet& a, const Jet& b) { return a.x < b.x; }
  friend Jet operator-(const Jet& a) { return {-a.x, -a.dx}; }
  friend Jet operator+(const Jet& a, const Jet& b) { return {a.x + b.x, a.dx + b.dx}; }
  friend Jet operator-(const Jet& a, const Jet& b) { return {a.x - b.x, a.dx - b.dx}; }
  friend Jet operator*(const Jet& a, const Jet& b) { return {a.x * b.x, a.dx * b.x + a.x * b.dx}; }
  friend Jet operator/(const Jet& a, const Jet& b) {
    return {a.x / b.x, (a.dx - a.x / b.x * b.dx) / b.x};
  }
};

/// What does not move has no derivative, even where the function's own is infinite.
template <class X>
Jet<X> chain(const Jet<X>& a, const X& value, const X& slope) {
  const bool is_still =
      static_cast<double>(a.dx) == 0 && !std::isfinite(static_cast<double>(slope));
  return {value, is_still ? a.dx : slope * a.dx};
}

using kickdrift::arctangent;
using kickdrift::cosine;
using kickdrift::exponential;
using kickdrift::logarithm;
using kickdrift::nearest_whole;
using kickdrift::sine;
using kickdrift::square_root;

template <class X>
Jet<X> square_root(const Jet<X>& a) {
  return chain(a, square_root(a.x), X(0.5) / square_root(a.x));
}
template <class X>
Jet<X> exponential(const Jet<X>& a) {
  return chain(a, exponential(a.x), exponential(a.x));
}
template <class X>
Jet<X> logarithm(const Jet<X>& a) {
  return chain(a, logarithm(a.x), X(1) / a.x);
}
template <class X>
Jet<X> sine(const Jet<X>& a) {
  return chain(a, sine(a.x), cosine(a.x));
}
template <class X>
Jet<X> cosine(const Jet<X>& a) {
  return chain(a, cosine(a.x), -sine(a.x));
}
template <class X>
Jet<X> arctangent(const Jet<X>& a) {
  return chain(a, arctangent(a.x), X(1) / (X(1) + a.x * a.x));
}
template <class X>
Jet<X> nearest_whole(const Jet<X>& a) {
  return {nearest_whole(a.x), X(0)};
}

/// Minus the gradient of `potential` at r.
template <class X, class Potential>
Vec<X> downhill(const Vec<X>& r, Potential potential) {
  const auto along = [&](X x, X y, X z) {
    return -potential(Vec<Jet<X>>{{r.x, x}, {r.y, y}, {r.z, z}}).dx;
  };
  return {along(1, 0, 0), along(0, 1, 0), along(0, 0, 1)};
}

}  // namespace kickdrift::reference
