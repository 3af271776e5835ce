#pragma once

#include <functional>
#include <vector>

#include "sweep/definition.hpp"
#include "sweep/two_body.hpp"

namespace kickdrift {

/// What orbits what in one member, whatever the order of its bodies, the frame and the units.
///
/// The tightest bound pair is joined into a group, and so on until no pair is bound; each joining
/// is an orbit. Only the heaviest few bodies are paired, so the work grows linearly with the rest.
class Hierarchy {
 public:
  Hierarchy(const Definition& definition, const Members& members, std::size_t row);

  const Problem& problem() const { return definition_.plan.problem; }
  const Members& members() const { return members_; }
  std::size_t row() const { return row_; }
  double dt() const { return members_.dt[row_].hi; }
  double softening() const { return members_.softening[row_].hi; }
  double mass(std::size_t body) const { return members_.mass[offset_ + body].hi; }
  double radius(std::size_t body) const;
  const std::vector<std::size_t>& massive() const { return massive_; }
  double least_mass() const { return least_mass_; }  ///< Of the massive bodies.

  Group single(std::size_t body) const;
  const Group& whole() const { return whole_; }
  /// The massive bodies that are listed before this one, with no spread.
  Group before(std::size_t body) const;
  /// The massive bodies other than this one, with no spread.
  Group without(std::size_t body) const;
  Orbit between(const Group& body, const Group& host) const;

  /// In each, `host` has the earlier first body. A cluster has one orbit, about itself.
  const std::vector<Orbit>& paired_orbits() const { return orbits_; }
  /// Those, and then one for each body that was not paired.
  void for_each_orbit(const std::function<void(const Orbit&)>& visit) const;

  /// Whether the drift of the kepler split is this orbit, which leaves little to the kick.
  bool is_jacobi_orbit(const Orbit& orbit) const;

 private:
  struct Branch {
    Group group;
    double formed = 0;  ///< The tightness of the orbit that made it.
    double joined = 0;  ///< That of the orbit that made it part of another; 0 if none did.
  };

  void choose_leaves();
  void join_bound_pairs();
  void add_open_orbits();
  Orbit orbit_of_unpaired(std::size_t body) const;

  const Definition& definition_;
  const Members& members_;
  std::size_t row_;
  std::size_t offset_;
  std::vector<std::size_t> massive_;
  std::vector<bool> paired_;
  std::vector<Branch> branches_;
  std::vector<Orbit> orbits_;
  Group whole_;
  double least_mass_ = 0;
  mutable std::vector<Group> leading_;  ///< Of the first 1, 2, ... massive bodies; made on demand.
};

}  // namespace kickdrift
