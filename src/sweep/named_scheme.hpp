#pragma once

#include <string>

#include "kickdrift/scheme.hpp"

namespace kickdrift {

/// As `find_scheme`, with hints for the names that other codes use.
Scheme named_scheme(const std::string& name);

}  // namespace kickdrift
