#pragma once

#include <memory>

#include "components/component.hpp"
#include "core/conservation.hpp"
#include "core/jacobi.hpp"
#include "core/own_settings.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/model.hpp"
#include "reference/sector_bend.hpp"
#include "reference/splits/kepler.hpp"
#include "reference/splits/regularized.hpp"
#include "reference/step.hpp"
#include "reference/user_model.hpp"

namespace kickdrift::reference {

/// What never changes in a member's run, read from the input.
template <class Real>
class Setup {
 public:
  Setup(const Problem& shared, const Members& members, std::size_t member, Wide delay)
      : problem(shared),
        stops(stops_of(shared, members, member)),
        bodies(read_bodies(members, member, delay)),
        dynamics(make_dynamics(members, member)),
        stepper(shared.scheme, *dynamics) {
    const std::size_t first = member * problem.bodies;
    for (std::size_t i = first; i < first + problem.bodies; ++i) {
      start.q.push_back(read_vector(members.position, i));
      start.v.push_back(read_vector(members.velocity, i));
      numbers.push_back(members.identity.empty() ? i - first : members.identity[i]);
      radius.push_back(problem.stops.collision ? members.radius[i] : 0);
    }
    start.t = widen<Real>(problem.t_start) + widen<Real>(delay);
    start.live.assign(problem.bodies, true);
    direction = widen(problem.t_end) < widen(problem.t_start) ? -1 : 1;
    dt = problem.tolerance > 0 ? 0 : read(members.dt[member]);
    initial_ = dynamics->invariants(start);
  }

  bool is_massless(std::size_t body) const { return is_gravity(problem) && bodies.mass[body] == 0; }

  /// Whether every step covers the same time.
  bool steady() const { return problem.tolerance <= 0 && problem.split != Split::regularized; }

  /// Times closer than this to `time` count as equal to it.
  Real slack(Real time) const {
    const double unit = problem.precision == Precision::double_double ? 0x1p-104 : 0x1p-52;
    return 4 * (unit * magnitude(time - start.t) + epsilon<Real> * magnitude(time));
  }

  /// From the start, or from `then`.
  double energy_error(const Invariants<Real>& now, const Invariants<Real>* then = nullptr) const {
    const Invariants<Real>& first = then != nullptr ? *then : initial_;
    return first.keeps_energy ? relative(magnitude(now.energy - first.energy),
                                         magnitude(first.energy), first.energy_scale)
                              : NAN;
  }

  double angular_momentum_error(const Invariants<Real>& now,
                                const Invariants<Real>* then = nullptr) const {
    const Invariants<Real>& first = then != nullptr ? *then : initial_;
    return first.keeps_angular_momentum
               ? relative(norm(now.angular_momentum - first.angular_momentum),
                          norm(first.angular_momentum), first.angular_momentum_scale)
               : NAN;
  }

  double radius_at(std::size_t i, Real t) const {
    return bodies.listed.changes_radii() ? static_cast<double>(bodies.listed.radius(i, t))
                                         : radius[i];
  }

  /// Whether the massive bodies, or a model's one, have lost their energy.
  bool is_suspect(Phase<Real> end) const {
    const Invariants<Real> now = dynamics->invariants(end);
    if ((is_gravity(problem) && bodies.massive.size() < (bodies.listed.is_external() ? 1 : 2)) ||
        !initial_.keeps_energy) {
      return false;
    }
    if (!is_gravity(problem) && find_model(problem.model).code != nullptr) {
      end.t = start.t + odd_share * (end.t - start.t);
      if (dynamics->invariants(end).energy != now.energy) {
        return false;  // A user's model that depends on time keeps none.
      }
    }
    return is_energy_suspect(initial_.energy - initial_.bulk_energy, now.energy - now.bulk_energy,
                             initial_.energy_scale - initial_.bulk_energy);
  }

  /// Of massless body i, per unit mass. They are kept only about a single mass that nothing moves,
  /// or about none.
  std::optional<Invariants<Real>> orbit(std::size_t i, const Vec<Real>& q, const Vec<Real>& v,
                                        Real t) const {
    if (!is_massless(i) || bodies.massive.size() != (bodies.listed.is_external() ? 0 : 1)) {
      return std::nullopt;
    }
    Vec<Real> r = q;
    Vec<Real> u = v;
    Real depth = 0;
    for (const std::size_t j : bodies.massive) {
      r -= start.q[j] + (t - start.t) * start.v[j];
      u -= start.v[j];
      depth = bodies.g * bodies.mass[j] * bodies.attraction(r, i, j).depth();
    }
    Invariants<Real> own = {dot(u, u) / 2 - depth, dot(u, u) / 2 + depth, cross(r, u),
                            norm(r) * norm(u)};
    if (!bodies.listed.empty()) {
      std::vector<std::size_t> both = bodies.massive;
      both.push_back(i);
      Field<Real> places(bodies.massive.size());
      Field<Real> speeds(bodies.massive.size());
      places.push_back(r);
      speeds.push_back(u);
      own.add(bodies.listed.budget(both, places, speeds, true), 1);
    }
    return own;
  }

