#pragma once

// The number that a model's formulas are written in. It wraps any of the kernels' types, and lets
// a literal stand beside it without widening a float or mixing up packs.

#include "kernels/number/elementary.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

template <class T>
struct Smooth {
  T raw;

  Smooth() = default;
  KD_FN Smooth(double x) : raw(x) {}

  /// From a T, or from one with fewer tangents.
  template <class From>
  KD_FN static Smooth of(const From& x) {
    Smooth result;
    result.raw = promote<T>(x);
    return result;
  }

  friend KD_FN Smooth operator-(const Smooth& a) { return of(-a.raw); }
  friend KD_FN Smooth operator+(const Smooth& a, const Smooth& b) { return of(a.raw + b.raw); }
  friend KD_FN Smooth operator-(const Smooth& a, const Smooth& b) { return of(a.raw - b.raw); }
  friend KD_FN Smooth operator*(const Smooth& a, const Smooth& b) { return of(a.raw * b.raw); }
  friend KD_FN Smooth operator/(const Smooth& a, const Smooth& b) { return of(a.raw / b.raw); }
  friend KD_FN Smooth& operator+=(Smooth& a, const Smooth& b) { return a = a + b; }
  friend KD_FN Smooth& operator-=(Smooth& a, const Smooth& b) { return a = a - b; }
  friend KD_FN Smooth& operator*=(Smooth& a, const Smooth& b) { return a = a * b; }
  friend KD_FN Smooth& operator/=(Smooth& a, const Smooth& b) { return a = a / b; }

  friend KD_FN Smooth fused(const Smooth& a, const Smooth& b, const Smooth& c) {
    return of(fused(a.raw, b.raw, c.raw));
  }
  friend KD_FN Smooth sqrt(const Smooth& a) { return of(root(a.raw)); }
  friend KD_FN Smooth exp(const Smooth& a) { return of(exponential(a.raw)); }
  friend KD_FN Smooth log(const Smooth& a) { return of(natural_log(a.raw)); }
  friend KD_FN Smooth pow(const Smooth& a, const Smooth& b) { return exp(b * log(a)); }
  friend KD_FN Smooth sin(const Smooth& a) { return of(turn_of(a.raw).sine); }
  friend KD_FN Smooth cos(const Smooth& a) { return of(turn_of(a.raw).cosine); }
  friend KD_FN Turn<Smooth> sincos(const Smooth& a) {
    const Turn<T> turn = turn_of(a.raw);
    return {of(turn.sine), of(turn.cosine)};
  }
};

template <class T>
KD_FN Vec3<Smooth<T>> wrapped(const Vec3<T>& a) {
  return {Smooth<T>::of(a.x), Smooth<T>::of(a.y), Smooth<T>::of(a.z)};
}

template <class T>
KD_FN Phase<Smooth<T>> wrapped(const Phase<T>& a) {
  return {wrapped(a.q), wrapped(a.v)};
}

template <class T>
KD_FN Phase<T> unwrapped(const Phase<Smooth<T>>& a) {
  return {{a.q.x.raw, a.q.y.raw, a.q.z.raw}, {a.v.x.raw, a.v.y.raw, a.v.z.raw}};
}

}  // namespace kickdrift::kernels
