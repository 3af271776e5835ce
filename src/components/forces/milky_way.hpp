#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// MWPotential2014 (Bovy 2015, ApJS 216, 29). The values `length` and `speed` are 8 kpc and
/// 220 km/s in the run's units, and 1 if they are left out.
Component milky_way();

}  // namespace kickdrift::components
