#pragma once

// Extremes, closest approaches, transits and the limits on elements, in the layout of
// components/notes.hpp. Every turning point of every step is found by partial steps.

#include <functional>

#include "components/notes.hpp"
#include "reference/observers/conditions.hpp"
#include "reference/roots.hpp"

namespace kickdrift::reference {

template <class Real>
class Notes {
 public:
  /// The physical state at a share of the step.
  using Step = std::function<const Phase<Real>&(Real share)>;

  Notes(const Setup<Real>& setup, const Members& members, std::size_t member)
      : setup_(&setup),
        layout_(components::note_layout(setup.problem)),
        width_(components::note_width(setup.problem)) {
    const std::size_t all = setup.problem.bodies * width_;
    values.assign(members.notes.data() + member * all, members.notes.data() + (member + 1) * all);
  }

  /// The share of the step at which the body's elements pass a limit, if they have by its end.
  std::optional<Real> element_stop(std::size_t i, const Step& step) const {
    const auto excess = [&](Real share) {
      const Stops& stops = setup_->stops;
      const Shape now = shape_of(orbit(i, step(share)));
      const Real first_a = values[i * width_ + layout_.element_stop + 3];
      Real most = -1;
      for (const Real one :
           {stops.e > 0 ? now.e - stops.e : -1, stops.q > 0 ? 1 - now.q / stops.q : -1,
            stops.a_change > 0
                ? (magnitude(now.a - first_a) - stops.a_change * magnitude(first_a)) /
                      magnitude(now.a)
                : -1}) {
        most = one > most ? one : most;
      }
      return most;
    };
    if (layout_.element_stop == 0 || !(excess(1) > 0)) {
      return std::nullopt;
    }
    return excess(0) < 0 ? find_root(excess, Real(0), Real(1), Real(1e-14)) : 0;
  }

  /// Notes the body's way up to the share `end` of the step.
  void follow(std::size_t i, const Step& step, Real end) {
    if (layout_.count == 0) {
      return;
    }
    double* notes = &values[i * width_];
    const auto own = [&](Real share) { return orbit(i, step(share)); };
    const auto note = [&](kernels::Extremal which, Real value) {
      if (const int at = layout_.extremes[which]; at > 0) {
        notes[at] = std::fmin(notes[at], static_cast<double>(value));
        notes[at + 1] = std::fmin(notes[at + 1], -static_cast<double>(value));
      }
    };
    if (const Shape shape = shape_of(own(end)); own(end).mu > 0) {
      note(kernels::of_a, shape.a);
      note(kernels::of_e, shape.e * shape.e);
      note(kernels::of_inc, std::pow(std::tan(shape.inc / 2), 2));
      note(kernels::of_q, shape.q);
    }
    if (layout_.has_origin()) {
      const auto note_place = [&](Real share) {
        note(kernels::of_r, dot(own(share).q, own(share).q));
        note(kernels::of_z, own(share).q.z);
      };
      each_turn(step, own, radial_rate, 0, end, note_place);
      each_turn(
          step, own, [](const Track& r) { return r.v.z; }, 0, end, note_place);
      note_place(end);
    }
    for (int k = 0; k < layout_.target_count; ++k) {
      const auto apart = [&](Real share) {
        return about(i, step(share), [&](std::size_t j) {
          return j != i && std::cmp_equal(setup_->numbers[j], layout_.targets[k]);
        });
      };
      const auto note_distance = [&](Real share) {
        const int at = layout_.closest + 2 * k;
        if (const auto distance2 = static_cast<double>(dot(apart(share).q, apart(share).q));
            distance2 < notes[at]) {
          notes[at] = distance2;
          notes[at + 1] = elapsed(step(share));
        }
      };
      each_turn(step, apart, radial_rate, 0, end, note_distance);
      note_distance(end);
    }
    if (i > 0 && components::is_among(setup_->problem.measures.transits, setup_->numbers[i])) {
      follow_transits(i, step, end);
    }
  }

  std::vector<double> values;

 private:
  struct Track {
    Vec<Real> q;
    Vec<Real> v;
    Real mu;
  };

  struct Shape {
    Real a;
    Real e;
    Real q;
    double inc;
  };

  static Real radial_rate(const Track& r) { return dot(r.q, r.v); }

