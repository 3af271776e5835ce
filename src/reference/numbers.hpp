#pragma once

#include <cmath>
#include <limits>
#include <type_traits>
#include <vector>

#include "core/quad.hpp"

/// The independent back end: plain scalar code over `Real`, which is long double or Quad.
namespace kickdrift::reference {

template <class Real>
constexpr double epsilon = std::is_same_v<Real, Quad> ? 0x1p-112
                                                      : std::numeric_limits<long double>::epsilon();

template <class Real>
Real magnitude(Real x) {
  return x < 0 ? -x : x;
}

/// The larger of the two, or NaN if either is.
inline double worse(double a, double b) {
  return std::isnan(a) || a > b ? a : b;
}

/// `x` less a whole number of periods, within half a period of zero.
template <class Real>
Real wrapped(Real x, Real period) {
  return x - period * std::round(static_cast<long double>(x / period));
}

template <class Real>
Real two_pi() {
  return 2 *
         (Real(3.141592653589793) + Real(1.2246467991473532e-16) - Real(2.9947698097183397e-33));
}

template <class Real>
struct Vec {
  Real x = 0;
  Real y = 0;
  Real z = 0;

  friend Vec operator+(const Vec& a, const Vec& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Vec operator-(const Vec& a, const Vec& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Vec operator*(Real s, const Vec& a) { return {s * a.x, s * a.y, s * a.z}; }
  friend bool operator==(const Vec&, const Vec&) = default;
  Vec& operator+=(const Vec& b) { return *this = *this + b; }
  Vec& operator-=(const Vec& b) { return *this = *this - b; }

  friend Real dot(const Vec& a, const Vec& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Real norm(const Vec& a) { return square_root(dot(a, a)); }
  friend Vec cross(const Vec& a, const Vec& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
};

template <class Real>
Vec<double> to_double(const Vec<Real>& a) {
  return {static_cast<double>(a.x), static_cast<double>(a.y), static_cast<double>(a.z)};
}

/// Results are doubles, so what overflows a double is not finite.
template <class Real>
bool is_finite(const Vec<Real>& a) {
  const Vec<double> d = to_double(a);
  return std::isfinite(d.x) && std::isfinite(d.y) && std::isfinite(d.z);
}

/// A vector for each body.
template <class Real>
using Field = std::vector<Vec<Real>>;

template <class Real>
void add_scaled(Field<Real>& sum, Real factor, const Field<Real>& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] += factor * term[i];
  }
}

template <class Real>
Field<Real> scaled(Real factor, Field<Real> field) {
  for (Vec<Real>& vector : field) {
    vector = factor * vector;
  }
  return field;
}

/// c_n(z) = sum_k (-z)^k / (2k + n)!, so that c0(x^2) = cos x and x c1(x^2) = sin x.
template <class Real>
struct Stumpff {
  Real c0, c1, c2, c3;
};

template <class Real>
Stumpff<Real> stumpff(Real z) {
  int quarterings = 0;
  for (; magnitude(z) > 1 && quarterings < 200; ++quarterings) {
    z /= 4;
  }
  Stumpff<Real> c{0, 0, 0, 0};
  Real term = 0.5;
  for (int n = 3; magnitude(term) > epsilon<Real> / 16 && n < 40; n += 2) {
    c.c2 += term;
    term /= n;
    c.c3 += term;
    term *= -z / (n + 1);
  }
  c.c0 = 1 - z * c.c2;
  c.c1 = 1 - z * c.c3;
  for (; quarterings > 0; --quarterings) {
    z *= 4;
    const Real c2 = c.c1 * c.c1 / 2;
    c = {1 - z * c2, c.c0 * c.c1, c2, (c.c2 + c.c0 * c.c3) / 4};
  }
  return c;
}

/// (cos angle, sin angle, 0), in a precision that libm may lack.
template <class Real>
Vec<Real> unit_vector(Real angle) {
  angle = wrapped(angle, two_pi<Real>());
  const Stumpff<Real> c = stumpff(angle * angle);
  return {c.c0, angle * c.c1, 0};
}

}  // namespace kickdrift::reference
