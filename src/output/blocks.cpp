#include "output/blocks.hpp"

#include <array>
#include <cmath>
#include <cstring>
#include <functional>
#include <limits>
#include <span>

#include "components/component.hpp"
#include "components/force_model.hpp"
#include "core/own_settings.hpp"
#include "kickdrift/elements.hpp"

namespace kickdrift {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Collects blocks that share their rows and time.
struct BlockList {
  std::uint64_t first_row = 0;
  std::uint64_t snapshot = 0;
  std::vector<Block> blocks{};

  template <class Value>
  void generate(std::string column, std::size_t count, const Value& value_at) {
    using Stored = decltype(value_at(0));
    std::vector<std::byte> bytes(count * sizeof(Stored));
    for (std::size_t i = 0; i < count; ++i) {
      Stored value = value_at(i);
      if constexpr (std::is_same_v<Stored, double>) {
        // The sign and payload of a NaN depend on the processor that made it.
        value = std::isnan(value) ? not_a_number : value;
      }
      std::memcpy(&bytes[i * sizeof(Stored)], &value, sizeof(Stored));
    }
    blocks.push_back({std::move(column), snapshot, first_row, std::move(bytes)});
  }

  template <class Item, class Field = std::identity>
  void add(std::string column, const std::vector<Item>& items, Field field = {}) {
    generate(std::move(column), items.size(),
             [&](std::size_t i) { return std::invoke(field, items[i]); });
  }
};

/// The bodies of one member.
struct System {
  std::span<const Wide> first_mass;
  std::span<const Wide> mass;
  std::span<const Wide> position;
  std::span<const Wide> velocity;

  bool is_gone(std::size_t body) const { return mass[body].hi == 0 && first_mass[body].hi != 0; }

  /// Differences keep the low parts, for a tight pair far from the origin.
  Cartesian relative(std::size_t body, std::size_t origin) const {
    const auto difference = [&](std::span<const Wide> values, std::size_t axis) {
      const Wide a = values[3 * body + axis];
      const Wide b = values[3 * origin + axis];
      return (a.hi - b.hi) + (a.lo - b.lo);
    };
    Cartesian state;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      state.position[axis] = difference(position, axis);
      state.velocity[axis] = difference(velocity, axis);
    }
    return state;
  }
};

void add_scaled(Cartesian& sum, double factor, const Cartesian& term) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sum.position[axis] += factor * term.position[axis];
    sum.velocity[axis] += factor * term.velocity[axis];
  }
}

constexpr Elements no_elements = {not_a_number, not_a_number, not_a_number,
                                  not_a_number, not_a_number, not_a_number};

Elements elements_or_none(const Cartesian& state, double mu) {
  double sum = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sum += state.position[axis] + state.velocity[axis];
  }
  return mu > 0 && std::isfinite(sum) ? to_elements(state, mu) : no_elements;
}

/// `times` holds each body's own final time, or is empty if they are all at one time.
void append_elements(const SweepPlan& plan, const System& system, std::span<const double> times,
                     std::vector<Elements>& elements) {
  const double constant = plan.problem.gravitational_constant.hi;
  // Mass and moments of the earlier bodies, about the first massive one.
  double inner_mass = 0;
  Cartesian inner_moment;
  std::size_t anchor = 0;
  for (std::size_t body = 0; body < system.mass.size(); ++body) {
    const double mass = system.mass[body].hi;
    const std::int32_t primary = plan.primaries[body];
    const std::size_t origin = primary >= 0 ? primary : anchor;
    // A body that stopped alone is stored at its own time, when its primary was elsewhere.
    if (primary == no_primary || system.is_gone(body) || system.is_gone(origin) ||
        (!times.empty() && times[body] != times[origin])) {
      elements.push_back(no_elements);
    } else {
      Cartesian state = system.relative(body, origin);
      if (primary == inner_primary) {
        add_scaled(state, -1 / inner_mass, inner_moment);
      }
      const double primary_mass = primary == inner_primary ? inner_mass : system.mass[origin].hi;
      elements.push_back(elements_or_none(state, constant * (mass + primary_mass)));
    }
    if (mass > 0) {
      anchor = inner_mass > 0 ? anchor : body;
      add_scaled(inner_moment, mass, system.relative(body, anchor));
      inner_mass += mass;
    }
  }
}

void add_elements(BlockList& list, const std::string& prefix, const BatchColumns& source,
                  const States& states, std::span<const double> times) {
  const Members& members = source.batch.members;
  const std::size_t n = source.plan.problem.bodies;
  std::vector<Elements> elements;
  elements.reserve(members.count * n);
  for (std::size_t first = 0; first < members.count * n; first += n) {
    const System system{
        std::span(members.mass).subspan(first, n),
        std::span(states.mass.empty() ? members.mass : states.mass).subspan(first, n),
        std::span(states.position).subspan(3 * first, 3 * n),
        std::span(states.velocity).subspan(3 * first, 3 * n)};
    append_elements(source.plan, system, times.empty() ? times : times.subspan(first, n), elements);
  }
  constexpr std::array fields = {&Elements::a,    &Elements::e,    &Elements::inc,
                                 &Elements::node, &Elements::peri, &Elements::mean_anomaly};
  for (std::size_t i = 0; i < fields.size(); ++i) {
    list.add(prefix + std::string(element_names[i]), elements, fields[i]);
  }
}

