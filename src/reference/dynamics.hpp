#pragma once

#include <memory>

#include "components/force_budget.hpp"
#include "reference/numbers.hpp"

namespace kickdrift::reference {

/// All that a drift or a kick changes. Coordinates are those of the input in every split.
template <class Real>
struct Phase {
  Field<Real> q;
  Field<Real> v;
  Real t = 0;
  Real binding = 0;        ///< B of the regularized split.
  std::vector<bool> live;  ///< False for a massless body that has stopped.
  Real drift_rate = 0;     ///< T + B, within a step.
  Real drift_lead =
      0;  ///< Of a model of exact flows: how far a step's drifts are ahead of its kicks.
};

/// sum += factor (to - from)
template <class Real>
void add_change(Phase<Real>& sum, Real factor, const Phase<Real>& from, const Phase<Real>& to) {
  for (std::size_t i = 0; i < sum.q.size(); ++i) {
    sum.q[i] += factor * (to.q[i] - from.q[i]);
    sum.v[i] += factor * (to.v[i] - from.v[i]);
  }
  sum.t += factor * (to.t - from.t);
  sum.binding += factor * (to.binding - from.binding);
}

template <class Real>
struct Invariants {
  Real energy = 0;
  Real energy_scale = 0;  ///< Stands in for an energy of zero.
  Vec<Real> angular_momentum;
  Real angular_momentum_scale = 0;
  Real bulk_energy = 0;  ///< Of the motion of the centre of mass.
  bool keeps_energy = true;
  bool keeps_angular_momentum = true;

  void add(const components::Budget<Real>& budget, Real factor) {
    energy += factor * budget.energy;
    energy_scale += factor * magnitude(budget.energy);
    angular_momentum += factor * Vec<Real>{budget.spin[0], budget.spin[1], budget.spin[2]};
    keeps_energy = budget.keeps_energy;
    keeps_angular_momentum = budget.keeps_spin;
  }
};

/// An adaptive step passes if its error is within `relative` of each quantity's own size, plus
/// `rounding` of the coordinates that it was computed from.
struct Tolerance {
  double relative = 0;
  double rounding = 0;
};

/// A Hamiltonian in two parts. The defaults are those of H = |v|^2 / 2 + V(q, t) for one body.
template <class Real>
class Dynamics {
 public:
  virtual ~Dynamics() = default;

  /// What a kick applies.
  virtual Field<Real> acceleration(const Field<Real>& q, Real t) const = 0;

  /// The derivative of `acceleration` along the displacement `d`.
  virtual Field<Real> acceleration_change(const Field<Real>& q, Real t,
                                          const Field<Real>& d) const = 0;

  virtual Invariants<Real> invariants(const Phase<Real>& phase) const = 0;

  virtual void drift(Phase<Real>& phase, Real h) const {
    add_scaled(phase.q, h, phase.v);
    phase.t += h;
  }

  virtual void kick(Phase<Real>& phase, Real h) const {
    add_kick(phase, phase.q, scaled(h, acceleration(phase.q, phase.t)), h);
  }

  /// Adds `change` to the velocities, and the drag at q over a time h.
  virtual void add_kick(Phase<Real>& phase, const Field<Real>& /*q*/, const Field<Real>& change,
                        Real /*h*/) const {
    add_scaled(phase.v, Real(1), change);
  }

  /// The split for some stages about the time t; null if it is always the same.
  virtual std::unique_ptr<Dynamics> frozen_at(Real /*t*/) const { return nullptr; }

  /// Sets what `phase` holds besides the bodies, and returns the step size per unit of time.
  virtual Real prepare(Phase<Real>& /*phase*/) const { return 1; }

  virtual void begin_step(Phase<Real>& /*phase*/) const {}

  /// Takes a massless body out of the run.
  virtual void retire(Phase<Real>& phase, std::size_t body) const { phase.live[body] = false; }

  /// A time over which the motion changes, from which to guess a first adaptive step.
  virtual Real time_scale(const Phase<Real>& /*phase*/) const { return 1; }

  /// The difference between two results of one step, as a multiple of what is allowed.
  virtual double error_ratio(const Phase<Real>& a, const Phase<Real>& b,
                             Tolerance tolerance) const {
    return error_of(0, a, b, tolerance);
  }

 protected:
  /// Against the body's own state about the origin.
  static double error_of(std::size_t i, const Phase<Real>& a, const Phase<Real>& b,
                         Tolerance tolerance) {
    const Real difference = norm(a.q[i] - b.q[i]) + norm(a.v[i] - b.v[i]);
    const Real allowed = (tolerance.relative + tolerance.rounding) * (norm(a.q[i]) + norm(a.v[i]));
    return difference == 0 ? 0 : static_cast<double>(difference / allowed);
  }
};

}  // namespace kickdrift::reference
