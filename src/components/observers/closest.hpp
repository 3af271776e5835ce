#pragma once

#include "components/notes.hpp"

namespace kickdrift::components {

inline void read_targets(Settings& settings, Problem& problem) {
  std::vector<std::size_t>& targets = problem.measures.closest;
  for (const BodyRange range : settings.bodies("closest")) {
    for (std::size_t body = range.first; body < range.end; ++body) {
      if (std::ranges::count(targets, body) == 0) {
        targets.push_back(body);
      }
      if (targets.size() > kernels::max_targets) {
        return;  // For the rules to refuse.
      }
    }
  }
}

inline void conclude_closest(const Problem& problem, const Members& /*members*/,
                             Outcomes& outcomes) {
  const kernels::NoteLayout layout = note_layout(problem);
  std::vector<double>& distances = outcomes.measures["closest_distance"];
  std::vector<double>& times = outcomes.measures["closest_time"];
  each_notebook(problem, outcomes, [&](const double* notes) {
    for (int at = layout.closest; at < layout.closest + 2 * layout.target_count; at += 2) {
      const bool has_any = std::isfinite(notes[at]);
      distances.push_back(has_any ? std::sqrt(notes[at]) : NAN);
      times.push_back(has_any ? problem.t_start.hi + notes[at + 1] : NAN);
    }
  });
}

inline Component closest() {
  return {.name = "closest",
          .keys = {{"output", "closest"}},
          .is_on = [](const Problem& problem) { return !problem.measures.closest.empty(); },
          .read = read_targets,
          .notes =
              NoteTaking{[](const Problem& problem, kernels::NoteLayout& layout) {
                           const std::vector<std::size_t>& targets = problem.measures.closest;
                           layout.closest = allot(layout, 2 * static_cast<int>(targets.size()));
                           layout.target_count = std::min<int>(static_cast<int>(targets.size()),
                                                               kernels::max_targets);
                           std::copy_n(targets.begin(), layout.target_count, layout.targets);
                         },
                         [](const FirstSight& body) {
                           std::fill_n(body.notes + body.layout.closest,
                                       2 * body.layout.target_count, kernels::infinity);
                         },
                         [](const Problem&) -> std::vector<Measure> {
                           return {{"closest_distance", "least distance from the target",
                                    Dimension::length, Measure::Over::target},
                                   {"closest_time", "time of the closest approach", Dimension::time,
                                    Measure::Over::target, Measure::Kind::sampled}};
                         },
                         conclude_closest}};
}

}  // namespace kickdrift::components
