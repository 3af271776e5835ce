// The listed forces at the start of the probed members.

#include <fmt/format.h>

#include <numeric>

#include "components/force_budget.hpp"
#include "sweep/force_values.hpp"
#include "sweep/slot_values.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

using components::ForceModel;
using formulas::Input;
using formulas::Listing;
using Scene = components::Scene<long double>;

/// Members and, in each, bodies. Every body takes a pass over the massive ones.
constexpr std::size_t most_examined = 64;

/// The midpoint rule errs by a fortieth of a kick's drag at this product of rate and step, and
/// its iteration diverges from 2 on.
constexpr double most_damping = 0.5;

class ForceCheck : public MemberCheck {
 public:
  explicit ForceCheck(Definition& definition)
      : MemberCheck(definition),
        model_(components::force_model(problem())),
        has_acted_(problem().forces.size()) {
    for (const ForceModel::Entry& entry : model_->entries) {
      const auto& [pull, drag] = std::tie(entry.term.pull, entry.term.drag);
      fields_.emplace_back(std::vector{pull.x, pull.y, pull.z, drag.x, drag.y, drag.z});
      const components::Given given = {problem().forces[entry.force],
                                       problem().gravitational_constant};
      auto& values = values_.emplace_back();
      for (const auto& value : given.force.values) {
        values[value.first] = Listing({given.value(value.first)});
      }
    }
  }

  void examine(const Hierarchy& system, std::uint64_t member) override {
    // The first is a corner of the sweep, and the others are ever more sparse.
    const std::size_t number = seen_++;
    if (model_->entries.empty() || number % (1 + number / most_examined) != 0) {
      return;
    }
    std::vector<int> order(problem().bodies);
    std::iota(order.begin(), order.end(), 0);
    std::stable_partition(order.begin(), order.end(),
                          [&](int body) { return system.mass(body) != 0; });
    const components::MemberFacts facts =
        components::facts_of(problem(), system.members(), system.row(), {}, order);
    const System<long double> start = system_of(system, order);
    const Scene scene(*model_, facts, start, problem().t_start.hi);
    bool is_finite_member = true;
    for (std::size_t e = 0; e < model_->entries.size(); ++e) {
      std::size_t examined = 0;
      for (int place = 0; place < std::ssize(order) && examined < most_examined; ++place) {
        const auto situations = is_finite(start.bodies[place])
                                    ? scene.situations(model_->entries[e], place)
                                    : std::vector<Scene::Inputs>();
        for (std::size_t k = 0; k < situations.size() && examined++ < most_examined; ++k) {
          const Case c = {system, member,       e, static_cast<std::size_t>(order[place]),
                          scene,  situations[k]};
          is_finite_member = examine_case(c) && is_finite_member;
        }
      }
    }
    (is_finite_member ? has_finite_ : has_lost_) = true;
    compare_masses(system, member);
  }

  void report(std::size_t /*members_examined*/) override {
    if (has_lost_ && !has_finite_ && definition().plan.body_varying.empty()) {
      throw InputError(found_.at("finite"));
    }
    for (const auto& [topic, text] : found_) {
      warn(topic == "finite" ? text + "; such members, or massless bodies, end as non_finite"
                             : text);
    }
    for (std::size_t i = 0; i < has_acted_.size(); ++i) {
      const Force& force = problem().forces[i];
      const Place& place = definition().forces[i].place;
      const auto is_warned = [&](const std::string& text) {
        return text.starts_with(place.say("this force has no"));
      };
      if (!has_acted_[i] && std::ranges::none_of(definition().plan.warnings, is_warned)) {
        warn(
            place.say("this force has no effect on any body; see to its values, to 'on', and that "
                      "the bodies have "
                      "the mass{} that it needs",
                      force.values.contains("radius") ? "" : " and the radius"));
      }
    }
    if (problem().stops.energy_error > 0 && has_no_mass_) {
      warn(
          definition().system_place.say("the energy_error stop watches the bodies that have mass, "
                                        "and there are none; give the body an m"));
    }
  }

