#pragma once

// Exact two-body motion in the universal variable X (Danby 1992, ch. 6), for any conic.

#include "kernels/number/functions.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// Kepler's equation reads r0 X + eta G2 + zeta G3 = dt, with G_n = X^n c_n(beta X^2).
template <class T>
struct Conic {
  ValueOf<T> mu;
  T r0;
  T inverse_r0;
  T eta;   ///< q . v
  T beta;  ///< 2 mu / r0 - v^2
  T zeta;  ///< mu - beta r0
};

template <class T>
struct Anomaly {
  T x;
  T g1;
  T g2;
  T g3;
};

/// One look at Kepler's equation from a trial X.
template <class V>
struct KeplerTrial {
  Anomaly<V> at;
  V residual;
  V step;          ///< To the root, by the equation's Taylor series reversed to fourth order.
  LeadOf<V> size;  ///< Square of the small parameter of that series.
};

template <class V>
KD_FN KeplerTrial<V> try_anomaly(const Conic<V>& c, const V& dt, const V& x) {
  using L = LeadOf<V>;
  const V x2 = x * x;
  const auto [c2, c3] = stumpff(c.beta * x2);
  const V g2 = x2 * c2;
  const V g3 = x2 * x * c3;
  const V g1 = subtract_product(c.beta, g3, x);
  const V g0 = subtract_product(c.beta, g2, V(1.0));
  const V residual =
      subtract_product(c.zeta, g3, subtract_product(c.eta, g2, subtract_product(c.r0, x, dt)));
  const V inverse_r = inverse(fused(c.zeta, g2, fused(c.eta, g1, c.r0)));
  const V u = residual * inverse_r;
  const V a = V(0.5) * inverse_r * fused(c.zeta, g1, c.eta * g0);
  const V b = constant<V>(inverse_factorial<3>()) * product_minus(c.mu, inverse_r, c.beta);
  const V a2 = a * a;
  const V fourth = a * fused(V(5.0), b - a2, V(1.0 / 12) * c.beta);
  const V series = product_minus(u, fused(u, fourth, product_minus(V(2.0), a2, b)), a);
  const L scale = fused(L(0.0625), magnitude(lead(c.beta)), lead(a2) + magnitude(lead(b)));
  return {{x, g1, g2, g3}, residual, fused(u * u, series, u), lead(u) * lead(u) * scale};
}

/// Whether the first neglected term is below a few thousandths of an ulp of X: truncation always
/// errs the same way, so it must stay well under rounding.
template <class V>
KD_FN auto is_converged(const KeplerTrial<V>& t) {
  using L = LeadOf<V>;
  const L neglected = t.size * t.size * magnitude(lead(t.step));
  return neglected <= L(epsilon<V> / 1024) * magnitude(lead(t.at.x));
}

/// The G functions at X + d for a small d, by their addition theorems.
template <class V>
KD_FN Anomaly<V> shift_anomaly(const Anomaly<V>& at, const V& beta, const V& d) {
  const V d2 = d * d;
  const V z = beta * d2;
  const V d_g2 = d2 * stumpff_series<2, 2>(z);
  const V d_g3 = d2 * d * stumpff_series<3, 2>(z);
  const V d_g1 = subtract_product(beta, d_g3, d);
  const V g0 = subtract_product(beta, at.g2, V(1.0));
  const V x = at.x + d;
  const V g3 = at.g3 + fused(at.g2, d_g1, fused(at.g1, d_g2, d_g3));
  const V g2 = at.g2 + fused(at.g1, d_g1, g0 * d_g2);
  return {x, subtract_product(beta, g3, x), g2, g3};
}

