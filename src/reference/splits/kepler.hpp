#pragma once

#include <algorithm>
#include <numeric>

#include "reference/forces/gravity.hpp"
#include "reference/splits/conic.hpp"

namespace kickdrift::reference {

/// Wisdom & Holman (1991): a drift is Kepler motion in Jacobi coordinates, a kick all the rest.
template <class Real>
class KeplerSplit : public Gravity<Real> {
 public:
  /// Body i orbits the first `inner[i]` massive bodies.
  KeplerSplit(const Bodies<Real>& bodies, const std::vector<int>& inner)
      : Gravity<Real>(bodies),
        order_(inner.size()),
        inner_mass_(inner.size()),
        central_(inner.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(
        order_, {}, [&](std::size_t i) { return std::pair(inner[i], bodies.mass[i] != 0); });
    Real sum = 0;
    for (const std::size_t i : order_) {
      inner_mass_[i] = sum += bodies.mass[i];
    }
    order_.erase(order_.begin());
  }

  std::unique_ptr<Dynamics<Real>> frozen_at(Real t) const override {
    if (!this->bodies().listed.has_central()) {
      return nullptr;
    }
    auto frozen = std::make_unique<KeplerSplit>(*this);
    frozen->central_ = this->bodies().listed.central(t);
    return frozen;
  }

  void drift(Phase<Real>& phase, Real h) const override {
    Field<Real> q = to_jacobi(phase.q);
    Field<Real> v = to_jacobi(phase.v);
    q[0] += h * v[0];
    for (std::size_t i = 1; i < q.size(); ++i) {
      Conic<Real>(mu(i), q[i], v[i]).move(q[i], v[i], h);
    }
    phase.q = from_jacobi(std::move(q));
    phase.v = from_jacobi(std::move(v));
    phase.t += h;
  }

  Field<Real> acceleration(const Field<Real>& q, Real t) const override {
    Field<Real> kepler = to_jacobi(q);
    for (std::size_t i = 1; i < q.size(); ++i) {
      kepler[i] = mu(i) * Attraction<Real>(kepler[i]).pull();
    }
    return plus_jacobi(Gravity<Real>::acceleration(q, t), std::move(kepler));
  }

  Field<Real> acceleration_change(const Field<Real>& q, Real t,
                                  const Field<Real>& d) const override {
    Field<Real> kepler = to_jacobi(q);
    const Field<Real> along = to_jacobi(d);
    for (std::size_t i = 1; i < q.size(); ++i) {
      kepler[i] = mu(i) * Attraction<Real>(kepler[i]).pull_change(along[i]);
    }
    return plus_jacobi(Gravity<Real>::acceleration_change(q, t, d), std::move(kepler));
  }

 private:
  Real mu(std::size_t i) const { return this->bodies().g * inner_mass_[i] + central_[i].x; }
  Real share(std::size_t i) const { return this->bodies().mass[i] / inner_mass_[i]; }

  /// Entry 0 is the centre of mass; entry i is body i less the centre of those before it.
  Field<Real> to_jacobi(Field<Real> x) const {
    for (const std::size_t i : order_) {
      x[i] -= x[0];
      if (share(i) != 0) {
        x[0] += share(i) * x[i];
      }
    }
    return x;
  }

  Field<Real> from_jacobi(Field<Real> x) const {
    for (std::size_t place = order_.size(); place-- > 0;) {
      const std::size_t i = order_[place];
      if (share(i) != 0) {
        x[0] -= share(i) * x[i];
      }
      x[i] += x[0];
    }
    return x;
  }

  /// Adds terms that act on the Jacobi vectors and leave the centre of mass alone.
  Field<Real> plus_jacobi(Field<Real> sum, Field<Real> terms) const {
    terms[0] = {};
    add_scaled(sum, Real(1), from_jacobi(std::move(terms)));
    return sum;
  }

  std::vector<std::size_t> order_;  ///< Of all but the first body, from the inside out.
  std::vector<Real> inner_mass_;    ///< Of body i and all before it.
  Field<Real> central_;             ///< In x, what the listed forces add to each drift's mu.
};

}  // namespace kickdrift::reference