void add_states(BlockList& list, const std::string& prefix, const BatchColumns& source,
                const States& states, std::span<const double> times) {
  // First, since they take twice their memory while they are made.
  if (source.plan.output.elements) {
    add_elements(list, prefix, source, states, times);
  }
  list.add(prefix + "position", states.position, &Wide::hi);
  list.add(prefix + "velocity", states.velocity, &Wide::hi);
}

}  // namespace

std::vector<Block> BatchColumns::initial() const {
  BlockList list{first_row};
  const std::size_t keys = plan.varying.size();
  for (std::size_t key = 0; key < keys; ++key) {
    if (layout.columns[key].type != ValueType::real) {
      continue;  // Identifiers are written when the file is made.
    }
    list.generate(layout.columns[key].name, batch.members.count,
                  [&](std::size_t member) { return batch.varying[member * keys + key]; });
  }
  list.add("mass", batch.members.mass, &Wide::hi);
  if (plan.problem.stops.collision) {
    list.add("body_radius", batch.members.radius);
  }
  const auto own = std::span(layout.columns).last(plan.body_varying.size());
  for (std::size_t key = 0; key < own.size(); ++key) {
    const std::string& name = plan.body_varying[key];
    const std::vector<BodyRange>& on =
        std::ranges::find(plan.problem.forces, name.substr(0, name.rfind('.')), &Force::name)->on;
    list.generate(own[key].name, batch.members.mass.size(), [&](std::size_t body) {
      return on.empty() || components::is_among(on, body % layout.bodies)
                 ? batch.members.body_force_numbers[body * own.size() + key]
                 : not_a_number;
    });
  }
  list.add("initial_position", batch.members.position, &Wide::hi);
  list.add("initial_velocity", batch.members.velocity, &Wide::hi);
  return std::move(list.blocks);
}

std::vector<Block> BatchColumns::snapshot(std::uint64_t index, States states) const {
  BlockList list{first_row, index};
  const Members& members = batch.members;
  const Wide time = snapshot_time(plan, index);
  const std::size_t width = 3 * layout.bodies;
  for (std::size_t m = 0; !plan.problem.scales_times && m < members.t_end.size(); ++m) {
    const double span = plan.problem.t_end.hi - plan.problem.t_start.hi;
    if ((time.hi - members.t_end[m].hi) * span > 0) {
      std::fill_n(&states.position[m * width], width, Wide(not_a_number));
      std::fill_n(&states.velocity[m * width], width, Wide(not_a_number));
    }
  }
  add_states(list, "", *this, states, {});
  if (plan.output.radial_velocity) {
    list.generate("radial_velocity", members.count,
                  [&](std::size_t m) { return 0 - states.velocity[m * width + 2].hi; });
  }
  if (plan.has_own_ends && plan.problem.scales_times) {
    list.generate("member_time", members.count,
                  [&](std::size_t m) { return own_time(plan.problem, members, m, time).hi; });
  }
  return std::move(list.blocks);
}

std::vector<Block> BatchColumns::final(const Outcomes& outcomes) const {
  BlockList list{first_row};
  const std::vector<Outcome>& members = outcomes.members;
  list.add("final_time", members, &Outcome::final_time);
  list.add("steps", members, &Outcome::steps);
  list.add("stop_body", members, &Outcome::stop_body);
  list.add("stop_partner", members, &Outcome::stop_partner);
  list.add("energy_error", members, &Outcome::energy_error);
  list.add("angular_momentum_error", members, &Outcome::angular_momentum_error);
  for (const components::Component* component : components::used_by(plan.problem)) {
    for (const components::Dataset& dataset : component->datasets) {
      list.add(dataset.name, members, dataset.value);
    }
  }
  list.add("suspect", members, &Outcome::suspect);
  for (const auto& [name, values] : outcomes.measures) {
    if (const ValueType type = layout.find(name)->type; type == ValueType::real) {
      list.add(name, values);
    } else if (type == ValueType::int8) {
      list.add(name, values, [](double value) { return static_cast<std::int8_t>(value); });
    } else {
      list.add(name, values, [](double value) { return static_cast<std::int32_t>(value); });
    }
  }
  std::span<const double> times;
  if (plan.has_massless) {
    list.generate("body_suspect", outcomes.body_status.size(), [&](std::size_t i) {
      return outcomes.body_suspect.empty() ? std::int8_t{0} : outcomes.body_suspect[i];
    });
  }
  if (loses_bodies(plan.problem)) {
    list.add("body_partner", outcomes.body_partner);
    list.add("impact_speed", outcomes.impact_speed);
  }
  if (layout.find("final_mass") != nullptr) {
    list.add("final_mass", outcomes.final_mass);
    list.add("final_radius", outcomes.final_radius);
  }
  if (plan.has_massless || loses_bodies(plan.problem)) {
    list.add("body_status", outcomes.body_status);
    list.add("body_final_time", outcomes.body_final_time);
    times = outcomes.body_final_time;
  }
  add_states(list, "final_", *this, outcomes.final_state, times);
  if (plan.problem.precision == Precision::double_double) {
    list.add("final_position_lo", outcomes.final_state.position, &Wide::lo);
    list.add("final_velocity_lo", outcomes.final_state.velocity, &Wide::lo);
  }
  return std::move(list.blocks);
}

Block BatchColumns::status(const Outcomes& outcomes) const {
  BlockList list{first_row};
  list.add("status", outcomes.members, &Outcome::status);
  return std::move(list.blocks.front());
}

}  // namespace kickdrift
