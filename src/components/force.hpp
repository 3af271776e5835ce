#pragma once

// How a kind of [[force]] describes itself. Its equations are formulas, from which the kernels'
// tape, the gradient kicks and the energy all follow.

#include "formulas/algebra.hpp"
#include "kickdrift/problem.hpp"

namespace kickdrift::components {

using formulas::Input;
using formulas::Vector;
using kernels::Partners;

/// What one of its keys takes.
struct ForceKey {
  enum class Form {
    number,
    vector,
    vector_or_z,  ///< A single number is its z.
    choice,       ///< Of one of `words`, which becomes an option.
    choices,      ///< Of a list of them.
    denial,       ///< A flag which, if false, becomes the option `words[0]`.
  };

  Form form = Form::number;
  bool is_required = false;
  bool is_of_body = false;  ///< Each body of a `count` draws its own.
  std::vector<std::string> variables = {"t"};
  std::vector<std::string> words = {};
  /// Why a value at the start is unlikely to be meant, or null.
  const char* (*doubt)(double value) = nullptr;
};

/// One part of a force, on a body at `Input::x` from a partner.
struct Term {
  enum class Roles {
    as_given,  ///< By `source` and `on`.
    everyone,  ///< Each body is a source.
    reversed,  ///< The bodies of `on` are the sources, and all are targets.
  };

  Partners partners = Partners::sources;
  Roles roles = Roles::as_given;
  bool reacts = false;
  Vector pull = {};  ///< The acceleration that needs no velocity.
  Vector drag = {};  ///< The rest.
  /// What it adds to the mu of a Kepler drift about the partner. It must not depend on the state.
  Formula central = {};

  bool keeps_energy = false;
  bool keeps_spin = false;
  bool keeps_them_in_pairs = false;  ///< Only where no more than two bodies have mass.
  Formula energy = {};               ///< Per unit of the body's mass, as is the next.
  Vector momentum = {};              ///< Beyond m v, for the angular momentum.

  /// The body's own at the time.
  std::optional<Formula> mass = {};
  std::optional<Formula> radius = {};

  /// Sets the pull and the energy.
  Term& from_potential(const Formula& potential);
};

/// A force's values, in terms of the kernels' inputs.
struct Given {
  const Force& force;
  Formula gravitational_constant;

  bool has(const std::string& key) const { return force.values.contains(key); }
  bool is(const std::string& option) const { return force.options.contains(option); }
  Formula value(const std::string& key, const Formula& fallback = 0) const;
  Vector vector(const std::string& key, const Vector& fallback = {}) const;
};

/// What a force may ask of the rest of a run file.
class ForceSettings {
 public:
  virtual ~ForceSettings() = default;

  /// That of [system], or of its units.
  virtual Formula light_speed() = 0;
  /// The size of a unit such as "km/s" in the run's; nothing with `units = "nbody"`.
  virtual std::optional<Wide> size_of(std::string_view unit) = 0;
  virtual void turn_on_collisions() = 0;
};

/// The `flaw` of a force that takes a body's radius unless it has its own.
inline std::string lacks_radius(const Force& force, const Problem& problem) {
  return force.values.contains("radius") || problem.stops.collision
             ? ""
             : "it needs 'radius', or a body that has one";
}

struct ForceTraits {
  enum class Source { none, first_body, origin };  ///< By default.

  Source source = Source::first_body;
  bool takes_on = true;
  std::vector<Term> (*terms)(const Given&) = nullptr;
  /// Adds the values that are not its own keys.
  void (*read)(ForceSettings&, Force&) = nullptr;
  /// Why the force is incomplete or at odds with the problem; empty if it is not.
  std::string (*flaw)(const Force&, const Problem&) = nullptr;
};

}  // namespace kickdrift::components
