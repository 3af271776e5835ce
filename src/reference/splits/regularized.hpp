#pragma once

#include <algorithm>

#include "reference/forces/gravity.hpp"

namespace kickdrift::reference {

/// The logarithmic Hamiltonian ln(T + B) - ln U of Mikkola & Tanikawa (1999) and Preto & Tremaine
/// (1999). Massless bodies enter T and U with a nominal mass, so that they too shorten the step.
template <class Real>
class RegularizedSplit : public Gravity<Real> {
 public:
  explicit RegularizedSplit(const Bodies<Real>& bodies)
      : Gravity<Real>(bodies), weight_(bodies.mass) {
    Real least = 0;
    for (const std::size_t j : bodies.massive) {
      least = least == 0 ? bodies.mass[j] : std::min(least, bodies.mass[j]);
    }
    for (Real& weight : weight_) {
      if (weight == 0) {
        weight = least / static_cast<Real>(bodies.mass.size() - bodies.massive.size());
      }
    }
  }

  /// Kicks then add to T + B, which in a fast flyby is far smaller than either term.
  void begin_step(Phase<Real>& phase) const override {
    phase.drift_rate = kinetic(phase) + phase.binding;
  }

  void drift(Phase<Real>& phase, Real h) const override {
    Gravity<Real>::drift(phase, h / phase.drift_rate);
  }

  void kick(Phase<Real>& phase, Real h) const override {
    const Real dt = h / depth(phase);
    const Field<Real> before = phase.v;
    Field<Real> a = this->acceleration(phase.q, phase.t);
    Field<Real> listed = this->bodies().listed.drag(phase.q, before, phase.t, scaled(dt, a), dt);
    add_scaled(a, Real(1), listed);
    add_scaled(phase.v, dt, a);
    for (std::size_t i = 0; i < a.size(); ++i) {
      phase.drift_rate +=
          phase.live[i] ? weight_[i] * dt * dot(a[i], before[i] + phase.v[i]) / 2 : 0;
    }
    // U leaves the listed forces out, so B gives up their work.
    this->bodies().listed.add_pull(listed, phase.q, phase.t);
    for (std::size_t i = 0; i < a.size(); ++i) {
      const Real work =
          phase.live[i] ? weight_[i] * dt * dot(listed[i], before[i] + phase.v[i]) / 2 : 0;
      phase.binding -= work;
      phase.drift_rate -= work;
    }
    // The massive bodies miss the work of the nominal reaction, so T - U falls by that much, and
    // B = U - T must rise by it for drifts and kicks to keep the same clock.
    this->bodies().for_each_pair([&](std::size_t i, std::size_t j) {
      if (this->bodies().mass[i] == 0 && phase.live[i]) {
        const Vec<Real> reaction =
            -strength(i, j) * this->bodies().attraction(phase.q, i, j).pull();
        const Real work = dt * dot(reaction, before[j] + phase.v[j]) / 2;
        phase.binding += work;
        phase.drift_rate += work;
      }
    });
  }

  Real prepare(Phase<Real>& phase) const override {
    phase.binding = depth(phase) - kinetic(phase);
    return depth(phase);
  }

  void retire(Phase<Real>& phase, std::size_t body) const override {
    phase.live[body] = false;
    prepare(phase);
  }

 private:
  Real strength(std::size_t i, std::size_t j) const {
    return this->bodies().g * weight_[i] * weight_[j];
  }

  Real kinetic(const Phase<Real>& phase) const {
    Real sum = 0;
    for (std::size_t i = 0; i < weight_.size(); ++i) {
      if (phase.live[i]) {
        sum += weight_[i] * dot(phase.v[i], phase.v[i]) / 2;
      }
    }
    return sum;
  }

  Real depth(const Phase<Real>& phase) const {
    Real sum = 0;
    this->bodies().for_each_pair([&](std::size_t i, std::size_t j) {
      if (phase.live[i]) {
        sum += strength(i, j) * this->bodies().attraction(phase.q, i, j).depth();
      }
    });
    return sum;
  }

  std::vector<Real> weight_;
};

}  // namespace kickdrift::reference
