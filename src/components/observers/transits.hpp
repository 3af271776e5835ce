#pragma once

#include "components/notes.hpp"
#include "kernels/observers/turning.hpp"

namespace kickdrift::components {

/// A step that ended its member can have shown transits from beyond that end.
inline void conclude_transits(const Problem& problem, const Members& /*members*/,
                              Outcomes& outcomes) {
  const kernels::NoteLayout layout = note_layout(problem);
  const std::size_t room = problem.measures.transit_room;
  const double direction = problem.t_end.hi < problem.t_start.hi ? -1 : 1;
  std::vector<double>& counts = outcomes.measures["transit_count"];
  const std::array columns = {&outcomes.measures["transit_time"],
                              &outcomes.measures["transit_distance"],
                              &outcomes.measures["transit_speed"]};
  for (std::vector<double>* column : columns) {
    column->assign(outcomes.body_status.size() * room, NAN);
  }
  each_notebook(problem, outcomes, [&](const double* notes) {
    const std::size_t body = counts.size();
    const double* rows = notes + layout.count;
    const auto time_of = [&](std::size_t k) { return problem.t_start.hi + rows[3 * k]; };
    const double end = outcomes.body_final_time[body];
    auto count = static_cast<std::size_t>(notes[layout.transits + 1]);
    while (0 < count && count <= room &&
           direction * (time_of(count - 1) - end) > 1e-14 * std::abs(end)) {
      --count;
    }
    counts.push_back(static_cast<double>(count));
    for (std::size_t k = 0; k < std::min(count, room); ++k) {
      (*columns[0])[body * room + k] = time_of(k);
      (*columns[1])[body * room + k] = rows[3 * k + 1];
      (*columns[2])[body * room + k] = rows[3 * k + 2];
    }
  });
}

inline Component transits() {
  return {
      .name = "transits",
      .keys = {{"output", "transits"}, {"output", "max_transits"}},
      .is_on = [](const Problem& problem) { return !problem.measures.transits.empty(); },
      .read =
          [](Settings& settings, Problem& problem) {
            problem.measures.transits = settings.bodies("transits");
            const std::size_t room = settings.count("max_transits", 0);
            problem.measures.transit_room = problem.measures.transits.empty() ? 0 : room;
          },
      .notes =
          NoteTaking{
              [](const Problem&, kernels::NoteLayout& layout) { layout.transits = 1; },
              [](const FirstSight& body) {
                const double direction = body.problem.t_end.hi < body.problem.t_start.hi ? -1 : 1;
                const double rate =
                    kernels::Quantity::sky_distance().rate(body.about_first, direction);
                body.notes[body.layout.transits] = rate < 0 ? 1 : 0;
              },
              [](const Problem&) -> std::vector<Measure> {
                using enum Measure::Over;
                return {{"transit_count", "transits seen", Dimension::number, body,
                         Measure::Kind::whole},
                        {"transit_time", "time of transit", Dimension::time, transit},
                        {"transit_distance", "sky distance at transit", Dimension::length, transit},
                        {"transit_speed", "sky speed at transit", Dimension::speed, transit}};
              },
              conclude_transits}};
}

}  // namespace kickdrift::components
