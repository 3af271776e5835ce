// [system], [integrate], [stop] and [output].

#include <limits>

#include "components/forces/model.hpp"
#include "components/notes.hpp"
#include "components/rules.hpp"
#include "input/limits.hpp"
#include "kickdrift/model.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

Wide read_positive(RunFile& file, const Node& node) {
  const Wide value = file.values.read_constant(node);
  if (value.hi <= 0) {
    node.place.fail("{} = {}: it must be above zero", node.key, value.hi);
  }
  return value;
}

void read_softening(RunFile& file, const Node& system) {
  const Node* softening = system.find("softening");
  if (softening != nullptr && components::takes_softening(file.problem().model)) {
    file.definition.softening = file.values.read(*softening, "softening");
    file.definition.system_place = softening->place;
  } else if (softening != nullptr && parse_quad(softening->text) != Quad(0)) {
    softening->place.fail("the model '{}' has no point mass to soften; remove 'softening'",
                          file.problem().model);
  }
}

void read_model(RunFile& file, const Node& system) {
  for (const char* key : {"units", "G", "center", "gr", "c"}) {
    const Node* node = system.find(key);
    const bool neutral = node == nullptr || node->text == "false" || node->text == "nbody" ||
                         parse_quad(node->text) == Quad(node->key == "G" ? 1 : 0);
    if (!neutral) {
      node->place.fail("'{}' belongs to gravity, not to the model '{}'; remove it", key,
                       file.problem().model);
    }
  }
  for (const ModelParameter& parameter : find_model(file.problem().model).parameters) {
    const Node* node = system.find(parameter.name);
    Slot& slot = file.definition.model_parameters.emplace_back();
    if (node == nullptr) {
      slot = file.values.add_constant(parameter.default_value);
    } else if (parameter.choices.empty()) {
      slot = file.values.read(*node, parameter.name);
      if (const double value = file.definition.slots[slot].hi;
          file.definition.dependence[slot] == Dependence::constant &&
          (value < parameter.least || value > parameter.most)) {
        file.plan().warnings.push_back(
            node->place.say("{} = {} means nothing in this model; give a value from {} to {}",
                            parameter.name, value, parameter.least, parameter.most));
      }
    } else {
      slot = file.values.add_constant(static_cast<double>(as_choice(*node, parameter.choices)));
    }
  }
}

/// One component's keys in the run file.
class ComponentSettings final : public components::Settings {
 public:
  ComponentSettings(RunFile& file, const components::Component& component)
      : file_(file), keys_(component.keys) {}

  bool flag(std::string_view name, bool fallback) override {
    const auto key =
        std::find_if(keys_.rbegin(), keys_.rend(), [&](const auto& k) { return k.name == name; });
    return flag_or(file_.section(key->table), name, fallback);
  }

  Wide number(std::string_view name) override {
    const Node* node = find(name);
    if (node != nullptr && key_of(name).range == components::Range::positive) {
      return read_positive(file_, *node);
    }
    return node != nullptr ? file_.values.read_constant(*node) : Wide();
  }

  std::size_t count(std::string_view name, std::size_t fallback) override {
    const Node* node = find(name);
    return node != nullptr ? as_whole(*node, 1, input_limits::bodies) : fallback;
  }

  std::size_t choice(std::string_view name, const Words& words) override {
    const Node* node = find(name);
    return node != nullptr ? as_choice(*node, words) : 0;
  }

  std::set<std::string> choices(std::string_view name, const Words& words) override {
    const Node* node = find(name);
    if (node != nullptr && node->kind == Node::Kind::boolean) {
      return {words.begin(), as_flag(*node) ? words.end() : words.begin()};
    }
    std::set<std::string> chosen;
    for (const Node* entry : one_or_many(node)) {
      chosen.insert(words[as_choice(*entry, words)]);
    }
    return chosen;
  }

  std::vector<BodyRange> bodies(std::string_view name) override {
    const Node* node = find(name);
    if (node != nullptr && node->kind == Node::Kind::boolean) {
      return std::vector<BodyRange>(as_flag(*node) ? 1 : 0, {1, file_.problem().bodies});
    }
    std::vector<BodyRange> named;
    for (const Node* entry : one_or_many(node)) {
      named.push_back(bodies_named(file_, *entry));
    }
    return named;
  }

  std::optional<Wide> light_speed() const override {
    return file_.units != nullptr ? std::optional(to_wide(file_.units->light_speed()))
                                  : std::nullopt;
  }
  void warn(std::string_view name, const std::string& text) override {
    file_.plan().warnings.push_back(find(name)->place.say("{}", text));
  }
  [[noreturn]] void fail(std::string_view name, const std::string& text) override {
    find(name)->place.fail("{}", text);
  }

