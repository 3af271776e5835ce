#pragma once

// When a member of the hybrid split can take Kepler steps, and how long they may be. While anything
// is too close for them, all its bodies take adaptive steps: lanes and warps could not wait for one
// pair, as in Chambers (1999).

#include "kernels/splits/kinetic.hpp"

namespace kickdrift::kernels {

// The step h is the lesser of dt and H, the longest that every orbit about the first body allows. A
// pair at a distance r and a speed v is too close for it unless
//   (passing h H v^2 + reach^2) / r^2 + falling H^2 G m / r^3 < 1.
// With h for H, a shorter step would switch deeper in an encounter, and err by more. The drifts
// follow the first body's attraction exactly, so its pairs have passing h^2 in both terms.
inline constexpr double passing_weight = 4;
/// A switch errs by a share of the pair's potential, so beyond this share of all mass a body's G m
/// counts with its square. Three equal stars would otherwise lose 1e-2 of their energy.
inline constexpr double heavy_share = 0.005;
/// On h^2, for the way back. It keeps a member from switching to and fro.
inline constexpr double return_margin = 1.12;
/// An orbit that needs more Kepler steps takes adaptive ones through its pericentre. With 64, the
/// worst of a thousand scattering systems lost 4e-3 of its energy.
inline constexpr double most_steps_in_an_orbit = 80;

template <class Flow, class Team, class T = typename Team::Number>
inline constexpr bool can_switch = (Flow::is_gravity && Team::has_paths && Plain<T> &&
                                    Traits<T>::digits == 53);

/// What an orbit about the first body asks of the step, squared.
template <class L>
struct StepNeeds {
  L resolving;  ///< Its pericentre passes the test, with room for the orbit to change.
  L shortest;   ///< That is worth taking. Infinite for an open orbit.

  KD_FN L allowed2() const { return greater(shortest, resolving); }
};

template <class L>
KD_FN StepNeeds<L> needs_of(const Phase<L>& orbit, const L& mu) {
  const Vec3<L> spin = cross(orbit.q, orbit.v);
  const L inverse_mu = inverse(mu);
  const L inverse_a =
      subtract_product(dot(orbit.v, orbit.v), inverse_mu, L(2.0) / root(dot(orbit.q, orbit.q)));
  const L p = dot(spin, spin) * inverse_mu;
  const L width = L(1.0) + root(greater(subtract_product(p, inverse_a, L(1.0)), L(0.0)));
  // At pericentre r = p / (1 + e) and v^2 = (1 + e) mu / r.
  const L weight = L(return_margin * return_margin * passing_weight) * (width + L(1.0));
  const L resolved = p * p * p / (weight * width * width * width);
  constexpr double angle = 6.283185307179586 / most_steps_in_an_orbit;
  const L shortest = L(angle * angle) / (inverse_a * inverse_a * inverse_a);
  return {inverse_mu * resolved, select(L(0.0) < inverse_a, inverse_mu * shortest, L(infinity))};
}

template <class L>
struct KeplerStep {
  L taken;    ///< h, without its sign.
  L allowed;  ///< H