  static Shape shape_of(const Track& r) {
    if (!(r.mu > 0)) {
      return {NAN, NAN, NAN, NAN};
    }
    const Vec<Real> h = cross(r.q, r.v);
    const Real e = norm(1 / r.mu * cross(r.v, h) - 1 / norm(r.q) * r.q);
    const Vec<double> normal = to_double(h);
    return {r.mu / (2 * r.mu / norm(r.q) - dot(r.v, r.v)), e, dot(h, h) / r.mu / (1 + e),
            std::atan2(std::hypot(normal.x, normal.y), normal.z)};
  }

  double elapsed(const Phase<Real>& phase) const {
    return static_cast<double>(phase.t - widen<Real>(setup_->problem.t_start));
  }

  /// Relative to the centre of mass of the massive bodies that are `chosen`; NaN if none is.
  template <class Chosen>
  Track about(std::size_t i, const Phase<Real>& phase, Chosen chosen) const {
    const Bodies<Real>& bodies = setup_->bodies;
    const auto mu_of = [&](std::size_t j) {
      return bodies.g * bodies.mass[j] + bodies.listed.gain(j, phase.t);
    };
    Track sum = {{}, {}, 0};
    for (const std::size_t j : bodies.massive) {
      if (const Real mu = mu_of(j); chosen(j)) {
        sum = {sum.q + mu * phase.q[j], sum.v + mu * phase.v[j], sum.mu + mu};
      }
    }
    return {phase.q[i] - 1 / sum.mu * sum.q, phase.v[i] - 1 / sum.mu * sum.v, sum.mu + mu_of(i)};
  }

  Track orbit(std::size_t i, const Phase<Real>& phase) const {
    const double primary = values[i * width_];
    const std::vector<std::size_t>& numbers = setup_->numbers;
    return primary == no_primary ? Track{phase.q[i], phase.v[i], 0}
                                 : about(i, phase, [&](std::size_t j) {
                                     return primary == inner_primary
                                                ? numbers[j] < numbers[i]
                                                : static_cast<double>(numbers[j]) == primary;
                                   });
  }

  /// Calls `visit(low, high)` for parts in which the track moves by under a third of its distance.
  template <class Get, class Visit>
  static void each_part(const Step& step, Get track, Real low, Real high, Visit visit) {
    const Track a = track(low);
    const Track b = track(high);
    const Real r = std::min(norm(a.q), norm(b.q));
    const Real speed = std::max({norm(a.v), norm(b.v), square_root(a.mu / r)});
    if (3 * speed * magnitude(step(high).t - step(low).t) > r && r > 0 && high - low > 1e-9) {
      each_part(step, track, low, (low + high) / 2, visit);
      each_part(step, track, (low + high) / 2, high, visit);
    } else {
      visit(low, high);
    }
  }

  template <class Get, class Rate>
  static Real root_between(Get track, Rate rate, Real low, Real high) {
    const auto at = [&](Real share) { return rate(track(share)); };
    return find_root(at, low, high, 1e-14 * (magnitude(at(low)) + magnitude(at(high))));
  }

  template <class Get, class Rate, class Visit>
  static void each_turn(const Step& step, Get track, Rate rate, Real from, Real to, Visit visit) {
    each_part(step, track, from, to, [&](Real low, Real high) {
      visit(rate(track(low)) * rate(track(high)) < 0 ? root_between(track, rate, low, high) : low);
    });
  }

  void follow_transits(std::size_t i, const Step& step, Real end) {
    double* notes = &values[i * width_];
    const auto track = [&](Real share) {
      return about(i, step(share), [](std::size_t j) { return j == 0; });
    };
    const auto rate = [&](const Track& r) {
      return setup_->direction * (r.q.x * r.v.x + r.q.y * r.v.y);
    };
    each_part(step, track, 0, end, [&](Real low, Real high) {
      const bool falls = rate(track(high)) < 0;
      if (std::exchange(notes[layout_.transits], falls ? 1 : 0) == 0 || falls) {
        return;
      }
      const Real share = rate(track(low)) < 0 ? root_between(track, rate, low, high) : low;
      const Vec<double> q = to_double(track(share).q);
      const Vec<double> v = to_double(track(share).v);
      if (q.z > 0) {
        const auto place = static_cast<std::size_t>(notes[layout_.transits + 1]++);
        if (place < setup_->problem.measures.transit_room) {
          std::ranges::copy(
              std::array{elapsed(step(share)), std::hypot(q.x, q.y), std::hypot(v.x, v.y)},
              notes + layout_.count + 3 * place);
        }
      }
    });
  }

  const Setup<Real>* setup_;
  kernels::NoteLayout layout_;
  std::size_t width_;
};

}  // namespace kickdrift::reference
