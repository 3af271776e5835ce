#pragma once

// A member's listed forces together.

#include <utility>

#include "components/force_budget.hpp"
#include "reference/forces/force.hpp"

namespace kickdrift::reference {

template <class Real>
class ListedForces {
 public:
  ListedForces() = default;
  ListedForces(const Problem& problem, components::MemberFacts facts, const std::vector<Real>& mass)
      : model_(components::force_model(problem)),
        forces_(std::make_shared<std::vector<ListedForce>>(problem.forces.begin(),
                                                           problem.forces.end())),
        facts_(std::move(facts)),
        g_(widen<Real>(problem.gravitational_constant)),
        mass_(mass),
        evaluations_(std::max(2, problem.scheme.order)) {
    if (model_->program.changes_bodies) {
      prescribed_ = sum(Part::change, at_start<Real>(widen<Real>(facts_.start)));
    }
  }

  bool empty() const { return !model_; }
  bool is_external() const { return model_ && model_->is_external; }
  bool has_central() const { return model_ && model_->program.has_central; }
  bool changes_radii() const { return model_ && model_->program.changes_radii; }

  void add_pull(Field<Real>& a, const Field<Real>& q, Real t) const {
    if (!empty()) {
      add_scaled(a, Real(1), sum(Part::pull, at<Real>(t, q)));
    }
  }

  void add_pull_change(Field<Real>& a, const Field<Real>& q, Real t, const Field<Real>& d) const {
    if (empty()) {
      return;
    }
    Field<Jet<Real>> moving;
    for (std::size_t i = 0; i < q.size(); ++i) {
      moving.push_back({{q[i].x, d[i].x}, {q[i].y, d[i].y}, {q[i].z, d[i].z}});
    }
    const auto pulls = sum(Part::pull, at<Jet<Real>>(t, moving));
    for (std::size_t i = 0; i < q.size(); ++i) {
      a[i] += {pulls[i].x.dx, pulls[i].y.dx, pulls[i].z.dx};
    }
  }

  /// The drag halfway through a kick of length h, which without it would change v by `change`.
  Field<Real> drag(const Field<Real>& q, Field<Real> v, Real t, const Field<Real>& change,
                   Real h) const {
    Field<Real> found(q.size());
    add_scaled(v, Real(0.5), change);
    for (int k = 0; model_ && model_->has_drag() && k < evaluations_; ++k) {
      Field<Real> halfway = v;
      add_scaled(halfway, h / 2, found);
      const Field<Real> last = std::exchange(found, sum(Part::drag, at<Real>(t, q, halfway)));
      if (found == last) {
        break;
      }
    }
    return found;
  }

  Field<Real> central(Real t) const { return sum(Part::central, at<Real>(t)); }
  Real gain(std::size_t i, Real t) const {
    return model_ && model_->changes_masses ? at<Real>(t).gain[i] : 0;
  }
  Real radius(std::size_t i, Real t) const { return at<Real>(t).radius[i]; }

  /// Of those bodies together, or of the last alone if it is `massless`, when q and v hold no
  /// others. The energy is not the reference's own, but is kept along its orbits only if both are
  /// right.
  components::Budget<Real> budget(const std::vector<std::size_t>& bodies, const Field<Real>& q,
                                  const Field<Real>& v, bool massless = false) const {
    if (empty()) {
      return {};
    }
    components::MemberFacts facts = {facts_.numbers, facts_.softening, facts_.start};
    System<Real> system = {{}, static_cast<int>(bodies.size()) - (massless ? 1 : 0)};
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      const std::size_t i = massless ? k : bodies[k];
      facts.bodies.push_back(facts_.bodies[bodies[k]]);
      system.bodies.push_back(
          {g_ * mass_[bodies[k]], {{q[i].x, q[i].y, q[i].z}}, {{v[i].x, v[i].y, v[i].z}}});
    }
    const components::Scene<Real> scene(*model_, facts, system, widen<Real>(facts.start));
    return massless ? scene.budget_of(system.massive) : scene.budget();
  }

 private:
  template <class X>
  Field<X> sum(Part part, const Instant<X>& now) const {
    Field<X> total(mass_.size());
    for (const ListedForce& listed : *forces_) {
      force_table<X>().at(listed.force.kind)({listed, now, part, total});
    }
    return total;
  }

  /// With the masses and radii of the start.
  template <class X>
  Instant<X> at_start(Real t) const {
    Instant<X> now = {facts_,
                      g_,
                      t,
                      {},
                      std::vector<X>(mass_.size(), X(0)),
                      {},
                      Field<X>(mass_.size()),
                      Field<X>(mass_.size())};
    for (std::size_t i = 0; i < mass_.size(); ++i) {
      now.mu.push_back(g_ * mass_[i]);
      now.radius.push_back(facts_.bodies[i].radius);
    }
    return now;
  }

  template <class X>
  Instant<X> at(Real t, const Field<X>& q = {}, const Field<X>& v = {}) const {
    Instant<X> now = at_start<X>(t);
    const Field<Real> prescribed =
        model_->program.changes_bodies ? sum(Part::change, at_start<Real>(t)) : Field<Real>();
    for (std::size_t i = 0; i < prescribed.size(); ++i) {
      now.gain[i] = prescribed[i].x - prescribed_[i].x;
      now.mu[i] = now.mu[i] + now.gain[i];
      now.radius[i] = now.radius[i] + (prescribed[i].y - prescribed_[i].y);
    }
    now.q = q.empty() ? now.q : q;
    now.v = v.empty() ? now.v : v;
    return now;
  }

  std::shared_ptr<const components::ForceModel> model_;
  std::shared_ptr<const std::vector<ListedForce>> forces_;
  components::MemberFacts facts_;
  Real g_ = 1;
  std::vector<Real> mass_;
  int evaluations_ = 2;
  Field<Real> prescribed_;  ///< At the start.
};

}  // namespace kickdrift::reference
