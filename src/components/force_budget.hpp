#pragma once

// The forces' formulas on the host, at one state of a member.

#include "components/force_model.hpp"
#include "core/invariants.hpp"

namespace kickdrift::components {

/// What the listed forces add to G times the energy and the angular momentum.
template <class Real>
struct Budget {
  Real energy = 0;
  Triple<Real> spin = {};
  bool keeps_energy = true;
  bool keeps_spin = true;
  bool is_external = false;  ///< The centre of mass does not keep its own energy.

  Invariants<Real> added_to(Invariants<Real> sum) const {
    sum.energy += energy;
    sum.energy_scale += absolute(energy);
    sum.spin = sum.spin + spin;
    sum.bulk_energy = is_external ? 0 : sum.bulk_energy;
    sum.keeps_energy = keeps_energy;
    sum.keeps_spin = keeps_spin;
    return sum;
  }
};

/// The facts' bodies are in the system's order.
template <class Real>
class Scene {
 public:
  /// The value of each of the kernels' inputs.
  using Inputs = std::array<Real, kernels::input_count>;

  Scene(const ForceModel& model, const MemberFacts& facts, const System<Real>& system, Real time)
      : model_(model), facts_(facts), system_(system), time_(time) {}

  /// Of the massive bodies.
  Budget<Real> budget() const;
  /// Of a massless body, per unit of its mass.
  Budget<Real> budget_of(int body) const;

  /// One for each partner through which the term acts on the body.
  std::vector<Inputs> situations(const ForceModel::Entry& entry, int body) const;
  std::vector<Real> evaluate(const formulas::Listing& listing, const Inputs& inputs) const;

 private:
  Inputs inputs_of(int body, const Point<Real>& partner) const;
  void add_newtonian_fields(int body, int partner, Inputs& inputs) const;

  const ForceModel& model_;
  const MemberFacts& facts_;
  const System<Real>& system_;
  Real time_;
};

}  // namespace kickdrift::components
