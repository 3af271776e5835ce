// [system], [integrate], [stop] and [output].

#include <limits>

#include "input/limits.hpp"
#include "kickdrift/model.hpp"
#include "models/limits.hpp"
#include "models/problem_rules.hpp"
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
  if (softening != nullptr && takes_softening(file.problem().model)) {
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
    } else {
      slot = file.values.add_constant(static_cast<double>(as_choice(*node, parameter.choices)));
    }
  }
}

void read_gravity(RunFile& file, const Node& system) {
  file.definition.center = flag_or(system, "center", false);
  const Node* c = system.find("c");
  const Wide given = c != nullptr ? read_positive(file, *c) : Wide();
  if (!flag_or(system, "gr", false)) {
    return;
  }
  file.definition.gr_place = system.find("gr")->place;
  if (c == nullptr && file.units == nullptr) {
    file.definition.gr_place.fail("gr needs the speed of light; give c, or physical units");
  }
  file.problem().light_speed = c != nullptr ? given : to_wide(file.units->light_speed());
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
    file.definition.counts_steps = true;
    const Quad dt =
        (widen(problem.t_end) - widen(problem.t_start)) / as_whole(*step, 1, input_limits::steps);
    file.definition.dt = file.values.add_constant(dt == 0 ? 1 : to_wide(dt < 0 ? -dt : dt));
  }
}

void choose_scheme(RunFile& file, const Node& integrate) {
  Problem& problem = file.problem();
  if (const Node* scheme = integrate.find("scheme")) {
    problem.scheme = read_scheme(*scheme, file.values);
  } else if (problem.split == Split::kepler && problem.tolerance == 0) {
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
  check_keys(integrate, "[integrate]",
             {"scheme", "split", "dt", "steps", "tolerance", "t_start", "t_end", "max_steps",
              "precision", "compensated", "corrector", "math"});
  Problem& problem = file.problem();
  if (const Node* split = integrate.find("split")) {
    problem.split = static_cast<Split>(as_choice(*split, {"kinetic", "kepler", "regularized"}));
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
  problem.t_end = file.values.read_constant(require_key(integrate, "[integrate]", "t_end"));
  read_step(file, integrate);
  choose_scheme(file, integrate);
}

void read_stops(RunFile& file) {
  const Node& stop = file.section("stop");
  check_keys(stop, "[stop]", {"escape", "encounter", "encounter_hill", "megno", "energy_error"});
  const auto threshold = [&](std::string_view key) {
    const Node* node = stop.find(key);
    const double value = node != nullptr ? file.values.read_constant(*node).hi : 0;
    if (value < 0) {
      node->place.fail("{} = {}: a threshold cannot be negative; 0 turns it off", key, value);
    }
    return value;
  };
  Stops& stops = file.problem().stops;
  stops.escape = threshold("escape");
  stops.encounter = threshold("encounter");
  stops.encounter_hill = threshold("encounter_hill");
  stops.megno = threshold("megno");
  stops.energy_error = threshold("energy_error");
  if (stops.megno > 0 && stops.megno <= 2 && file.problem().model == "gravity") {
    file.plan().warnings.push_back(stop.find("megno")->place.say(
        "megno = {} also stops regular orbits, whose MEGNO tends to 2; use 5 or more",
        stops.megno));
  }
}

void read_output(RunFile& file) {
  const Node& output = file.section("output");
  check_keys(output, "[output]",
             {"snapshots", "megno", "elements", "least_separation", "checkpoint_seconds"});
  Problem& problem = file.problem();
  OutputOptions& options = file.plan().output;
  if (const Node* snapshots = output.find("snapshots")) {
    options.snapshots = as_whole(*snapshots, 0, input_limits::snapshots);
  }
  if (const Node* seconds = output.find("checkpoint_seconds")) {
    options.checkpoint_seconds = file.values.read_constant(*seconds).hi;
    if (options.checkpoint_seconds < 0) {
      seconds->place.fail("checkpoint_seconds cannot be negative");
    }
  }
  options.elements = flag_or(output, "elements", false);
  if (options.elements && problem.model != "gravity") {
    output.find("elements")
        ->place.fail("the model '{}' has no primary to take elements about", problem.model);
  }
  problem.megno = flag_or(output, "megno", false) || problem.stops.megno > 0;
  problem.least_separation =
      flag_or(output, "least_separation", problem.split == Split::regularized) ||
      has_pair_stop(problem.stops);
}

}  // namespace

void read_units(RunFile& file) {
  const Node& system = file.section("system");
  Problem& problem = file.problem();
  Words keys(system_keys.begin(), system_keys.end());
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
  if (file.problem().model == "gravity") {
    read_gravity(file, file.section("system"));
  } else {
    read_model(file, file.section("system"));
  }
  read_integrate(file);
  read_stops(file);
  read_output(file);
  if (const auto conflict = find_conflict(file.problem())) {
    const Node& section = file.section(conflict->table);
    const Node* key = section.find(conflict->key);
    (key != nullptr ? key : &section)->place.fail("{}", conflict->message);
  }
}

}  // namespace kickdrift
