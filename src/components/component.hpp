#pragma once

// How a force, an observer or a split describes itself. Run files, rules, kernels' programs, saved
// state and the result's layout are all made from these.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "components/force.hpp"
#include "core/system.hpp"
#include "kernels/state.hpp"
#include "kickdrift/problem.hpp"

namespace kickdrift::components {

enum class Dimension { none, length, time, mass, rate, energy, speed, angle, number };
enum class Range { any, not_negative, positive, not_zero };

struct Key {
  std::string_view
      table;  ///< "system", "integrate", "stop", "output", or "force" for one of a [[force]].
  std::string_view name;
  Dimension dimension = Dimension::none;
  Range range = Range::any;
  ForceKey force = {};
  /// What a key of [stop] sets, which may differ between members. 0 turns it off.
  double Stops::*threshold = nullptr;
  double if_true = 0;  ///< If it may also be a flag.
};

inline Key threshold_key(std::string_view name, Dimension dimension, double Stops::*threshold,
                         double if_true = 0) {
  return {"stop", name, dimension, Range::not_negative, {}, threshold, if_true};
}

/// A component's own keys in a run file.
class Settings {
 public:
  virtual ~Settings() = default;

  /// A key that stands in two tables is a flag in [output], and a number in the other.
  virtual bool flag(std::string_view key, bool fallback = false) = 0;
  /// Within the key's range; 0 if it is not given.
  virtual Wide number(std::string_view key) = 0;
  /// A whole number above zero.
  virtual std::size_t count(std::string_view key, std::size_t fallback) = 0;
  /// Its place among `words`; 0 if it is not given.
  virtual std::size_t choice(std::string_view key, const std::vector<std::string>& words) = 0;
  /// Those of `words` that it lists; all for `true`.
  virtual std::set<std::string> choices(std::string_view key,
                                        const std::vector<std::string>& words) = 0;
  /// Those that it names; all but the first for `true`.
  virtual std::vector<BodyRange> bodies(std::string_view key) = 0;
  /// Of the run's units, if they have one.
  virtual std::optional<Wide> light_speed() const = 0;
  virtual void warn(std::string_view key, const std::string& text) = 0;
  [[noreturn]] virtual void fail(std::string_view key, const std::string& text) = 0;
};

/// A number that it adds to each member's results.
struct Dataset {
  const char* name;
  const char* long_name;
  Dimension dimension;
  double Outcome::*value;
};

/// One of `Outcomes::measures`.
struct Measure {
  enum class Over { member, body, target, transit };  ///< The last two are for each body.
  enum class Kind {
    exact,    ///< As good as the orbit.
    sampled,  ///< It depends on where the steps fall.
    whole,
    scattering,
  };

  std::string name;
  std::string long_name;
  Dimension dimension;
  Over over = Over::body;
  Kind kind = Kind::exact;
};

/// A body at the start, whose notes are to be begun.
struct FirstSight {
  const Problem& problem;
  const Stops& stops;  ///< Its member's.
  const kernels::NoteLayout& layout;
  kernels::Phase<double> orbit;
  double mu;
  kernels::Phase<double> about_first;
  double* notes;
};

/// How an observer takes notes of each body (kernels/notes.hpp), and what comes of them.
struct NoteTaking {
  void (*allot)(const Problem&, kernels::NoteLayout&);
  void (*begin)(const FirstSight&);
  std::vector<Measure> (*measures)(const Problem&) = nullptr;
  /// Fills those in, from the notes and the members' first and last states.
  void (*conclude)(const Problem&, const Members&, Outcomes&) = nullptr;
};

/// A field of a record, as a checkpoint holds it.
template <class Record>
struct SavedField {
  double (*get)(const Record&);
  void (*set)(Record&, double);
};

template <class X>
void assign_saved(X& value, double saved) {
  value = static_cast<X>(static_cast<std::conditional_t<std::is_enum_v<X>, int, X>>(saved));
}

/// A `SavedField`, from an expression in the record `r`.
#define KD_SAVED(expression)                                                       \
  {                                                                                \
    [](const auto& r) { return static_cast<double>(expression); },                 \
        [](auto& r, double saved) { components::assign_saved(expression, saved); } \
  }

/// The fields that its steps change. Any change to the lists needs a new version.
struct Saved {
  int version = 1;
  std::vector<SavedField<kernels::MemberRecord>> member = {};
  std::vector<SavedField<kernels::BodyRecord>> body = {};
};

/// A member at the start. Its records have their masses, radii and states.
struct Start {
  const Problem& problem;
  Stops stops;  ///< Its own.
  const System<long double>& system;
  kernels::MemberRecord& member;
  std::span<kernels::BodyRecord> bodies;
};

/// All but the name may be left out.
struct Component {
  std::string_view name;
  std::vector<Key> keys = {};
  /// Left out by a kind of [[force]], which is on where the problem lists it.
  bool (*is_on)(const Problem&) = nullptr;
  void (*read)(Settings&, Problem&) = nullptr;
  void (*configure)(const Problem&, kernels::Program&) = nullptr;
  void (*prepare)(const Start&) = nullptr;
  void (*report)(const kernels::MemberRecord&, Outcome&) = nullptr;
  std::vector<Dataset> datasets = {};
  Saved saved = {};
  std::optional<ForceTraits> force = {};
  std::optional<NoteTaking> notes = {};
};

/// In the order in which they read their keys, and in which their datasets are stored.
const std::vector<Component>& all();
std::vector<const Component*> used_by(const Problem& problem);

std::vector<Measure> measures_of(const Problem& problem);

/// The names of the components' keys in one table of a run file.
std::vector<std::string> keys_in(std::string_view table);
/// Those of [system], which a model's parameters join, of [integrate] and of [output].
std::vector<std::string> system_keys();
std::vector<std::string> integrate_keys();
std::vector<std::string> output_keys();

std::vector<std::string> force_kinds();
/// Throws InputError with the nearest kind.
const Component& find_force(std::string_view kind);

}  // namespace kickdrift::components

namespace kickdrift {

inline bool is_gravity(const Problem& problem) {
  return problem.model == "gravity";
}

inline bool has_pair_stop(const Stops& stops) {
  return stops.encounter > 0 || stops.encounter_hill > 0 || stops.collision;
}

inline bool has_element_stop(const Stops& stops) {
  return stops.e > 0 || stops.q > 0 || stops.a_change > 0;
}

/// Whether members go on after mergers or removals.
inline bool loses_bodies(const Problem& problem) {
  return problem.stops.merge || problem.stops.remove;
}

/// Whether a step's length in time is found only by taking it.
inline bool is_clocked(const Problem& problem) {
  return problem.tolerance > 0 || problem.split == Split::regularized ||
         problem.split == Split::hybrid;
}

/// Whether some drifts are Kepler motion about the first body.
inline bool has_central_body(const Problem& problem) {
  return problem.split == Split::kepler || problem.split == Split::hybrid;
}

/// Whether the scheme needs nothing but the flows of two parts.
bool is_plain(const Scheme& scheme);

/// Whether its stages are those of leapfrog, in either order.
inline bool is_leapfrog(const Scheme& scheme) {
  return scheme.stages == find_scheme("wisdom-holman").stages ||
         scheme.stages == find_scheme("velocity-verlet").stages;
}

}  // namespace kickdrift
