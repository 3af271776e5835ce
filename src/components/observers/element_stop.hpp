#pragma once

#include "components/notes.hpp"
#include "kernels/observers/orbit.hpp"

namespace kickdrift::components {

inline void set_element_limits(const FirstSight& body) {
  const Stops& stops = body.stops;
  double* limits = body.notes + body.layout.element_stop;
  limits[0] = stops.e > 0 ? stops.e * stops.e : kernels::infinity;
  limits[1] = stops.q;
  limits[2] = stops.a_change > 0 ? stops.a_change : kernels::infinity;
  limits[3] = 1 / kernels::Orbit<double>::of(body.orbit, body.mu).inverse_a();
}

inline Component element_stop() {
  return {.name = "element_stop",
          .keys = {threshold_key("e", Dimension::none, &Stops::e),
                   threshold_key("q", Dimension::length, &Stops::q),
                   threshold_key("a_change", Dimension::none, &Stops::a_change)},
          .is_on = [](const Problem& problem) { return has_element_stop(problem.stops); },
          .notes = NoteTaking{[](const Problem&, kernels::NoteLayout& layout) {
                                layout.element_stop = allot(layout, 4);
                              },
                              set_element_limits}};
}

}  // namespace kickdrift::components
