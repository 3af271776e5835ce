#pragma once

// Corrections to gravity in harmonic coordinates. `pairwise` gives each pair the relative
// acceleration -(GM / r^2) (A n + B v) of an isolated binary (Blanchet 2014, Living Rev. Rel. 17,
// 2, sec. 7.4), and `complete` the N-body equations of Einstein, Infeld & Hoffmann (1938).

#include "components/component.hpp"

namespace kickdrift::components {

/// What each order adds to A and B, to the energy per unit of reduced mass, and to the angular
/// momentum as a share of Newton's.
struct PostNewtonianOrder {
  Formula a;
  Formula b;
  Formula energy = {};
  Formula spin = {};
};

struct BinaryState {
  Formula nu;    ///< m1 m2 / M^2
  Formula u;     ///< GM / r
  Formula rate;  ///< dr / dt
  Formula v2;

  PostNewtonianOrder first() const {
    const Formula rate2 = rate * rate;
    return {(1 + 3 * nu) * v2 - 1.5 * nu * rate2 - (4 + 2 * nu) * u, (2 * nu - 4) * rate,
            0.375 * (1 - 3 * nu) * v2 * v2 + 0.5 * u * ((3 + nu) * v2 + nu * rate2 + u),
            0.5 * (1 - 3 * nu) * v2 + (3 + nu) * u};
  }

  PostNewtonianOrder second() const {
    const auto in_nu = [&](double c0, double c1, double c2) { return c0 + nu * (c1 + c2 * nu); };
    const Formula rate2 = rate * rate;
    const auto in_speeds = [&](const Formula& radial, const Formula& mixed, const Formula& whole) {
      return (radial * rate2 + mixed * v2) * rate2 + whole * v2 * v2;
    };
    return {in_speeds(in_nu(0, 1.875, -5.625), in_nu(0, -4.5, 6), in_nu(0, 3, -4)) +
                u * (in_nu(-2, -25, -2) * rate2 + in_nu(0, -6.5, 2) * v2 + in_nu(9, 21.75, 0) * u),
            rate * (in_nu(0, 4.5, 3) * rate2 + in_nu(0, -7.5, -2) * v2 + in_nu(2, 20.5, 4) * u),
            0.3125 * in_nu(1, -7, 13) * v2 * v2 * v2 +
                0.125 * u * in_speeds(in_nu(0, -3, 9), in_nu(0, 2, -30), in_nu(21, -23, -27)) +
                0.125 * u * u *
                    (in_nu(4, 69, 12) * rate2 + in_nu(14, -55, 4) * v2 - in_nu(4, 30, 0) * u),
            0.375 * in_nu(1, -7, 13) * v2 * v2 +
                0.25 * u *
                    (in_nu(0, -4, -10) * rate2 + in_nu(14, -20, -18) * v2 + in_nu(14, -41, 4) * u)};
  }

  /// The reaction to gravitational waves (Damour & Deruelle 1981).
  PostNewtonianOrder radiative() const {
    const Formula strength = Formula(8) / 5 * nu * u;
    return {-strength * rate * (3 * v2 + Formula(17) / 3 * u), strength * (v2 + 3 * u)};
  }
};

inline Term pairwise_term(const Given& given, bool has_first) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const Formula own = formulas::variable(Input::mu);
  const Formula other = formulas::variable(Input::partner_mu);
  const Formula share = other / (own + other);
  const Formula y = 1 / norm(r);
  const BinaryState state = {share * own / (own + other), (own + other) * y, dot(r, v) * y,
                             dot(v, v)};
  const Formula e2 = 1 / (given.value("c") * given.value("c"));
  PostNewtonianOrder sum;
  const auto add = [&](bool is_wanted, const Formula& weight, const PostNewtonianOrder& order) {
    const Formula w = is_wanted ? weight : 0;
    sum = {sum.a + w * order.a, sum.b + w * order.b, sum.energy + w * order.energy,
           sum.spin + w * order.spin};
  };
  add(has_first, e2, state.first());
  add(given.is("2"), e2 * e2, state.second());
  add(given.is("2.5"), e2 * e2 / given.value("c"), state.radiative());
  // The second order's energy is kept only together with the first's.
  const bool keeps = !given.is("2.5") && (given.is("1") || !given.is("2"));
  const Formula pull = -other / dot(r, r);
  return {.partners = Partners::earlier,
          .roles = Term::Roles::everyone,
          .reacts = true,
          .drag = (pull * sum.a * y) * r + (pull * sum.b) * v,
          .keeps_energy = keeps,
          .keeps_spin = keeps,
          .keeps_them_in_pairs = true,
          .energy = share * sum.energy,
          .momentum = (share * sum.spin) * v};
}

/// Velocities are taken about the centre of mass, so that the user's frame does not matter.
inline Term complete_term(const Given& given) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const Vector own = Vector::of(Input::ux);
  const Vector other = own - v;
  const Vector g = Vector::of(Input::gx);
  const Formula depth = formulas::variable(Input::depth);
  const Formula w = 1 / dot(r, r);
  const Formula u =
      formulas::variable(Input::partner_mu) / norm(r) / (given.value("c") * given.value("c"));
  const Formula own2 = dot(own, own);
  const Formula radial = 4 * depth + formulas::variable(Input::partner_depth) - own2 -
                         2 * dot(other, other) + 4 * dot(own, other) +
                         1.5 * w * dot(r, other) * dot(r, other) + 0.5 * dot(r, g);
  // Over its partners u / depth adds up to 1 / c^2, which spreads a body's own terms among them.
  return {.roles = Term::Roles::everyone,
          .drag = (u * w * radial) * r + (u * w * (4 * dot(r, own) - 3 * dot(r, other))) * v +
                  (3.5 * u) * g,
          .keeps_energy = true,
          .keeps_spin = true,
          .energy = u * (0.375 * own2 * own2 / depth + 0.5 * depth + 1.5 * own2 -
                         1.75 * dot(own, other) - 0.25 * w * dot(r, own) * dot(r, other)),
          .momentum =
              u * ((3 + 0.5 * own2 / depth) * own - 3.5 * other - (0.5 * w * dot(r, other)) * r)};
}

inline bool has_first_order(const Force& force) {
  return force.options.contains("1") ||
         !(force.options.contains("2") || force.options.contains("2.5"));
}

inline std::vector<Term> post_newtonian_terms(const Given& given) {
  const bool is_complete = given.is("complete") && has_first_order(given.force);
  std::vector<Term> terms(is_complete ? 1 : 0, complete_term(given));
  if (!is_complete || given.is("2") || given.is("2.5")) {
    terms.push_back(pairwise_term(given, has_first_order(given.force) && !is_complete));
  }
  return terms;
}

inline Component post_newtonian() {
  using enum ForceKey::Form;
  return {.name = "post-newtonian",
          .keys = {{"force", "terms", {}, {}, {.form = choices, .words = {"1", "2", "2.5"}}},
                   {"force", "form", {}, {}, {.form = choice, .words = {"pairwise", "complete"}}}},
          .force = ForceTraits{
              .source = ForceTraits::Source::none,
              .takes_on = false,
              .terms = post_newtonian_terms,
              .read = [](ForceSettings& settings,
                         Force& force) { force.values["c"] = settings.light_speed(); },
              .flaw = [](const Force& force, const Problem& problem) -> std::string {
                return !force.values.contains("c") ? "it needs the speed of light, c"
                       : has_first_order(force) && problem.light_speed.hi != 0
                           ? "gr = true and the term 1 would each give the precession; leave out gr"
                           : "";
              }}};
}

}  // namespace kickdrift::components