  /// Open orbits allow any step, so H has a limit. The drifts of a lone pair are exact at any.
  KD_FN static KeplerStep of(const Switching& switching, const L& dt, const L& allowed2) {
    const L allowed = lesser(root(allowed2), L(64.0) * dt);
    return {switching.is_exact ? allowed : lesser(dt, allowed), allowed};
  }
};

template <class L>
struct Closeness {
  MaskOf<L> is_too_close;
  MaskOf<L> may_be_closest;  ///< The last step may have lowered the least separation.
};

template <class T>
struct FirstBody {
  Phase<T> sample;
  T mu;
  T reach;
};

/// Before the functions below. Returns the least squared distance at which a body could escape.
template <class Team, class T = typename Team::Number>
KD_PASS T prepare_closeness(Team& team) {
  const auto first = team.fold(
      1, FirstBody<T>{},
      [](const Body<T>& b) {
        return FirstBody<T>{b.sample, b.mu, b.reach};
      },
      [](const FirstBody<T>& /*none*/, const FirstBody<T>& found) { return found; });
  team.each([&](Body<T>& b) {
    b.sample = b.sample - first.sample;
    b.central_mu = b.mu + first.mu;
    b.falling_mu = b.mu * greater(T(1 / heavy_share) * team.member.inverse_mu * b.mu, T(1.0));
    b.central_reach = b.reach + first.reach;
  });
  return team.fold(
      team.bodies(), T(infinity), [](const Body<T>& b) { return b.escape2; },
      [](const T& a, const T& b) { return lesser(a, b); });
}

template <class Team, class T>
KD_COLD MaskOf<T> may_escape(Team& team, const T& h2) {
  const Phase<T> centre = StraightFlow::centre(team);
  auto found = h2 < T(0.0);
  team.each([&](const Body<T>& b) {
    const Phase<T> s = b.sample - centre;
    const T farthest2 =
        fused(T(51.0) * h2, dot(s.v, s.v), T(1.02) * dot(s.q, s.q));  // > (r + h v)^2
    found = found || (T(0.0) < b.alive && b.escape2 < farthest2);
  });
  return found;
}

/// Of the caller's bodies, with `sample` about the first. Being too near a stop counts, so that
/// only adaptive steps meet one; so does a number that is not finite.
template <class Team, class T>
KD_PASS Closeness<T> find_closeness(Team& team, const Program& program, const KeplerStep<T>& step,
                                    const T& escape2, double margin) {
  const T h2 = T(margin) * step.taken * step.taken;
  // A pair that is not too close comes no more than this much nearer between two samples.
  const T notable2 = T(3.0) * team.member.least2;
  Closeness<T> found = {!(T(0.0) < h2), h2 < T(0.0)};
  const auto test = [&](const auto& mask, const Phase<T>& pair, const T& passing, const T& reach,
                        const T& fall) KD_INLINE_LAMBDA {
    const T r2 = dot(pair.q, pair.q);
    const T room =
        subtract_product(reach, reach, subtract_product(passing, dot(pair.v, pair.v), r2));
    found.is_too_close =
        found.is_too_close || both(mask, !(fall * fall < room * magnitude(room) * r2));
    found.may_be_closest = found.may_be_closest || both(mask, r2 < notable2);
    return r2;
  };

  const T central = T(passing_weight) * h2;
  // While all pass within this distance of the first body, `may_escape` finds nothing.
  const T far2 = T(1.0 / 64) * escape2;
  auto is_far = h2 < T(0.0);
  team.each_beyond(0, [&](const Body<T>& b, const auto& mask) KD_INLINE_LAMBDA {
    const T r2 = test(both(mask, T(0.0) < b.alive), b.sample, central, b.central_reach,
                      central * b.central_mu);
    is_far = is_far || far2 < r2;
  });

  struct Other {
    Phase<T> sample;
    T mu;
    T reach;
  };
  const T passing = T(margin * passing_weight) * step.taken * step.allowed;
  const T falling = T(margin * program.switching.falling_weight) * step.allowed * step.allowed;
  team.look_back(
      [](const Body<T>& b) {
        return Other{b.sample, b.falling_mu, b.reach};
      },
      [&](const Body<T>& b, const Other& other, const auto& mask) KD_INLINE_LAMBDA {
        test(mask, other.sample - b.sample, passing, b.reach + other.reach,
             falling * (b.falling_mu + other.mu));
      },
      1);
  if (program.watch.escape && KD_SELDOM(team.any(is_far))) {
    found.is_too_close = may_escape(team, h2) || found.is_too_close;
  }
  return found;
}

/// For each member that takes adaptive steps, whether its `sample` would allow Kepler steps.
template <class Team, class T = typename Team::Number>
KD_PASS MaskOf<T> allows_kepler_steps(Team& team, const Program& program) {
  const T escape2 = prepare_closeness(team);
  const T& dt = team.member.longest_step;
  team.each([](Body<T>& b) { b.step2 = T(infinity); });
  team.each_beyond(0, [&](Body<T>& b, const auto& /*mask*/) {
    const StepNeeds<T> needs = needs_of(b.sample, b.central_mu);
    b.step2 = needs.allowed2();
    if (!program.has_pure_orbits()) {
      // A force that peaks at pericentre would err the same way at each orbit's two switches.
      const auto switches =
          needs.shortest < T(infinity) && needs.resolving < lesser(needs.shortest, dt * dt);
      b.step2 = select(switches, T(0.0), b.step2);
    }
  });
  const T allowed2 = team.fold(
      team.bodies(), T(infinity), [](const Body<T>& b) { return b.step2; },
      [](const T& a, const T& b) { return lesser(a, b); });
  const auto step = KeplerStep<T>::of(program.switching, dt, allowed2);
  return !team.anywhere(find_closeness(team, program, step, escape2, return_margin).is_too_close);
}

}  // namespace kickdrift::kernels
