#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

inline bool watches_pairs(const Problem& problem) {
  return problem.least_separation || has_pair_stop(problem.stops);
}

inline Component least_separation() {
  return {
      .name = "least_separation",
      .keys = {{"output", "least_separation"}},
      .is_on = watches_pairs,
      .read =
          [](Settings& settings, Problem& problem) {
            problem.least_separation =
                settings.flag("least_separation", problem.split == Split::regularized) ||
                has_pair_stop(problem.stops);
          },
      .configure = [](const Problem&, kernels::Program& program) { program.watch.pairs = true; },
      .datasets = {{"least_separation", "least separation", Dimension::length,
                    &Outcome::least_separation}},
      .saved = {.body = {KD_SAVED(r.least2)}}};
}

}  // namespace kickdrift::components
