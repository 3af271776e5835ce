#include <fmt/core.h>

#include <deque>
#include <mutex>
#include <set>

#include "components/component.hpp"
#include "core/nearest.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/model.hpp"

namespace kickdrift {
namespace {

std::mutex registry_mutex;

/// A deque, so that adding a model moves none that a caller holds.
std::deque<Model>& known_models() {
  static std::deque<Model> models = {
      {"kepler", {}},
      {"oscillator", {{"omega", 1}}},
      {"henon-heiles", {}},
      {"restricted-three-body", {{"mu", 0.5, {}, 0, 1}}},
      {"relativistic-oscillator", {{"omega", 1}}, 2},
      {"sector-bend",
       {{"rho", 1},
        {"beta0", 1},
        {"quadrupole", 0},
        {"sextupole", 0},
        {"form", 0, {"exact", "drift-kick", "matrix-kick"}}},
       2},
  };
  return models;
}

const Model* model_named(std::string_view name) {
  for (const Model& model : known_models()) {
    if (model.name == name) {
      return &model;
    }
  }
  return nullptr;
}

void check_parameter_names(const Model& model) {
  const std::vector<std::string> keys = components::system_keys();
  std::set<std::string> taken(keys.begin(), keys.end());
  for (const ModelParameter& parameter : model.parameters) {
    if (parameter.name.empty() || !taken.insert(parameter.name).second) {
      throw InputError(
          fmt::format("the model \"{}\" cannot have a parameter named \"{}\", which is empty, "
                      "repeated or a key of [system]; rename it",
                      model.name, parameter.name));
    }
  }
}

}  // namespace

std::vector<std::string> model_names() {
  const std::lock_guard lock(registry_mutex);
  std::vector<std::string> names;
  for (const Model& model : known_models()) {
    names.push_back(model.name);
  }
  return names;
}

const Model& find_model(std::string_view name) {
  if (const std::lock_guard lock(registry_mutex); const Model* model = model_named(name)) {
    return *model;
  }
  std::vector<std::string> names = model_names();
  names.emplace_back("gravity");
  throw InputError(
      fmt::format("unknown model \"{}\"; did you mean \"{}\"?", name, nearest(name, names)));
}

void add_model(Model model) {
  check_parameter_names(model);
  const std::lock_guard lock(registry_mutex);
  const Model* known = model_named(model.name);
  if (model.code == nullptr || model.name.empty() || model.name == "gravity" ||
      (known != nullptr && known->code != model.code)) {
    throw InputError(fmt::format(
        "a model cannot be added as \"{}\": it needs compiled code and a name that is not taken",
        model.name));
  }
  if (known == nullptr) {
    known_models().push_back(std::move(model));
  }
}

}  // namespace kickdrift
