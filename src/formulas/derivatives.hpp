#pragma once

#include "formulas/algebra.hpp"

namespace kickdrift::formulas {

/// With respect to x, y and z.
Vector gradient(const Formula& potential);

/// As x, y and z move along dx, dy and dz.
Vector change_along_dx(const Vector& field);

}  // namespace kickdrift::formulas