 private:
  struct Case {
    const Hierarchy& system;
    std::uint64_t member;
    std::size_t entry;
    std::size_t body;
    const Scene& scene;
    const Scene::Inputs& inputs;
  };

  System<long double> system_of(const Hierarchy& system, const std::vector<int>& order) {
    System<long double> start = {{}, static_cast<int>(system.massive().size())};
    has_no_mass_ = start.massive == 0;
    for (const int body : order) {
      const Group one = system.single(body);
      Point<long double>& point = start.bodies.emplace_back();
      point.mu = problem().gravitational_constant.hi * one.mass;
      const std::size_t first = 3 * (system.row() * problem().bodies + body);
      for (int k = 0; k < 3; ++k) {
        point.q[k] = system.members().position[first + k].hi;
        point.v[k] = system.members().velocity[first + k].hi;
      }
    }
    return start;
  }

  void note(const std::string& topic, const Place& place, const std::string& text,
            std::uint64_t member) {
    found_.try_emplace(topic, place.say("{}{}", text, locate_member(definition(), member)));
  }

  /// False if the force is not finite there.
  bool examine_case(const Case& c) {
    const ForceModel::Entry& entry = model_->entries[c.entry];
    const ForceRule& rule = definition().forces[entry.force];
    const Force& force = problem().forces[entry.force];
    const std::vector<long double> field = c.scene.evaluate(fields_[c.entry], c.inputs);
    const auto size =
        static_cast<double>(std::inner_product(field.begin(), field.end(), field.begin(), 0.0L));
    // One that is zero for now may act later, or elsewhere.
    const bool may_change = std::ranges::any_of(force.values, [](const auto& value) {
      return (value.second->uses & ~formulas::of_the_member & ~formulas::of_the_body) != 0;
    });
    has_acted_[entry.force] = has_acted_[entry.force] || size != 0 || may_change ||
                              entry.term.mass || entry.term.radius || acts_nearby(c);
    for (const components::Key& key : components::find_force(force.kind).keys) {
      const auto found = values_[c.entry].find(std::string(key.name));
      if (found == values_[c.entry].end()) {
        continue;
      }
      const auto value = static_cast<double>(c.scene.evaluate(found->second, c.inputs)[0]);
      const Place& place = rule.places.at(found->first);
      if (std::isnan(value) || (!std::isfinite(size) && !std::isfinite(value))) {
        note("finite", place,
             fmt::format("{} is {} for {} at the start", key.name,
                         key.range == components::Range::any ? "not finite"
                                                             : "out of its range, or not finite,",
                         name(c.body)),
             c.member);
        return false;
      }
      if (const char* doubt = key.force.doubt != nullptr ? key.force.doubt(value) : nullptr) {
        note(force.name + found->first, place,
             fmt::format("{} = {:.6g} for {}: {}", key.name, value, name(c.body), doubt), c.member);
      }
    }
    if (!std::isfinite(size)) {
      note("finite", rule.place,
           fmt::format("this force is not finite for {} at the start; see to a division by zero, "
                       "or a vector with no direction",
                       name(c.body)),
           c.member);
      return false;
    }
    examine_step(c, field);
    return true;
  }

  /// Damping does nothing to an orbit that is circular or flat, for as long as it stays so.
  bool acts_nearby(const Case& c) const {
    Scene::Inputs moved = c.inputs;
    for (int k = 0; k < 6; ++k) {
      moved.at(static_cast<int>(Input::x) + k) +=
          0.1L * (k + 1) * length_of(c, k < 3 ? Input::x : Input::vx);
    }
    return std::ranges::any_of(c.scene.evaluate(fields_[c.entry], moved),
                               [](long double x) { return x != 0; });
  }

  static long double length_of(const Case& c, Input first) {
    const long double* x = &c.inputs.at(static_cast<int>(first));
    return std::hypot(x[0], x[1], x[2]);
  }

