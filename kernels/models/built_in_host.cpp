#include "kernels/models/built_in.hpp"
#include "kernels/models/collect.hpp"

namespace kickdrift::kernels {
namespace {

struct NamedCode {
  std::string_view name;
  ModelCode code;
};

enum class Symmetry { none, central };

template <class System>
NamedCode built_in(std::string_view name, typename System::Variant variant, Symmetry symmetry) {
  using enum Arithmetic;
  ModelCode code = collect_code<System, single, double_, dual, double_double>();
  code.variant = variant;
  code.system = System::flows == 0 ? "BuiltInPotentials" : "BuiltInFlows";
  code.is_central = symmetry == Symmetry::central;
  return {name, code};
}

}  // namespace

const ModelCode* find_built_in_code(std::string_view name) {
  using Potentials = BuiltInPotentials;
  using Flows = BuiltInFlows;
  static const NamedCode models[] = {
      built_in<Potentials>("kepler", Potentials::kepler, Symmetry::central),
      built_in<Potentials>("oscillator", Potentials::oscillator, Symmetry::central),
      built_in<Potentials>("henon-heiles", Potentials::henon_heiles, Symmetry::none),
      built_in<Potentials>("restricted-three-body", Potentials::restricted_three_body,
                           Symmetry::none),
      built_in<Flows>("relativistic-oscillator", Flows::relativistic_oscillator, Symmetry::central),
      built_in<Flows>("sector-bend", Flows::sector_bend, Symmetry::none),
  };
  for (const NamedCode& model : models) {
    if (model.name == name) {
      return &model.code;
    }
  }
  return nullptr;
}

}  // namespace kickdrift::kernels
