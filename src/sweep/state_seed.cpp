// Bodies whose states are given as arrays.

#include <cmath>

#include "input/text.hpp"
#include "kickdrift/states.hpp"
#include "sweep/member_table.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

struct StateArray {
  const char* name;
  std::span<const double> values;
  std::span<const Field> fields;  ///< What it holds for each body.
};

/// The sample that is probed later would miss most members.
void check_state_array(const StateArray& array, const InitialStates& states, const Place& place) {
  const std::size_t width = array.fields.size();
  const std::size_t bodies = states.names.size();
  if (array.values.size() != states.members * bodies * width) {
    place.fail("{} has {} values, but {} members of {} bodies need {}", array.name,
               array.values.size(), states.members, bodies, states.members * bodies * width);
  }
  const bool is_vector = width > 1;
  for (std::size_t i = 0; i < array.values.size(); ++i) {
    const double value = array.values[i];
    if (!std::isfinite(value) || (!is_vector && value < 0)) {
      place.fail("the {} of {} in member {} is {}; it must be finite{}", array.name,
                 shown(states.names[i / width % bodies]), i / width / bodies, value,
                 is_vector ? "" : " and not negative");
    }
  }
}

}  // namespace

std::vector<DraftBody> read_state_seed(RunFile& file, const InitialStates& states) {
  const Place place("the arrays");
  if (states.members == 0 || states.names.empty()) {
    place.fail("they are empty; give at least one member with one body");
  }
  static constexpr std::array mass_field = {Field::m};
  static constexpr std::array radius_field = {Field::radius};
  std::vector<StateArray> arrays = {
      {"mass", states.mass, mass_field},
      {"position", states.position, std::span(cartesian_fields).first(3)},
      {"velocity", states.velocity, std::span(cartesian_fields).last(3)}};
  if (!states.radius.empty()) {
    arrays.push_back({"radius", states.radius, radius_field});
  }
  std::vector<DraftBody> bodies(states.names.size());
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    bodies[i].name = states.names[i];
    bodies[i].rule.place = place;
  }
  const std::size_t axis = file.values.add_axis(counting_axis("row", states.members), 0, place);
  for (const StateArray& array : arrays) {
    check_state_array(array, states, place);
    // So that a run is not resumed with other values.
    file.plan().inputs.push_back({fmt::format("<{}>", array.name),
                                  checksum_of({reinterpret_cast<const char*>(array.values.data()),
                                               array.values.size_bytes()})});
  }
  for (std::size_t body = 0; body < bodies.size(); ++body) {
    for (const StateArray& array : arrays) {
      const std::size_t width = array.fields.size();
      for (std::size_t k = 0; k < width; ++k) {
        std::vector<Wide> levels(states.members);
        for (std::size_t member = 0; member < levels.size(); ++member) {
          levels[member] = array.values[(member * bodies.size() + body) * width + k];
        }
        bodies[body].rule.slots[array.fields[k]] =
            file.values.add_unnamed(axis, std::move(levels), place);
      }
    }
  }
  return bodies;
}

}  // namespace kickdrift
