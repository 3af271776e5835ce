#pragma once

#include "kernels/number/dual.hpp"

namespace kickdrift::kernels {

template <class T>
struct Vec3 {
  T x;
  T y;
  T z;

  KD_FN static Vec3 zero() { return {T(0.0), T(0.0), T(0.0)}; }
};

template <class T>
KD_FN Vec3<T> operator+(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

template <class T>
KD_FN Vec3<T> operator-(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

template <class S, class T>
KD_FN Vec3<T> operator*(const S& s, const Vec3<T>& a) {
  return {s * a.x, s * a.y, s * a.z};
}

/// s a + b
template <class S, class T>
KD_FN Vec3<T> fused(const S& s, const Vec3<T>& a, const Vec3<T>& b) {
  return {fused(s, a.x, b.x), fused(s, a.y, b.y), fused(s, a.z, b.z)};
}

/// b - s a
template <class S, class T>
KD_FN Vec3<T> subtract_product(const S& s, const Vec3<T>& a, const Vec3<T>& b) {
  return {subtract_product(s, a.x, b.x), subtract_product(s, a.y, b.y),
          subtract_product(s, a.z, b.z)};
}

template <class T>
KD_FN T dot(const Vec3<T>& a, const Vec3<T>& b) {
  return fused(a.z, b.z, fused(a.y, b.y, a.x * b.x));
}

template <class T>
KD_FN Vec3<T> cross(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// |a|^2 + extra
template <class T>
KD_FN T norm2_plus(const Vec3<T>& a, const T& extra) {
  return fused(a.z, a.z, fused(a.y, a.y, fused(a.x, a.x, extra)));
}

template <class T>
KD_FN Vec3<T> select(const MaskOf<T>& mask, const Vec3<T>& yes, const Vec3<T>& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z)};
}

template <class T>
KD_FN Vec3<LeadOf<T>> leads(const Vec3<T>& a) {
  return {lead(a.x), lead(a.y), lead(a.z)};
}

template <class T>
KD_FN Vec3<ValueOf<T>> values(const Vec3<T>& a) {
  return {value(a.x), value(a.y), value(a.z)};
}

template <class T, class From>
KD_FN Vec3<T> promote_all(const Vec3<From>& a) {
  return {promote<T>(a.x), promote<T>(a.y), promote<T>(a.z)};
}

}  // namespace kickdrift::kernels
