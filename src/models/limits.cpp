#include "models/limits.hpp"

#include <algorithm>

#include "kickdrift/error.hpp"

namespace kickdrift {

void require(bool condition, const std::string& message) {
  if (!condition) {
    throw InputError(message);
  }
}

bool is_plain(const Scheme& scheme) {
  return !scheme.tableau && std::all_of(scheme.stages.begin(), scheme.stages.end(),
                                        [](const Stage& stage) { return stage.gradient.hi == 0; });
}

}  // namespace kickdrift
