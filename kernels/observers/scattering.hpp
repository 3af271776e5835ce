#pragma once

// When a scattering is over, by the rules of Fewbody (Fregeau et al. 2004, MNRAS 352, 1).

#include "kernels/state.hpp"

namespace kickdrift::kernels {

inline constexpr int most_scattering_bodies = 6;

/// A body, or a bound pair of these.
struct Object {
  Phase<double> state;
  double mu;
  double radius;
  int size;  ///< In bodies. The rest is of a pair.
  int parts[2];
  double a;
  double e;
  Vec3<double> spin;
};

/// The bodies come first. The pair of least semi-major axis is joined until none is bound.
struct Grouping {
  Object objects[2 * most_scattering_bodies - 1];
  int count = 0;
  int outermost[most_scattering_bodies];
  int outermost_count = 0;

  KD_FN void add_body(const Phase<double>& state, double mu, double radius) {
    objects[count] = {state, mu, radius, 1, {-1, -1}, 0, 0, {}};
    outermost[outermost_count++] = count++;
  }

  KD_FN void join_bound_pairs() {
    KD_ROLLED
    while (join_tightest_pair()) {
    }
  }

  /// `direction` is the sign of the time's steps.
  KD_FN bool is_settled(double tolerance, double direction) const {
    double total = 0;
    double kinetic = 0;
    double binding = 0;
    KD_ROLLED
    for (int i = 0; i < outermost_count; ++i) {
      const Object& one = objects[outermost[i]];
      double tide = 0;
      KD_ROLLED
      for (int j = 0; j < outermost_count; ++j) {
        const Object& other = objects[outermost[j]];
        const Phase<double> apart = one.state - other.state;
        if (j == i) {
          continue;
        }
        if (!(direction * dot(apart.q, apart.v) > 0)) {
          return false;
        }
        const double r = root(dot(apart.q, apart.q));
        const double ratio = one.a * (1 + one.e) / r;
        tide += one.size > 1 ? 2 * (1 + other.mu / one.mu) * ratio * ratio * ratio : 0;
        kinetic += one.mu * other.mu * dot(apart.v, apart.v) / 2;
        binding += one.mu * other.mu / r;
      }
      if (!(tide < tolerance)) {
        return false;
      }
      total += one.mu;
    }
    bool lasts = kinetic >= binding * total;
    KD_ROLLED
    for (int i = 0; lasts && i < count; ++i) {
      lasts = objects[i].size == 1 || is_lasting(objects[i]);
    }
    return lasts;
  }

 private:
  KD_FN bool join_tightest_pair() {
    double tightest = 0;
    int first = 0;
    int second = 0;
    KD_ROLLED
    for (int j = 1; j < outermost_count; ++j) {
      KD_ROLLED
      for (int i = 0; i < j; ++i) {
        const Phase<double> apart = objects[outermost[j]].state - objects[outermost[i]].state;
        const double mu = objects[outermost[i]].mu + objects[outermost[j]].mu;
        const double inverse_a = 2 / root(dot(apart.q, apart.q)) - dot(apart.v, apart.v) / mu;
        if (inverse_a > tightest) {
          tightest = inverse_a;
          first = i;
          second = j;
        }
      }
    }
    if (second == 0) {
      return false;
    }
    const Object& one = objects[outermost[first]];
    const Object& other = objects[outermost[second]];
    const Phase<double> apart = other.state - one.state;
    const double mu = one.mu + other.mu;
    const Vec3<double> spin = cross(apart.q, apart.v);
    const Vec3<double> e =
        (1 / mu) * cross(apart.v, spin) - (1 / root(dot(apart.q, apart.q))) * apart.q;
    objects[count] = {
        {fused(other.mu / mu, apart.q, one.state.q), fused(other.mu / mu, apart.v, one.state.v)},
        mu,
        0,
        one.size + other.size,
        {outermost[first], outermost[second]},
        1 / tightest,
        root(dot(e, e)),
        spin};
    outermost[first] = count++;
    outermost[second] = outermost[--outermost_count];
    return true;
  }