/// Iterates on the lanes that one trial did not settle. Time grows with X, so the root can be
/// bracketed, and bisection takes over wherever the series cannot be trusted.
template <class V>
KD_COLD void refine_anomaly(const Conic<V>& c, const V& dt, KeplerTrial<V>& best) {
  using L = LeadOf<V>;
  const V sign = select(lead(dt) < L(0.0), V(-1.0), V(1.0));
  V below(0.0);
  V above(0.0);  // Zero until a trial has overshot.
  const auto iterates = !is_converged(best) && is_finite(lead(c.beta) + lead(dt));
  auto open = iterates;
  constexpr int most_trials = 400;  // Bisection gains a bit a trial.
  KD_ROLLED
  for (int trial = 0; trial < most_trials && any(open); ++trial) {
    const V x = sign * best.at.x;
    const auto is_short = L(0.0) < lead(sign * best.residual) && is_finite(lead(best.residual));
    below = select(is_short, x, below);
    above = select(is_short, above, x);
    const auto unbounded = lead(above) == L(0.0);
    const V guess = fused(sign, best.step, x);
    const V middle = select(unbounded, x + x, V(0.5) * (below + above));
    const auto trusted = best.size < L(0.125) && L(0.0) <= lead(guess - below) &&
                         (unbounded || L(0.0) <= lead(above - guess));
    KeplerTrial<V> next = try_anomaly(c, dt, sign * select(trusted, guess, middle));
    const auto converged = is_converged(next);
    // At a head-on collision the slope vanishes, and only the bracket closes.
    const auto pinned = !unbounded && lead(above - below) <= L(2 * epsilon<V>) * lead(above);
    next.step = select(pinned && !converged, V(0.0), next.step);
    best = {{select(open, next.at.x, best.at.x), select(open, next.at.g1, best.at.g1),
             select(open, next.at.g2, best.at.g2), select(open, next.at.g3, best.at.g3)},
            select(open, next.residual, best.residual),
            select(open, next.step, best.step),
            select(open, next.size, best.size)};
    open = open && !converged && !pinned;
  }
  // On a hyperbola that comes from far and passes close within the step, huge terms cancel.
  const L noise = L(epsilon<V>) * magnitude(lead(c.zeta * best.at.g3));
  const auto drowned = iterates && L(1e-4) * magnitude(lead(dt)) < noise;
  best.step = select(open || drowned, V(infinity), best.step);  // Must not pass for solved.
}

template <class V>
KD_FN Anomaly<V> solve_kepler(const Conic<V>& c, const V& dt) {
  using L = LeadOf<V>;
  // X to third order in dt, or to first where that series is no guide.
  const V tau = dt * c.inverse_r0;
  const V w = tau * c.inverse_r0;
  const V p = c.eta * w;
  const V q = c.zeta * w * (V(1.0 / 6) * tau);
  const V growth = product_minus(p, product_minus(V(0.5), p, V(0.5)), q);
  const V guess = select(magnitude(lead(growth)) < L(0.25), fused(tau, growth, tau), tau);
  KeplerTrial<V> trial = try_anomaly(c, dt, guess);
  if (KD_SELDOM(!all(is_converged(trial)))) {
    // Copies, so that the usual path need not keep its values in memory.
    const Conic<V> conic = c;
    const V step = dt;
    KeplerTrial<V> refined = trial;
    refine_anomaly(conic, step, refined);
    trial = refined;
  }
  return shift_anomaly(trial.at, c.beta, trial.step);
}

/// The same with a tangent, which comes from differentiating the equation, not the iteration.
template <class V>
KD_FN Anomaly<Dual<V>> solve_kepler(const Conic<Dual<V>>& c, const V& dt, const V& skipped) {
  const V beta = c.beta.primal;
  const V eta = c.eta.primal;
  const V zeta = c.zeta.primal;
  const auto [x, g1, g2, g3] =
      solve_kepler(Conic<V>{c.mu, c.r0.primal, c.inverse_r0.primal, eta, beta, zeta}, dt);
  const V x2 = x * x;
  const V z = beta * x2;
  V g4 = x2 * x2 * stumpff_series<4, stumpff_terms<V> - 1>(z);
  V g5 = x2 * x2 * x * stumpff_series<5, stumpff_terms<V> - 1>(z);
  const auto is_long = LeadOf<V>(0.25) < magnitude(lead(z));
  if (any(is_long)) {
    g4 = select(is_long, fused(V(0.5), x2, -g2) / beta, g4);
    g5 = select(is_long, fused(constant<V>(inverse_factorial<3>()), x2 * x, -g3) / beta, g5);
  }
  // dG_n / dbeta = (n G_(n+2) - X G_(n+1)) / 2
  const V half_dbeta = V(0.5) * c.beta.tangent;
  const V dg1 = half_dbeta * subtract_product(x, g2, g3);
  const V dg2 = half_dbeta * subtract_product(x, g3, g4 + g4);
  const V dg3 = half_dbeta * subtract_product(x, g4, V(3.0) * g5);
  V moved = fused(c.r0.tangent, x, fused(c.eta.tangent, g2, c.zeta.tangent * g3));
  // Whole periods that were `skipped` change as beta^(-3/2).
  const auto skips = !(skipped == V(0.0));
  if (KD_SELDOM(any(skips))) {
    moved = select(skips, moved - V(1.5) * skipped * c.beta.tangent / beta, moved);
  }
  const V inverse_r = inverse(fused(zeta, g2, fused(eta, g1, c.r0.primal)));
  const V dx = -(fused(eta, dg2, fused(zeta, dg3, moved)) * inverse_r);
  const V g0 = subtract_product(beta, g2, V(1.0));
  return {{x, dx}, {g1, fused(g0, dx, dg1)}, {g2, fused(g1, dx, dg2)}, {g3, fused(g2, dx, dg3)}};
}