  std::optional<Invariants<Real>> first_orbit(std::size_t i) const {
    return orbit(i, start.q[i], start.v[i], start.t);
  }

  bool is_suspect(std::size_t i, const Vec<Real>& q, const Vec<Real>& v, Real t) const {
    const auto first = first_orbit(i);
    return first && first->keeps_energy &&
           is_energy_suspect(first->energy, orbit(i, q, v, t)->energy, first->energy_scale);
  }

  const Problem& problem;
  Stops stops;
  std::vector<std::size_t> numbers;  ///< As in `Members::identity`.
  Bodies<Real> bodies;
  std::unique_ptr<Dynamics<Real>> dynamics;
  Stepper<Real> stepper;
  Phase<Real> start;
  std::vector<double> radius;
  Real direction = 1;
  Real dt = 0;

 private:
  double relative(Real change, Real size, Real scale) const {
    return change == 0
               ? 0
               : static_cast<double>(change / error_reference(size, scale, problem.precision));
  }

  Real read(Wide x) const {
    return problem.precision == Precision::single ? static_cast<float>(x.hi) : widen<Real>(x);
  }

  Vec<Real> read_vector(const std::vector<Wide>& values, std::size_t i) const {
    return {read(values[3 * i]), read(values[3 * i + 1]), read(values[3 * i + 2])};
  }

  Bodies<Real> read_bodies(const Members& members, std::size_t member, Wide delay) const {
    Bodies<Real> result;
    for (std::size_t i = 0; i < problem.bodies && is_gravity(problem); ++i) {
      result.mass.push_back(read(members.mass[member * problem.bodies + i]));
      if (result.mass[i] != 0) {
        result.massive.push_back(i);
      }
    }
    result.g = widen<Real>(problem.gravitational_constant);
    result.softening = members.softening.empty() ? 0 : widen<Real>(members.softening[member]);
    result.light_speed = widen<Real>(problem.light_speed);
    if (!problem.forces.empty()) {
      result.listed = {problem, components::facts_of(problem, members, member, delay), result.mass};
    }
    return result;
  }

  std::unique_ptr<Dynamics<Real>> make_dynamics(const Members& members, std::size_t member) const {
    if (!is_gravity(problem)) {
      return make_model(members, member);
    }
    if (problem.split == Split::kepler) {
      return owned(KeplerSplit<Real>(bodies, inner_counts(problem, members, member)));
    }
    return problem.split == Split::regularized ? owned(RegularizedSplit<Real>(bodies))
                                               : owned(Gravity<Real>(bodies));
  }

  std::unique_ptr<Dynamics<Real>> make_model(const Members& members, std::size_t member) const {
    const std::string& name = problem.model;
    const std::size_t count = find_model(name).parameters.size();
    const auto value = [&](std::size_t i) {
      return widen<Real>(members.parameters[member * count + i]);
    };
    if (const Model& model = find_model(name); model.code != nullptr) {
      return owned(UserModel<Real>(model, members.parameters.data() + member * count));
    }
    if (name == "kepler") {
      return owned(KeplerModel<Real>(bodies.softening));
    }
    if (name == "oscillator") {
      return owned(Oscillator<Real>(value(0)));
    }
    if (name == "relativistic-oscillator") {
      return owned(RelativisticOscillator<Real>(value(0)));
    }
    if (name == "henon-heiles") {
      return owned(HenonHeiles<Real>());
    }
    if (name == "restricted-three-body") {
      return owned(RestrictedThreeBody<Real>(value(0), bodies.softening));
    }
    if (name == "sector-bend") {
      const auto form = static_cast<BendForm>(static_cast<int>(value(4)));
      return owned(SectorBend<Real>({value(0), value(1), value(2), value(3), form}));
    }
    throw InputError("the reference back end lacks the model '" + name + "'; use --backend cpu");
  }

  template <class Derived>
  static std::unique_ptr<Dynamics<Real>> owned(Derived derived) {
    return std::unique_ptr<Dynamics<Real>>(new Derived(std::move(derived)));
  }

  Invariants<Real> initial_;
};

}  // namespace kickdrift::reference
