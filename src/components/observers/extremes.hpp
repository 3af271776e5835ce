#pragma once

#include <numbers>

#include "components/notes.hpp"

namespace kickdrift::components {

struct Extremal {
  const char* key;
  const char* long_name;
  Dimension dimension;
  double (*from_note)(double);
};

/// In the order of `kernels::Extremal`.
inline const std::array<Extremal, kernels::extremal_count> extremals = {{
    {"a", "semi-major axis", Dimension::length, [](double a) { return a; }},
    {"e", "eccentricity", Dimension::number, [](double e2) { return std::sqrt(e2); }},
    {"inc", "inclination", Dimension::angle,
     [](double tilt) { return 360 / std::numbers::pi * std::atan(std::sqrt(tilt)); }},
    {"q", "pericentre distance", Dimension::length, [](double q) { return q; }},
    {"r", "distance", Dimension::length, [](double r2) { return std::sqrt(r2); }},
    {"z", "z", Dimension::length, [](double z) { return z; }},
}};

inline std::vector<Measure> extreme_measures(const Problem& problem) {
  std::vector<Measure> measures;
  for (int i = 0; const Extremal& x : extremals) {
    const auto kind = i++ < kernels::of_r ? Measure::Kind::sampled : Measure::Kind::exact;
    if (problem.measures.extremes.contains(x.key)) {
      measures.push_back({std::string("min_") + x.key, std::string("least ") + x.long_name,
                          x.dimension, Measure::Over::body, kind});
      measures.push_back({std::string("max_") + x.key, std::string("greatest ") + x.long_name,
                          x.dimension, Measure::Over::body, kind});
    }
  }
  return measures;
}

inline void conclude_extremes(const Problem& problem, const Members& /*members*/,
                              Outcomes& outcomes) {
  const kernels::NoteLayout layout = note_layout(problem);
  for (int i = 0; const Extremal& x : extremals) {
    if (const int at = layout.extremes[i++]; at > 0) {
      std::vector<double>& least = outcomes.measures[std::string("min_") + x.key];
      std::vector<double>& greatest = outcomes.measures[std::string("max_") + x.key];
      each_notebook(problem, outcomes, [&](const double* notes) {
        const bool has_any = notes[at] <= -notes[at + 1];
        least.push_back(has_any ? x.from_note(notes[at] + 0) : NAN);
        greatest.push_back(has_any ? x.from_note(0 - notes[at + 1]) : NAN);
      });
    }
  }
}

inline Component extremes() {
  return {.name = "extremes",
          .keys = {{"output", "extremes"}},
          .is_on = [](const Problem& problem) { return !problem.measures.extremes.empty(); },
          .read =
              [](Settings& settings, Problem& problem) {
                std::vector<std::string> keys(extremals.size());
                std::ranges::transform(extremals, keys.begin(), &Extremal::key);
                problem.measures.extremes = settings.choices("extremes", keys);
              },
          .notes = NoteTaking{[](const Problem& problem, kernels::NoteLayout& layout) {
                                for (int i = 0; const Extremal& x : extremals) {
                                  layout.extremes[i++] = problem.measures.extremes.contains(x.key)
                                                             ? allot(layout, 2)
                                                             : 0;
                                }
                              },
                              [](const FirstSight& body) {
                                for (const int at : body.layout.extremes) {
                                  std::fill_n(body.notes + at, at > 0 ? 2 : 0, kernels::infinity);
                                }
                              },
                              extreme_measures, conclude_extremes}};
}

}  // namespace kickdrift::components