/// `dt` less the whole periods in it, which would cost the Stumpff functions their digits.
template <class V>
KD_COLD V within_one_period(const V beta, const V mu, const V dt) {
  using L = LeadOf<V>;
  const V period =
      constant<V>(Wide{6.283185307179586, 2.4492935982947064e-16}) * mu / (beta * root(beta));
  const L turns = nearest_whole(lead(dt) / lead(period));
  const auto wraps = L(0.0) < lead(beta) && lead(period) <= magnitude(lead(dt));
  return select(wraps, subtract_product(promote<V>(turns), period, dt), dt);
}

/// Gauss's functions for one drift, less the identity and with the signs that an attraction gives.
template <class T>
struct Gauss {
  T f;  ///< 1 - f
  T g;
  T f_dot;  ///< -f'
  T g_dot;  ///< 1 - g'

  /// `start` plus the change of q.
  KD_FN Vec3<T> q_change(const Vec3<T>& q, const Vec3<T>& v, const Vec3<T>& start) const {
    return fused(g, v, subtract_product(f, q, start));
  }
  KD_FN Vec3<T> v_change(const Vec3<T>& q, const Vec3<T>& v, const Vec3<T>& start) const {
    return subtract_product(f_dot, q, subtract_product(g_dot, v, start));
  }
};

template <class T>
KD_FN Gauss<T> gauss_functions(const Vec3<T>& q, const Vec3<T>& v, const ValueOf<T>& mu,
                               const ValueOf<T>& step) {
  Conic<T> c;
  c.mu = mu;
  const Powers<T> powers = powers_from_square(dot(q, q));
  c.r0 = powers.root;
  c.inverse_r0 = powers.first;
  c.eta = dot(q, v);
  c.beta = product_minus(mu + mu, c.inverse_r0, dot(v, v));
  c.zeta = subtract_product(c.beta, c.r0, promote<T>(mu));
  ValueOf<T> dt = step;
  // As r0 < 2a, a whole period makes beta (dt / r0)^2 more than pi^2.
  const LeadOf<T> tau = lead(step) * lead(c.inverse_r0);
  if (KD_SELDOM(any(LeadOf<T>(9.0) < lead(c.beta) * tau * tau))) {
    dt = within_one_period(value(c.beta), mu, step);
  }
  Anomaly<T> at;
  T g;
  if constexpr (has_tangent<T>) {
    at = solve_kepler(c, dt, step - dt);
    // The same as dt - mu G3, whose tangent would need that of the skipped periods.
    g = {subtract_product(mu, at.g3.primal, dt), fused(c.r0, at.g1, c.eta * at.g2).tangent};
  } else {
    at = solve_kepler(c, dt);
    g = subtract_product(mu, at.g3, dt);
  }
  const T inverse_r = inverse(fused(c.zeta, at.g2, fused(c.eta, at.g1, c.r0)));
  const T depth = mu * c.inverse_r0;
  return {depth * at.g2, g, depth * at.g1 * inverse_r, mu * at.g2 * inverse_r};
}

}  // namespace kickdrift::kernels
