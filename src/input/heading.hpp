#pragma once

#include <string>

namespace kickdrift {

struct Heading {
  std::string name;  ///< Without its unit.
  std::string unit;
  bool noted = false;  ///< The unit is not in the header, but in a comment or known by the name.
};

}  // namespace kickdrift
