#pragma once

#include <fmt/core.h>

#include "components/splits/regularized.hpp"

namespace kickdrift::components {

inline void read_encounter_tolerance(Settings& settings, Problem& problem) {
  const char* key = "encounter_tolerance";
  const double given = settings.number(key).hi;
  if (given == 0) {
    return;
  }
  problem.encounter_tolerance = given;
  if (problem.split != Split::hybrid) {
    settings.warn(key, "encounter_tolerance does nothing without split = \"hybrid\"");
  } else if (given > 1e-5) {
    settings.warn(
        key, fmt::format("encounter_tolerance = {:g} is the relative error allowed in each "
                         "adaptive step, and is too large to keep an orbit; leave it out, for 1e-9",
                         given));
  }
}

inline Component hybrid_split() {
  return {.name = "hybrid",
          .keys = {{"integrate", "encounter_tolerance", Dimension::none, Range::positive}},
          .is_on = [](const Problem& problem) { return problem.split == Split::hybrid; },
          .read = read_encounter_tolerance,
          .prepare =
              [](const Start& start) {
                set_nominal_masses(start);
                start.member.longest_step = std::abs(start.member.h.hi);
              },
          .saved = {.member = {KD_SAVED(r.binding.hi), KD_SAVED(r.binding.lo), KD_SAVED(r.mode),
                               KD_SAVED(r.allowed_step)},
                    .body = {KD_SAVED(r.shift), KD_SAVED(r.jacobi_weight.hi),
                             KD_SAVED(r.kepler_mu.hi), KD_SAVED(r.is_ahead)}}};
}

}  // namespace kickdrift::components