  /// To 3e-5 (Abramowitz & Stegun 1964, eq. 4.4.45), with the same bits on every processor.
  KD_FN static double half_turns_between(const Vec3<double>& a, const Vec3<double>& b) {
    const double cosine = dot(a, b) / root(dot(a, a) * dot(b, b));
    const double x = lesser(magnitude(cosine), 1.0);
    const double angle =
        root(1 - x) * (1.5707288 + x * (x * (0.0742610 - 0.0187293 * x) - 0.2121144));
    return cosine < 0 ? 1 - angle / 3.141592653589793 : angle / 3.141592653589793;
  }

  /// Its parts do not touch, and any that is a pair is stable (Mardling & Aarseth 2001, eq. 90).
  KD_FN bool is_lasting(const Object& pair) const {
    const double pericentre = pair.a * (1 - pair.e);
    bool lasts = pericentre >= objects[pair.parts[0]].radius + objects[pair.parts[1]].radius;
    KD_ROLLED
    for (int k = 0; lasts && k < 2; ++k) {
      if (const Object& inner = objects[pair.parts[k]]; inner.size > 1) {
        const double q = objects[pair.parts[1 - k]].mu / inner.mu;
        const double tilt = half_turns_between(inner.spin, pair.spin);
        const double ratio = pericentre / (2.8 * inner.a * (1 - 0.3 * tilt));
        const double needed = (1 + q) * (1 + pair.e);
        lasts = q <= 5 && ratio * ratio * ratio * ratio * ratio * (1 - pair.e) >= needed * needed;
      }
    }
    return lasts;
  }
};

template <class L>
struct Scatterer {
  Phase<L> state;
  L mu;
  L radius;
  L alive;
};

/// A look costs a tenth of a step, and the outcome can wait for a few.
inline constexpr int steps_between_looks = 4;

/// 1 in the lanes where the `wait` is over and the outcome is settled.
template <class L>
KD_CALLED L look_at_scattering(const Scatterer<L>* bodies, int count, const L tolerance,
                               const L span, const L wait) {
  L is_settled(0.0);
  KD_ROLLED
  for (int lane = 0; lane < lanes_of<L>(); ++lane) {
    if (get_lane(wait, lane) > 0 || get_lane(tolerance, lane) == 0) {
      continue;
    }
    const auto pick = [&](const Vec3<L>& a) KD_INLINE_LAMBDA {
      return Vec3<double>{get_lane(a.x, lane), get_lane(a.y, lane), get_lane(a.z, lane)};
    };
    Grouping grouping;
    KD_ROLLED
    for (const Scatterer<L>* b = bodies; b != bodies + count; ++b) {
      if (get_lane(b->alive, lane) > 0) {
        grouping.add_body({pick(b->state.q), pick(b->state.v)}, get_lane(b->mu, lane),
                          get_lane(b->radius, lane));
      }
    }
    grouping.join_bound_pairs();
    if (grouping.is_settled(get_lane(tolerance, lane), get_lane(span, lane))) {
      set_lane(is_settled, lane, 1);
    }
  }
  return is_settled;
}

template <class Team, class T = typename Team::Number, class L = LeadOf<T>>
KD_FN MaskOf<T> is_resolved(Team& team, const NoteLayout& layout, const MaskOf<T>& moved) {
  struct Timer {
    L tolerance;
    L wait;
  };
  const int at = layout.resolved;
  // Massive bodies come first, and never stop alone.
  const Timer timer = team.from(0, [&](const Body<T>& b) {
    return Timer{b.book->notes[at], select(moved, b.book->notes[at + 1], L(1.0))};
  });
  L is_settled(0.0);
  if (team.any(timer.wait == L(0.0))) {
    Scatterer<L> bodies[most_scattering_bodies];
    KD_UNROLL_IF_KNOWN
    for (int i = 0; i < team.bodies() && i < most_scattering_bodies; ++i) {
      bodies[i] = team.from(i, [](const Body<T>& b) {
        return Scatterer<L>{b.sample, lead(b.mu), b.event->extent.radius, b.alive};
      });
    }
    is_settled =
        look_at_scattering(bodies, team.bodies(), timer.tolerance, team.member.span, timer.wait);
  }
  const L next = select(L(0.0) < timer.wait, timer.wait - L(1.0),
                        select(L(0.0) < is_settled, L(0.0), L(steps_between_looks - 1)));
  team.each(
      [&](Body<T>& b) { b.book->notes[at + 1] = select(moved, next, b.book->notes[at + 1]); });
  return L(0.0) < is_settled;
}

}  // namespace kickdrift::kernels
