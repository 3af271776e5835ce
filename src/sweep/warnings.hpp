#pragma once

// Warnings of what runs, but is unlikely to be meant or to give a meaningful result.

#include <map>
#include <memory>
#include <string>

#include "input/document.hpp"
#include "sweep/hierarchy.hpp"

namespace kickdrift {

/// Looks at the probed members in turn, and then adds its warnings to the plan.
class MemberCheck {
 public:
  explicit MemberCheck(Definition& definition) : definition_(definition) {}
  virtual ~MemberCheck() = default;

  virtual void examine(const Hierarchy& system, std::uint64_t member) = 0;
  virtual void report(std::size_t members_examined) = 0;

 protected:
  const Definition& definition() const { return definition_; }
  const Problem& problem() const { return definition_.plan.problem; }
  void warn(const std::string& warning) const;
  std::string name(std::size_t body) const;
  /// "'A'", or "'A' and its 2 companions".
  std::string name(const Group& group) const;

 private:
  Definition& definition_;
};

/// A fixed step that is too long for an orbit.
std::unique_ptr<MemberCheck> make_step_check(Definition& definition);
/// A body that is not on the orbit that it was given.
std::unique_ptr<MemberCheck> make_placement_check(Definition& definition);
/// Masses, lengths or speeds that seem to be in other units.
std::unique_ptr<MemberCheck> make_scale_check(Definition& definition);
/// An order of the bodies that does not suit the kepler split, `gr` or `encounter_hill`.
std::unique_ptr<MemberCheck> make_order_check(Definition& definition);
/// A force that is not finite, has no effect or an unusual sign, or is too quick for the step.
std::unique_ptr<MemberCheck> make_force_check(Definition& definition);
/// Measures that cannot be taken. It also sets the room for transits.
std::unique_ptr<MemberCheck> make_measure_check(Definition& definition);
/// A stop that is met at the start.
std::unique_ptr<MemberCheck> make_stop_check(Definition& definition);

/// Radians where degrees are expected, and the reverse. All values must have been read.
void warn_of_angle_units(Definition& definition, const Node& root);
/// Keys that do nothing without another.
void warn_of_idle_keys(Definition& definition, const Node& root);

/// " (in member 5, ratio = 1.2)", or nothing if the sweep has one member.
std::string locate_member(const Definition& definition, std::uint64_t member);

/// A factor in mass beyond which a body is plainly not the centre.
inline constexpr double far_heavier = 10;

/// Counts the findings against each body, or `count` of bodies. A sweep may cross a boundary on
/// purpose, so only what holds for a good share of its members deserves a warning.
class Tally {
 public:
  Tally(const Definition& definition, double least_share)
      : definition_(definition), least_share_(least_share) {}

  /// `describe` is called only for the first finding against a rule.
  void add(std::size_t body, const std::function<std::string()>& describe);

  /// For the first rule with its share of findings; empty if there is none.
  std::string warning(std::size_t members_examined) const;

 private:
  struct Findings {
    std::size_t count = 0;
    std::string first;
  };

  const Definition& definition_;
  double least_share_;
  std::map<const BodyRule*, Findings> findings_;
};

}  // namespace kickdrift
