#pragma once

#include "kernels/models/code.hpp"
#include "kickdrift/model.hpp"
#include "reference/models.hpp"

namespace kickdrift::reference {

/// A user's formulas, evaluated in double-double. The steps around them are this back end's own.
template <class Real>
class UserModel : public Dynamics<Real> {
  using Fine = kernels::ModelCode::Real;

 public:
  UserModel(const Model& model, const Wide* parameters) : code_(model.code), flows_(model.flows) {
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
      setting_.parameters[i] = Fine::from(parameters[i]);
    }
  }

  Field<Real> acceleration(const Field<Real>& q, Real t) const override {
    return {coarse(code_->force(at(t), fine(q[0])))};
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real t,
                                  const Field<Real>& d) const override {
    return {coarse(code_->force_change(at(t), fine(q[0]), fine(d[0])))};
  }

  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    const auto energy = code_->energy(at(phase.t), {fine(phase.q[0]), fine(phase.v[0])});
    return energy_alone(coarse(energy.kinetic), coarse(energy.potential));
  }

  void begin_step(Phase<Real>& phase) const override { phase.drift_lead = 0; }

  /// The middle flows run for as long as the drifts are ahead of the kicks.
  void drift(Phase<Real>& phase, Real h) const override {
    if (flows_ == 0) {
      return Dynamics<Real>::drift(phase, h);
    }
    for (int part = flows_ - 2; part > 0; --part) {
      follow(phase, part, -phase.drift_lead);
    }
    follow(phase, 0, h);
    phase.t += h;
    phase.drift_lead += h;
    for (int part = 1; part < flows_ - 1; ++part) {
      follow(phase, part, phase.drift_lead);
    }
  }

  void kick(Phase<Real>& phase, Real h) const override {
    if (flows_ == 0) {
      return Dynamics<Real>::kick(phase, h);
    }
    follow(phase, flows_ - 1, h);
    phase.drift_lead -= h;
  }

 private:
  static Fine fine(Real x) { return Fine::from(to_wide(x)); }
  static kernels::Vec3<Fine> fine(const Vec<Real>& a) { return {fine(a.x), fine(a.y), fine(a.z)}; }
  static Real coarse(const Fine& x) { return widen<Real>({x.hi, x.lo}); }
  static Vec<Real> coarse(const kernels::Vec3<Fine>& a) {
    return {coarse(a.x), coarse(a.y), coarse(a.z)};
  }

  kernels::Setting<Fine> at(Real t) const {
    kernels::Setting<Fine> setting = setting_;
    setting.time = fine(t);
    return setting;
  }

  void follow(Phase<Real>& phase, int part, Real h) const {
    const auto added =
        code_->change(at(phase.t), part, {fine(phase.q[0]), fine(phase.v[0])}, fine(h));
    phase.q[0] += coarse(added.q);
    phase.v[0] += coarse(added.v);
  }

  const kernels::ModelCode* code_;
  int flows_;
  kernels::Setting<Fine> setting_{};
};

}  // namespace kickdrift::reference