  /// The largest change of the pull with position, or of the drag with velocity.
  double steepness(const Case& c, const std::vector<long double>& field, Input first) const {
    const long double step = 1e-6L * (length_of(c, first) > 0 ? length_of(c, first) : 1);
    long double most = 0;
    for (int k = 0; k < 3; ++k) {
      Scene::Inputs moved = c.inputs;
      moved.at(static_cast<int>(first) + k) += step;
      const int part = k + (first == Input::x ? 0 : 3);
      most = std::max(
          most, std::abs(c.scene.evaluate(fields_[c.entry], moved)[part] - field[part]) / step);
    }
    return static_cast<double>(most);
  }

  void examine_step(const Case& c, const std::vector<long double>& field) {
    const ForceModel::Entry& entry = model_->entries[c.entry];
    const double dt = std::min(c.system.dt(), std::abs(problem().t_end.hi - problem().t_start.hi));
    const std::string& force = problem().forces[entry.force].name;
    if (problem().tolerance > 0) {
      return;
    }
    if (const double rate = steepness(c, field, Input::vx); rate * dt > most_damping) {
      note("damping", definition().dt_place,
           fmt::format(
               "dt = {:.6g} is too long for the force '{}', which changes the velocity of {} in a "
               "time of {:.3g}; use dt <= {:.2g}, or a tolerance",
               c.system.dt(), force, name(c.body), 1 / rate, 0.1 / rate),
           c.member);
    }
    // An orbit about a body is for the check of steps. Leapfrog is unstable from two radians on.
    const double frequency = entry.term.partners == components::Partners::origin
                                 ? std::sqrt(steepness(c, field, Input::x))
                                 : 0;
    if (frequency * dt >
        0.5 * std::sqrt(std::max(1, traits_of(problem().scheme).force_evaluations))) {
      note("orbit", definition().dt_place,
           fmt::format(
               "dt = {:.6g} is too long for the force '{}', in which {} swings to and fro in a "
               "time of {:.3g}; use dt <= {:.2g}, or a tolerance",
               c.system.dt(), force, name(c.body), 6.283 / frequency, 0.1 / frequency),
           c.member);
    }
  }

  /// A prescribed mass takes the place of the body's own.
  void compare_masses(const Hierarchy& system, std::uint64_t member) {
    for (const ForceModel::Entry& entry : model_->entries) {
      for (const BodyRange range : entry.term.mass ? entry.on : std::vector<BodyRange>()) {
        const BodyRule& whole = definition().rule_of(range.first);
        const BodyRule rule = whole.counted ? whole : whole.row(range.first - whole.first_body);
        SlotValues values(definition());
        values.select_member(member);
        values.select_body(rule, 0);
        const double own = values[rule.slots[Field::m]].hi /
                           (rule.form == BodyRule::Form::plummer ? rule.count : 1);
        if (const double given = system.mass(range.first); std::abs(given - own) > 1e-6 * own) {
          note("mass", definition().forces[entry.force].places.at("m"),
               fmt::format("{} starts with this force's m = {:.8g}, and not with its own {:.8g}; "
                           "make the two agree, or see to t_start",
                           name(range.first), given, own),
               member);
        }
      }
    }
  }

  std::shared_ptr<const ForceModel> model_;
  std::vector<Listing> fields_;  ///< For each entry, its pull and its drag.
  std::vector<std::map<std::string, Listing>> values_;
  std::vector<bool> has_acted_;
  std::map<std::string, std::string> found_;  ///< The first finding on each topic.
  std::size_t seen_ = 0;
  bool has_finite_ = false;
  bool has_lost_ = false;
  bool has_no_mass_ = false;
};

}  // namespace

std::unique_ptr<MemberCheck> make_force_check(Definition& definition) {
  return std::make_unique<ForceCheck>(definition);
}

}  // namespace kickdrift
