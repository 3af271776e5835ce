#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "input/fields.hpp"
#include "input/place.hpp"
#include "kickdrift/states.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift {

/// Every number of a sweep has a slot. A constant's slot is filled once; a `Variable` refills its
/// slot for each member.
using Slot = std::uint32_t;

/// The slot of a key that is not given. It holds zero.
inline constexpr Slot absent = 0;

enum class Dependence : std::uint8_t { constant, axis, random };

struct Variable {
  enum class Kind { levels, expression, uniform, log_uniform, power, normal, rayleigh, isotropic };

  Kind kind = Kind::levels;
  Slot slot = absent;
  std::string key;
  Place place;

  std::size_t axis = 0;      ///< The one that picks among `levels`.
  std::vector<Wide> levels;  ///< For a distribution, its parameters.

  std::string expression;
  std::vector<Slot> arguments;  ///< In the order of `Expression::variables`.
};

/// How to make one body, `count` alike, `count` rows of a long table, or a cluster.
struct BodyRule {
  enum class Form : std::uint8_t {
    cartesian,  ///< From the origin.
    offset,     ///< Cartesian, from the primary.
    elements,
    plummer,  ///< `m` is the total mass, and `a` the scale radius.
  };

  Form form = Form::cartesian;
  bool counted = false;
  bool names_primary = false;         ///< It has `around`, and did not get its primary by default.
  bool on_lines = false;              ///< Its rows are on consecutive lines.
  std::int32_t primary = no_primary;  ///< A body's index, `inner_primary` or `no_primary`.
  std::uint32_t count = 1;
  std::uint32_t first_body = 0;
  PerField<Slot> slots;
  Slot slot_stride = 0;  ///< From the slots of one row to those of the next.
  /// The range of `Definition::body_variables` that each of its bodies takes afresh.
  std::uint32_t first_variable = 0;
  std::uint32_t end_variable = 0;
  Place place;

  bool has(Field field) const { return slots[field] != absent; }
  /// With the slots and the place of one of its bodies.
  BodyRule row(std::size_t index) const;
};

struct ForceRule {
  /// The range of `Definition::body_variables` that each body takes afresh.
  std::size_t first_variable = 0;
  std::size_t end_variable = 0;
  Place place;
  std::map<std::string, Place> places = {};  ///< Of the keys that are given.
};

/// A counted body's own values are stored with the results up to this count. Beyond it there
/// would be a dataset for each particle, and the initial state holds the same facts.
inline constexpr std::size_t most_recorded_copies = 32;

struct ReadOptions {
  const InitialStates* states = nullptr;  ///< The first bodies, unless null.
  /// Only to make the members of an old result again: it inherits nothing and is not probed.
  bool as_source = false;
  const Supplies* supplies = nullptr;
};

struct Sweep::Definition {
  static Sweep read(const std::string& text, const std::filesystem::path& file,
                    const std::vector<std::string>& overrides, const ReadOptions& options);

  /// Rows of a long table share a rule, which would otherwise be most of their memory.
  void add_rule(BodyRule rule);
  const BodyRule& rule_of(std::size_t body) const;
  Place place_of(std::size_t body) const;

  SweepPlan plan;
  std::uint64_t seed = 0;
  bool center = false;

  std::vector<Wide> slots = {Wide()};
  std::vector<Dependence> dependence = {Dependence::constant};
  std::vector<Variable> variables;  ///< Each comes after those that it uses.
  std::vector<Variable> body_variables;
  /// The first of `plan.varying`. Those of counted bodies follow, in the order of making.
  std::vector<Slot> recorded;

  /// An axis of the plan, by the index that `Variable::axis` holds.
  struct Stride {
    std::uint64_t size = 1;
    std::uint64_t step = 1;
  };
  std::vector<Stride> strides;

  std::vector<BodyRule> rules;
  /// With `as_pair`: what was given for the primary holds for the two together.
  struct Pair {
    std::size_t primary;
    std::size_t body;
  };
  std::vector<Pair> pairs;
  std::vector<ForceRule> forces;
  std::vector<Slot> force_numbers;  ///< As in `Members`, as is the next.
  std::vector<Slot> body_force_numbers;
  std::vector<Slot> model_parameters;
  Slot dt = absent;
  Slot steps = absent;
  Slot t_end = absent;  ///< Only where it varies, as are the thresholds.
  struct Threshold {
    double Stops::*value;
    Slot slot;
    Place place;
  };
  std::vector<Threshold> thresholds;
  /// That all tracks cover.
  double earliest_time = -std::numeric_limits<double>::infinity();
  double latest_time = std::numeric_limits<double>::infinity();
  std::vector<Slot> inputs;
  Slot softening = absent;
  Slot index = absent;  ///< A body's position within its `count`.
  Place dt_place;
  Place t_end_place;
  Place output_place;
  Place gr_place;
  Place system_place;
};

using Definition = Sweep::Definition;

}  // namespace kickdrift