 private:
  const components::Key& key_of(std::string_view name) const {
    return *std::ranges::find(keys_, name, &components::Key::name);
  }
  const Node* find(std::string_view name) const {
    return file_.section(key_of(name).table).find(name);
  }

  RunFile& file_;
  const std::vector<components::Key>& keys_;
};

void read_threshold(RunFile& file, const components::Key& key) {
  const Node* node = file.section("stop").find(key.name);
  double& value = file.problem().stops.*key.threshold;
  if (node == nullptr) {
    return;
  }
  if (node->kind == Node::Kind::boolean && key.if_true > 0) {
    value = as_flag(*node) ? key.if_true : 0;
    return;
  }
  const Slot slot = file.values.read(*node, "stop." + node->key);
  if (file.definition.dependence[slot] != Dependence::constant) {
    file.definition.thresholds.push_back({key.threshold, slot, node->place});
    value = 1e9;  // It is on, and the members will tell how large.
  } else if (value = file.definition.slots[slot].hi; value < 0) {
    node->place.fail("{} = {}: a threshold cannot be negative; 0 turns it off", key.name, value);
  } else if (key.if_true > 0 && value >= 0.1) {
    file.plan().warnings.push_back(node->place.say(
        "{} = {} is a tolerance, and lets a scattering end while it goes on; use true, for {}",
        key.name, value, key.if_true));
  }
}

void warn_of_tolerance(RunFile& file, const Node& node) {
  const double tolerance = file.problem().tolerance;
  // The errors of the steps add up, so past this a few orbits lose a hundredth of their energy.
  if (tolerance > 1e-3) {
    file.plan().warnings.push_back(node.place.say(
        "tolerance = {:.6g} is the relative error allowed in each step, and is too large to keep "
        "an "
        "orbit; {}use tolerance = 1e-12, or at most 1e-6",
        tolerance, tolerance >= 1e3 ? "if the exponent has lost its minus sign, " : ""));
  }
}

void read_step(RunFile& file, const Node& integrate) {
  Problem& problem = file.problem();
  const Node* step = at_most_one(integrate, {"dt", "steps", "tolerance"});
  if (step == nullptr) {
    integrate.place.fail("[integrate] needs one of: dt, steps, tolerance");
  }
  file.definition.dt_place = step->place;
  if (step->key == "dt") {
    file.definition.dt = file.values.read(*step, "dt");
  } else if (step->key == "tolerance") {
    problem.tolerance = read_positive(file, *step).hi;
    warn_of_tolerance(file, *step);
  } else if (problem.split == Split::regularized) {
    step->place.fail(
        "regularized steps differ in length, so their number cannot be set; give dt "
        "or tolerance");
  } else {
    file.definition.steps = step->kind == Node::Kind::table ||
                                    (step->kind == Node::Kind::string && !parse_quad(step->text))
                                ? file.values.read(*step, "integrate.steps")
                                : file.values.add_constant(
                                      static_cast<double>(as_whole(*step, 1, input_limits::steps)));
  }
}

void choose_scheme(RunFile& file, const Node& integrate) {
  Problem& problem = file.problem();
  if (const Node* scheme = integrate.find("scheme")) {
    problem.scheme = read_scheme(*scheme, file.values);
  } else if (has_central_body(problem) && problem.tolerance == 0) {
    problem.scheme = find_scheme("wisdom-holman");
  } else {
    problem.scheme = find_scheme(problem.tolerance > 0 ? "multi-product-12" : "leapfrog");
  }
  if (const Node* corrector = integrate.find("corrector")) {
    const auto order = static_cast<int>(as_whole(*corrector, 0, 11));
    try {
      problem.scheme = order == 0 ? problem.scheme : with_corrector(problem.scheme, order);
    } catch (const InputError& error) {
      corrector->place.fail("{}", error.what());
    }
  }
}

