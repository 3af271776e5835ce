#pragma once

#include <limits>

#include "components/component.hpp"

namespace kickdrift::components {

/// A body is d from the others' centre of mass when it is d (M - m) / M from that of all.
inline void set_escape_distances(const Start& start) {
  const long double total = start.system.centre().mu;
  for (std::size_t i = 0; i < start.bodies.size(); ++i) {
    const long double mu = is_gravity(start.problem) ? start.system.bodies[i].mu : 0;
    const double others = mu == 0 ? 1 : static_cast<double>((total - mu) / total);
    const double distance = start.stops.escape * others;
    // A body with nearly all the mass cannot be far from the rest unless one of them is far from
    // it, and its own tiny distance would drown in rounding.
    start.bodies[i].escape2 = others < 1e-3 || distance == 0
                                  ? std::numeric_limits<double>::infinity()
                                  : distance * distance;
  }
}

inline Component escape() {
  return {
      .name = "escape",
      .keys = {threshold_key("escape", Dimension::length, &Stops::escape)},
      .is_on = [](const Problem& problem) { return problem.stops.escape > 0; },
      .configure = [](const Problem&, kernels::Program& program) { program.watch.escape = true; },
      .prepare = set_escape_distances};
}

}  // namespace kickdrift::components
