#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

struct PostNewtonian {
  template <class X>
  static void act(const Action<X>& f) {
    const bool has_first = f.is("1") || !(f.is("2") || f.is("2.5"));
    for (std::size_t i = 0; f.part == Part::drag && i < f.sum.size(); ++i) {
      for (std::size_t j = 0; j < f.sum.size(); ++j) {
        if (j == i || !f.now.has_mass(j)) {
          continue;
        }
        if (has_first && f.is("complete")) {
          f.sum[i] += complete(f.now, i, j, f.value("c", i));
        }
        const X mu = f.now.mu[i] + f.now.mu[j];
        f.sum[i] += f.now.mu[j] / mu * relative(f, i, j, has_first && !f.is("complete"));
      }
    }
  }

 private:
  /// In the form of Kidder (1995, Phys. Rev. D 52, 821), eq. 2.2.
  template <class X>
  static Vec<X> relative(const Action<X>& f, std::size_t i, std::size_t j, bool has_first) {
    const X mu = f.now.mu[i] + f.now.mu[j];
    const X eta = f.now.mu[i] * f.now.mu[j] / (mu * mu);
    const X r = norm(f.now.q[i] - f.now.q[j]);
    const Vec<X> n = 1 / r * (f.now.q[i] - f.now.q[j]);
    const X c = f.value("c", i);
    const Vec<X> v = 1 / c * (f.now.v[i] - f.now.v[j]);
    const X u = mu / (r * c * c);
    const X s = dot(n, v);
    const X v2 = dot(v, v);
    Vec<X> sum;
    if (has_first) {
      sum +=
          ((1 + 3 * eta) * v2 - 2 * (2 + eta) * u - 1.5 * eta * s * s) * n - 2 * (2 - eta) * s * v;
    }
    if (f.is("2")) {
      sum += (0.75 * (12 + 29 * eta) * u * u + eta * (3 - 4 * eta) * v2 * v2 +
              1.875 * eta * (1 - 3 * eta) * s * s * s * s - 1.5 * eta * (3 - 4 * eta) * v2 * s * s -
              0.5 * eta * (13 - 4 * eta) * u * v2 - (2 + 25 * eta + 2 * eta * eta) * u * s * s) *
                 n -
             0.5 * s *
                 (eta * (15 + 4 * eta) * v2 - (4 + 41 * eta + 8 * eta * eta) * u -
                  3 * eta * (3 + 2 * eta) * s * s) *
                 v;
    }
    if (f.is("2.5")) {
      sum += 8 * eta * u / 5 * ((v2 + 3 * u) * v - s * (3 * v2 + 17 * u / 3) * n);
    }
    return -mu / (r * r) * sum;
  }

  /// Newhall, Standish & Williams (1983), eq. 1, with beta = gamma = 1.
  template <class X>
  static Vec<X> complete(const Instant<X>& now, std::size_t i, std::size_t j, const X& c) {
    X total = 0;
    X depths = 0;
    Vec<X> momentum;
    Vec<X> pull;
    for (std::size_t k = 0; k < now.q.size(); ++k) {
      if (now.has_mass(k)) {
        const X r = norm(now.q[k] - now.q[j]);
        total = total + now.mu[k];
        momentum += now.mu[k] * now.v[k];
        depths = depths + (k != i ? 4 * now.mu[k] / norm(now.q[k] - now.q[i]) : X(0));
        depths = depths + (k != j ? now.mu[k] / r : X(0));
        pull += k != j ? now.mu[k] / (r * r * r) * (now.q[k] - now.q[j]) : Vec<X>{};
      }
    }
    const Vec<X> own = now.v[i] - 1 / total * momentum;
    const Vec<X> other = now.v[j] - 1 / total * momentum;
    const X r = norm(now.q[j] - now.q[i]);
    const Vec<X> n = 1 / r * (now.q[j] - now.q[i]);
    const X bracket = dot(own, own) + 2 * dot(other, other) - 4 * dot(own, other) - depths -
                      1.5 * dot(n, other) * dot(n, other) + 0.5 * r * dot(n, pull);
    return now.mu[j] / (r * r * c * c) *
           (bracket * n - dot(n, X(4) * own - X(3) * other) * (own - other) + 3.5 * r * pull);
  }
};

inline const bool has_post_newtonian = add_force<PostNewtonian>("post-newtonian");

}  // namespace kickdrift::reference
