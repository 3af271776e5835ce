#include <fmt/format.h>

#include "components/forces/gravity.hpp"
#include "components/forces/mass_loss.hpp"
#include "components/forces/migration.hpp"
#include "components/forces/milky_way.hpp"
#include "components/forces/model.hpp"
#include "components/forces/nongravitational.hpp"
#include "components/forces/oblateness.hpp"
#include "components/forces/post_newtonian.hpp"
#include "components/forces/radiation.hpp"
#include "components/forces/relativity.hpp"
#include "components/forces/tide.hpp"
#include "components/forces/typed.hpp"
#include "components/observers/closest.hpp"
#include "components/observers/element_stop.hpp"
#include "components/observers/encounter.hpp"
#include "components/observers/energy.hpp"
#include "components/observers/escape.hpp"
#include "components/observers/extremes.hpp"
#include "components/observers/least_separation.hpp"
#include "components/observers/megno.hpp"
#include "components/observers/mergers.hpp"
#include "components/observers/resolution.hpp"
#include "components/observers/scattering.hpp"
#include "components/observers/transits.hpp"
#include "components/splits/hybrid.hpp"
#include "components/splits/kepler.hpp"
#include "components/splits/kinetic.hpp"
#include "components/splits/regularized.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::components {

const std::vector<Component>& all() {
  // clang-format off
  static const std::vector<Component> components = {
      kinetic_split(), kepler_split(), regularized_split(), hybrid_split(),
      gravity(), relativity(), model(),
      oblateness(), post_newtonian(), migration(), tide(), radiation(), nongravitational(),
      mass_loss(), milky_way(), typed_potential(), typed_acceleration(),
      escape(), encounter(), megno(), energy_stop(), least_separation(), mergers(), resolution(),
      notes(), scattering(), element_stop(), extremes(), closest(), transits()};
  // clang-format on
  return components;
}

std::vector<const Component*> used_by(const Problem& problem) {
  std::vector<const Component*> used;
  for (const Component& component : all()) {
    if (component.force ? std::ranges::count(problem.forces, component.name, &Force::kind) > 0
                        : component.is_on(problem)) {
      used.push_back(&component);
    }
  }
  return used;
}

std::vector<Measure> measures_of(const Problem& problem) {
  std::vector<Measure> measures;
  for (const Component* component : used_by(problem)) {
    if (component->notes && component->notes->measures != nullptr) {
      std::ranges::move(component->notes->measures(problem), std::back_inserter(measures));
    }
  }
  return measures;
}

std::vector<std::string> keys_in(std::string_view table) {
  std::vector<std::string> names;
  for (const Component& component : all()) {
    for (const Key& key : component.keys) {
      if (key.table == table) {
        names.emplace_back(key.name);
      }
    }
  }
  return names;
}

std::vector<std::string> system_keys() {
  std::vector<std::string> names = keys_in("system");
  names.insert(names.begin(), {"model", "units", "G", "center", "bodies", "epoch"});
  return names;
}

std::vector<std::string> integrate_keys() {
  std::vector<std::string> names = keys_in("integrate");
  names.insert(names.begin(), {"scheme", "split", "dt", "steps", "tolerance", "t_start", "t_end",
                               "max_steps", "precision", "compensated", "corrector", "math"});
  return names;
}

std::vector<std::string> output_keys() {
  std::vector<std::string> names = keys_in("output");
  names.insert(names.begin(),
               {"snapshots", "times", "elements", "radial_velocity", "checkpoint_seconds"});
  return names;
}

std::vector<std::string> force_kinds() {
  std::vector<std::string> kinds;
  for (const Component& component : all()) {
    if (component.force) {
      kinds.emplace_back(component.name);
    }
  }
  return kinds;
}

const Component& find_force(std::string_view kind) {
  const auto found = std::ranges::find(all(), kind, &Component::name);
  if (found == all().end() || !found->force) {
    throw InputError(fmt::format("there is no force of the kind '{}'; the kinds are: {}", kind,
                                 fmt::join(force_kinds(), ", ")));
  }
  return *found;
}

}  // namespace kickdrift::components
