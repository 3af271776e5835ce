#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

/// Removals too. The back ends only stop at such an event; src/mergers goes on from there.
inline Component mergers() {
  return {.name = "mergers",
          .keys = {{"stop", "on_collision"}, {"stop", "on_escape"}, {"stop", "survivors"}},
          .is_on = loses_bodies,
          .read =
              [](Settings& settings, Problem& problem) {
                problem.stops.merge = settings.choice("on_collision", {"stop", "merge"}) == 1;
                problem.stops.remove = settings.choice("on_escape", {"stop", "remove"}) == 1;
                problem.stops.survivors = settings.count("survivors", 1);
              },
          .datasets = {{"energy_removed", "energy taken by mergers and removals", Dimension::energy,
                        &Outcome::energy_removed}},
          .saved = {.body = {KD_SAVED(r.impact_speed)}}};
}

}  // namespace kickdrift::components
