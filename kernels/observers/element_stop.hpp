#pragma once

#include "kernels/observers/orbit.hpp"

namespace kickdrift::kernels {

/// Above zero once an element is past its limit, and continuous even where a passes infinity.
template <class L>
KD_FN L element_excess(const NoteLayout& layout, const L* notes, const Phase<L>& state,
                       const L& mu) {
  const Orbit<L> orbit = Orbit<L>::of(state, mu);
  const L* limits = notes + layout.element_stop;
  const L ratio = limits[3] * orbit.inverse_a();
  const L of_a = subtract_product(limits[2], magnitude(ratio), magnitude(L(1.0) - ratio));
  const L of_q = L(1.0) - orbit.pericentre() / limits[1];
  return greater(of_a, greater(of_q, greater(orbit.e2() - limits[0], L(-1.0))));
}

}  // namespace kickdrift::kernels
