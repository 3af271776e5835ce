#pragma once

#include "reference/dynamics.hpp"

namespace kickdrift::reference {

/// A scheme applied to a system, exactly as kickdrift/scheme.hpp defines each kind.
template <class Real>
class Stepper {
 public:
  Stepper(const Scheme& scheme, const Dynamics<Real>& dynamics)
      : scheme_(&scheme), dynamics_(&dynamics) {}

  /// With `embedded`, also gives the result of lower order.
  Phase<Real> step(Phase<Real> from, Real h, Phase<Real>* embedded = nullptr) const {
    dynamics_->begin_step(from);
    if (scheme_->tableau) {
      return tableau_step(*scheme_->tableau, from, h, embedded);
    }
    return scheme_->terms.empty() ? apply(scheme_->stages, std::move(from), h, 0.5)
                                  : product_step(from, h, embedded);
  }

  Phase<Real> preprocess(const Phase<Real>& physical, Real h) const {
    return apply(scheme_->pre_stages, physical, h);
  }

  Phase<Real> postprocess(const Phase<Real>& processed, Real h) const {
    Phase<Real> physical = apply(scheme_->post_stages, processed, h);
    physical.t = processed.t;
    return physical;
  }

  /// The share of a coordinate that rounding can put into the error estimate.
  double estimate_rounding() const {
    double amplification = 1;
    for (const Term& term : scheme_->terms) {
      amplification += std::abs(term.weight.hi - term.embedded_weight.hi);
    }
    return 8 * epsilon<Real> * amplification;
  }

 private:
  /// The split is that of the time `share` h after the start.
  Phase<Real> apply(const std::vector<Stage>& stages, Phase<Real> phase, Real h,
                    Real share = 0) const {
    const auto frozen = stages.empty() ? nullptr : dynamics_->frozen_at(phase.t + share * h);
    const Dynamics<Real>& dynamics = frozen ? *frozen : *dynamics_;
    for (const Stage& stage : stages) {
      const Real length = widen<Real>(stage.coefficient) * h;
      const Real gradient = widen<Real>(stage.gradient);
      if (stage.kind == StageKind::drift) {
        dynamics.drift(phase, length);
      } else if (gradient == 0) {
        dynamics.kick(phase, length);
      } else if (stage.kind == StageKind::kick) {
        gradient_kick(dynamics, phase, length, gradient * h * h * h);
      } else {
        shifted_kick(dynamics, phase, length, gradient * h * h);
      }
    }
    return phase;
  }

  static void gradient_kick(const Dynamics<Real>& dynamics, Phase<Real>& phase, Real length,
                            Real gradient) {
    const Field<Real> a = dynamics.acceleration(phase.q, phase.t);
    Field<Real> change = scaled(length, a);
    add_scaled(change, 2 * gradient, dynamics.acceleration_change(phase.q, phase.t, a));
    dynamics.add_kick(phase, phase.q, change, length);
  }

  static void shifted_kick(const Dynamics<Real>& dynamics, Phase<Real>& phase, Real length,
                           Real shift) {
    Field<Real> shifted = phase.q;
    add_scaled(shifted, shift, dynamics.acceleration(phase.q, phase.t));
    dynamics.add_kick(phase, shifted, scaled(length, dynamics.acceleration(shifted, phase.t)),
                      length);
  }

  /// Sums changes, not states: the weights add up to 1 only to rounding.
  Phase<Real> product_step(const Phase<Real>& from, Real h, Phase<Real>* embedded) const {
    Phase<Real> sum = from;
    if (embedded != nullptr) {
      *embedded = from;
    }
    for (const Term& term : scheme_->terms) {
      const Phase<Real> end = apply(term.stages, from, h, 0.5);
      add_change(sum, widen<Real>(term.weight), from, end);
      if (embedded != nullptr) {
        add_change(*embedded, widen<Real>(term.embedded_weight), from, end);
      }
    }
    return sum;
  }

  Phase<Real> tableau_step(const Tableau& tableau, const Phase<Real>& from, Real h,
                           Phase<Real>* embedded) const {
    std::vector<Field<Real>> k;
    const auto plus_forces = [&](Field<Real> sum, Real factor, const std::vector<Wide>& weights) {
      for (std::size_t j = 0; j < weights.size(); ++j) {
        add_scaled(sum, factor * widen<Real>(weights[j]), k[j]);
      }
      return sum;
    };
    const auto position = [&](Real c, const std::vector<Wide>& weights) {
      Field<Real> q = from.q;
      add_scaled(q, c * h, from.v);
      return plus_forces(std::move(q), h * h, weights);
    };
    const auto result = [&](const std::vector<Wide>& b, const std::vector<Wide>& b_prime) {
      return Phase<Real>{position(1, b), plus_forces(from.v, h, b_prime), from.t + h, 0, from.live};
    };
    for (std::size_t i = 0; i < tableau.c.size(); ++i) {
      const Real c = widen<Real>(tableau.c[i]);
      k.push_back(dynamics_->acceleration(position(c, tableau.a[i]), from.t + c * h));
    }
    if (embedded != nullptr) {
      *embedded = result(tableau.b_embedded, tableau.b_prime_embedded);
    }
    return result(tableau.b, tableau.b_prime);
  }

  const Scheme* scheme_;
  const Dynamics<Real>* dynamics_;
};

}  // namespace kickdrift::reference
