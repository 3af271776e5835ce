#pragma once

#include <array>

#include "reference/forces/gravity.hpp"

/// The models of one body; kickdrift/model.hpp defines them.
namespace kickdrift::reference {

/// A model whose angular momentum is not conserved reports NaN for its error.
template <class Real>
Invariants<Real> energy_alone(Real kinetic, Real potential) {
  return {kinetic + potential, magnitude(kinetic) + magnitude(potential), {NAN, NAN, NAN}, NAN};
}

template <class Real>
Invariants<Real> central_invariants(const Phase<Real>& phase, Real kinetic, Real potential) {
  Invariants<Real> result = energy_alone(kinetic, potential);
  result.angular_momentum = cross(phase.q[0], phase.v[0]);
  result.angular_momentum_scale = norm(phase.q[0]) * square_root(2 * result.energy_scale);
  return result;
}

template <class Real>
class KeplerModel : public Dynamics<Real> {
 public:
  explicit KeplerModel(Real softening) : softening_(softening) {}

  Field<Real> acceleration(const Field<Real>& q, Real /*t*/) const override {
    return {Real(-1) * Attraction<Real>(q[0], softening_).pull()};
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real /*t*/,
                                  const Field<Real>& d) const override {
    return {Real(-1) * Attraction<Real>(q[0], softening_).pull_change(d[0])};
  }

  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    return central_invariants(phase, dot(phase.v[0], phase.v[0]) / 2,
                              -Attraction<Real>(phase.q[0], softening_).depth());
  }

 private:
  Real softening_;
};

template <class Real>
class Oscillator : public Dynamics<Real> {
 public:
  explicit Oscillator(Real omega) : stiffness_(omega * omega) {}

  Field<Real> acceleration(const Field<Real>& q, Real /*t*/) const override {
    return {-stiffness_ * q[0]};
  }

  Field<Real> acceleration_change(const Field<Real>& /*q*/, Real /*t*/,
                                  const Field<Real>& d) const override {
    return {-stiffness_ * d[0]};
  }

  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    return central_invariants(phase, kinetic(phase.v[0]),
                              stiffness_ * dot(phase.q[0], phase.q[0]) / 2);
  }

 protected:
  virtual Real kinetic(const Vec<Real>& p) const { return dot(p, p) / 2; }

 private:
  Real stiffness_;
};

template <class Real>
class RelativisticOscillator : public Oscillator<Real> {
 public:
  using Oscillator<Real>::Oscillator;

  void drift(Phase<Real>& phase, Real h) const override {
    phase.q[0] += h / kinetic(phase.v[0]) * phase.v[0];
    phase.t += h;
  }

 protected:
  Real kinetic(const Vec<Real>& p) const override { return square_root(1 + dot(p, p)); }
};

template <class Real>
class HenonHeiles : public Dynamics<Real> {
 public:
  Field<Real> acceleration(const Field<Real>& q, Real /*t*/) const override {
    const auto [x, y, z] = q[0];
    return {{-x - 2 * x * y, -y - x * x + y * y, 0}};
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real /*t*/,
                                  const Field<Real>& d) const override {
    const auto [x, y, z] = q[0];
    return {{-(1 + 2 * y) * d[0].x - 2 * x * d[0].y, -2 * x * d[0].x - (1 - 2 * y) * d[0].y, 0}};
  }

  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    const auto [x, y, z] = phase.q[0];
    return energy_alone(dot(phase.v[0], phase.v[0]) / 2,
                        (x * x + y * y) / 2 + x * x * y - y * y * y / 3);
  }
};

template <class Real>
class RestrictedThreeBody : public Dynamics<Real> {
 public:
  RestrictedThreeBody(Real mu, Real softening) : mu_(mu), softening_(softening) {}

  Field<Real> acceleration(const Field<Real>& q, Real t) const override {
    const auto [first, second] = primaries(q[0], t);
    return {(1 - mu_) * first.pull() + mu_ * second.pull()};
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real t,
                                  const Field<Real>& d) const override {
    const auto [first, second] = primaries(q[0], t);
    return {(mu_ - 1) * first.pull_change(d[0]) - mu_ * second.pull_change(d[0])};
  }

  /// Jacobi's integral, E - L_z.
  Invariants<Real> invariants(const Phase<Real>& phase) const override {
    const auto [first, second] = primaries(phase.q[0], phase.t);
    return energy_alone(dot(phase.v[0], phase.v[0]) / 2 - cross(phase.q[0], phase.v[0]).z,
                        (mu_ - 1) * first.depth() - mu_ * second.depth());
  }

 private:
  std::array<Attraction<Real>, 2> primaries(const Vec<Real>& q, Real t) const {
    const Vec<Real> line = unit_vector(t);
    return {Attraction<Real>(-mu_ * line - q, softening_),
            Attraction<Real>((1 - mu_) * line - q, softening_)};
  }

  Real mu_;
  Real softening_;
};

}  // namespace kickdrift::reference
