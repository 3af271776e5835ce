#pragma once

// The zonal harmonics J2 and J4 of a body with equatorial radius R and a fixed unit axis k (Murray
// & Dermott 1999, ch. 6). With n = r / |r| and u = k . n, the potential beyond a point mass's is
// (GM / r) [J2 (R/r)^2 P2(u) + J4 (R/r)^4 P4(u)].

#include "kernels/forces/force.hpp"

namespace kickdrift::kernels {

struct Oblateness {
  static constexpr const char* kind = "oblateness";

  template <class T, class V>
  KD_APART static Field<T> field(Numbers<T, V> numbers, const Situation<T>& body) {
    const Vec3<T> axis = numbers.vector(3);
    const Powers<T> inverse = powers_from_square(dot(body.r, body.r));
    const Vec3<T> n = inverse.first * body.r;
    const T u = dot(axis, n);
    const T u2 = u * u;
    const T ratio2 = numbers[2] * numbers[2] * inverse.second;
    const T second = T(0.5) * numbers[0] * ratio2;
    const T fourth = T(0.125) * numbers[1] * ratio2 * ratio2;

    const T potential =
        second * (T(3.0) * u2 - T(1.0)) + fourth * ((T(35.0) * u2 - T(30.0)) * u2 + T(3.0));
    const T radial =
        second * (T(15.0) * u2 - T(3.0)) + fourth * ((T(315.0) * u2 - T(210.0)) * u2 + T(15.0));
    const T axial = u * (T(6.0) * second + fourth * (T(140.0) * u2 - T(60.0)));
    return {inverse.second * subtract_product(axial, axis, radial * n),
            -(inverse.first * potential)};
  }
};

}  // namespace kickdrift::kernels