void read_integrate(RunFile& file) {
  const Node& integrate = file.section("integrate");
  check_keys(integrate, "[integrate]", components::integrate_keys());
  Problem& problem = file.problem();
  if (const Node* split = integrate.find("split")) {
    problem.split =
        static_cast<Split>(as_choice(*split, {"kinetic", "kepler", "regularized", "hybrid"}));
  }
  if (const Node* precision = integrate.find("precision")) {
    problem.precision =
        static_cast<Precision>(as_choice(*precision, {"single", "double", "double-double"}));
  }
  if (const Node* math = integrate.find("math")) {
    problem.fast_math = as_choice(*math, {"exact", "fast"}) == 1;
  }
  if (const Node* start = integrate.find("t_start")) {
    problem.t_start = file.values.read_constant(*start);
  }
  if (const Node* most = integrate.find("max_steps")) {
    problem.max_steps = as_whole(*most, 0, std::numeric_limits<std::int64_t>::max());
  }
  problem.compensated = flag_or(integrate, "compensated", true);
  const Node& end = require_key(integrate, "[integrate]", "t_end");
  const Slot slot = file.values.read(end, "t_end");
  const bool varies = file.plan().has_own_ends =
      file.definition.dependence[slot] != Dependence::constant;
  file.definition.t_end = varies ? slot : absent;
  file.definition.t_end_place = end.place;
  problem.t_end = varies ? problem.t_start : file.definition.slots[slot];
  read_step(file, integrate);
  choose_scheme(file, integrate);
}

void read_output(RunFile& file) {
  const Node& output = file.section("output");
  check_keys(output, "[output]", components::output_keys());
  Problem& problem = file.problem();
  OutputOptions& options = file.plan().output;
  file.definition.output_place = output.place;
  if (const Node* given = at_most_one(output, {"snapshots", "times"});
      given != nullptr && given->key == "times") {
    read_output_times(file, *given);
  } else if (given != nullptr) {
    options.snapshots = as_whole(*given, 0, input_limits::snapshots);
  }
  options.radial_velocity = flag_or(output, "radial_velocity", false);
  if (options.radial_velocity && options.snapshots == 0) {
    output.find("radial_velocity")
        ->place.fail("radial_velocity needs to know when; give times or snapshots");
  }
  if (const Node* seconds = output.find("checkpoint_seconds")) {
    options.checkpoint_seconds = file.values.read_constant(*seconds).hi;
    if (options.checkpoint_seconds < 0) {
      seconds->place.fail("checkpoint_seconds cannot be negative");
    }
  }
  options.elements = flag_or(output, "elements", false);
  if (options.elements && !is_gravity(problem)) {
    output.find("elements")
        ->place.fail("the model '{}' has no primary to take elements about", problem.model);
  }
}

}  // namespace

void read_units(RunFile& file) {
  const Node& system = file.section("system");
  Problem& problem = file.problem();
  Words keys = components::system_keys();
  if (const Node* model = system.find("model"); model != nullptr && as_text(*model) != "gravity") {
    Words names = model_names();
    names.insert(names.begin(), "gravity");
    problem.model = names[as_choice(*model, names)];
    for (const ModelParameter& parameter : find_model(problem.model).parameters) {
      keys.push_back(parameter.name);
    }
  }
  check_keys(system, "[system]", keys);
  file.definition.system_place = system.place;
  file.plan().units = "nbody";
  const Node* given = at_most_one(system, {"units", "G"});
  if (given != nullptr && given->key == "G") {
    problem.gravitational_constant = read_positive(file, *given);
    file.plan().units.clear();
  } else if (given != nullptr) {
    Words names = {"nbody"};
    for (const UnitSystem& units : physical_units()) {
      names.push_back(units.name);
    }
    if (const std::size_t choice = as_choice(*given, names); choice > 0) {
      file.units = &physical_units()[choice - 1];
      file.plan().units = file.units->name;
      problem.gravitational_constant = to_wide(file.units->gravitational_constant());
    }
  }
  file.values.predefine("G", problem.gravitational_constant);
}

void read_settings(RunFile& file) {
  read_softening(file, file.section("system"));
  if (is_gravity(file.problem())) {
    file.definition.center = flag_or(file.section("system"), "center", false);
    if (const Node* gr = file.section("system").find("gr")) {
      file.definition.gr_place = gr->place;
    }
  } else {
    read_model(file, file.section("system"));
  }
  read_integrate(file);
  read_output(file);
  read_forces(file);
  check_keys(file.section("stop"), "[stop]", components::keys_in("stop"));
  for (const components::Component& component : components::all()) {
    for (const components::Key& key : component.keys) {
      if (key.threshold != nullptr) {
        read_threshold(file, key);
      }
    }
    if (ComponentSettings settings(file, component); component.read != nullptr) {
      component.read(settings, file.problem());
    }
  }
  if (components::takes_notes(file.problem())) {
    file.problem().primaries = file.plan().primaries;
  }
  check_forces(file.definition);
  if (const auto conflict = find_conflict({file.problem()})) {
    const Node& section = file.section(conflict->rule->table);
    const Node* key = section.find(conflict->rule->key);
    (key != nullptr ? key : &section)->place.fail("{}", conflict->message);
  }
}

}  // namespace kickdrift
