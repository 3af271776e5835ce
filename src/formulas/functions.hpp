#pragma once

// The functions of a run file's expressions, in the tape's few operations.

#include <string>

#include "formulas/algebra.hpp"

namespace kickdrift::formulas {

inline constexpr Wide half_turn = {3.141592653589793, 1.2246467991473532e-16};

Formula power(const Formula& base, const Formula& exponent);
Formula angle_of(const Formula& y, const Formula& x);
/// 1 or 0.
Formula is_less(const Formula& a, const Formula& b);
Formula if_else(const Formula& condition, const Formula& if_not_zero, const Formula& if_zero);

std::vector<std::string> function_names();
/// Throws InputError for the wrong number of arguments.
Formula call(const std::string& name, const std::vector<Formula>& arguments);

}  // namespace kickdrift::formulas
