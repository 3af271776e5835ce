#pragma once

// The grammar of a run file's expressions, read into a graph. muparser, which evaluates those, does
// not show its own.

#include <string>

#include "formulas/algebra.hpp"

namespace kickdrift::formulas {

/// What a user's formula may call a variable.
std::optional<Formula> variable_named(std::string_view name);

/// `meaning` gives that of each name but a function's. Throws InputError.
Formula parse(std::string_view text, const std::function<Formula(const std::string&)>& meaning);

}  // namespace kickdrift::formulas
