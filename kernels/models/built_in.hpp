#pragma once

// The models of kickdrift/model.hpp. They share two systems, and so two sets of kernels: all lanes
// take the same branch, which costs little beside a force.

#include "kernels/models/code.hpp"
#include "kernels/models/sector_bend.hpp"

namespace kickdrift::kernels {

struct BuiltInPotentials {
  enum Variant { kepler, oscillator, henon_heiles, restricted_three_body };
  static constexpr int flows = 0;

  template <class V, class T>
  KD_FN static Vec3<T> force(const Setting<V>& s, const Vec3<T>& q) {
    if (s.variant == oscillator) {
      return -(s.parameters[0] * s.parameters[0]) * q;
    }
    if (s.variant == henon_heiles) {
      return {subtract_product(q.x + q.x, q.y, -q.x), fused(q.y - q.x, q.y + q.x, -q.y), T(0.0)};
    }
    Vec3<T> sum = Vec3<T>::zero();
    each_centre(s, q, [&](const V& mu, const Vec3<T>& r, const Powers<T>& powers) {
      sum = fused(mu * powers.third, r, sum);
    });
    return sum;
  }

  template <class V, class T>
  KD_FN static Vec3<T> force_change(const Setting<V>& s, const Vec3<T>& q, const Vec3<T>& d) {
    if (s.variant == oscillator) {
      return -(s.parameters[0] * s.parameters[0]) * d;
    }
    if (s.variant == henon_heiles) {
      return {fused(V(-2.0), fused(q.x, d.y, q.y * d.x), -d.x),
              fused(V(2.0), subtract_product(q.x, d.x, q.y * d.y), -d.y), T(0.0)};
    }
    Vec3<T> sum = Vec3<T>::zero();
    each_centre(s, q, [&](const V& mu, const Vec3<T>& r, const Powers<T>& powers) {
      const T along = V(3.0) * powers.second * dot(r, d);
      sum = subtract_product(mu * powers.third, subtract_product(along, r, d), sum);
    });
    return sum;
  }

  template <class V>
  KD_APART static Energy<V> energy(const Setting<V>& s, const Phase<V>& state) {
    const Vec3<V>& q = state.q;
    const V kinetic = V(0.5) * dot(state.v, state.v);
    if (s.variant == oscillator) {
      return {kinetic, V(0.5) * s.parameters[0] * s.parameters[0] * dot(q, q)};
    }
    if (s.variant == henon_heiles) {
      const V cubic = q.y * (q.x * q.x - q.y * q.y / V(3.0));
      return {kinetic, fused(V(0.5), fused(q.x, q.x, q.y * q.y), cubic)};
    }
    V potential(0.0);
    each_centre(s, q, [&](const V& mu, const Vec3<V>& /*r*/, const Powers<V>& powers) {
      potential = potential - mu / powers.root;
    });
    // The restricted problem conserves Jacobi's integral, E - L_z.
    return {s.variant == kepler ? kinetic : kinetic - cross(q, state.v).z, potential};
  }

 private:
  template <class V>
  KD_APART static Turn<V> line_of_primaries(const V time) {
    return turn_of(time);
  }

  /// Calls `visit` with each attracting mass, the way to it from q, and that distance's powers.
  template <class V, class T, class Visit>
  KD_FN static void each_centre(const Setting<V>& s, const Vec3<T>& q, Visit visit) {
    const bool is_pair = s.variant == restricted_three_body;
    const V mu = is_pair ? s.parameters[0] : V(0.0);
    const Turn<V> line = is_pair ? line_of_primaries(s.time) : Turn<V>{V(0.0), V(0.0)};
    V mass = V(1.0) - mu;
    V place = -mu;
    KD_ROLLED
    for (int i = 0; i < (is_pair ? 2 : 1); ++i) {
      const Vec3<T> r = {-q.x + place * line.cosine, -q.y + place * line.sine, -q.z};
      visit(mass, r, powers_from_square(norm2_plus(r, promote<T>(s.softening2))));
      place = mass;
      mass = mu;
    }
  }
};

struct BuiltInFlows {
  enum Variant { relativistic_oscillator, sector_bend };
  static constexpr int flows = 2;

  template <class V, class T>
  KD_FN static Phase<T> change(const Setting<V>& s, int part, const Phase<T>& state, const V& dt) {
    if (s.variant == sector_bend) {
      const SectorBend<T> bend(s.parameters, state);
      return unwrapped(part == 0 ? bend.drift(dt) : bend.kick(dt));
    }
    if (part == 0) {
      return {(dt * inverse(root(norm2_plus(state.v, T(1.0))))) * state.v, Vec3<T>::zero()};
    }
    return {Vec3<T>::zero(), -(dt * s.parameters[0] * s.parameters[0]) * state.q};
  }

  template <class V>
  KD_APART static Energy<V> energy(const Setting<V>& s, const Phase<V>& state) {
    if (s.variant == sector_bend) {
      return SectorBend<V>(s.parameters, state).energy();
    }
    return {root(norm2_plus(state.v, V(1.0))),
            V(0.5) * s.parameters[0] * s.parameters[0] * dot(state.q, state.q)};
  }
};

}  // namespace kickdrift::kernels
