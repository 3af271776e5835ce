#pragma once

#include <map>
#include <optional>

#include "reference/observers/notes.hpp"

namespace kickdrift::reference {

template <class Real>
struct Event {
  Cause cause;
  Phase<Real> state;
};

/// Looks inside one step for closest approaches and stops, by partial steps from its start. Places
/// in the step are shares of it.
template <class Real>
class StepSearch {
 public:
  /// `from` is processed for steps of size `whole`, and `to` is `taken` later.
  StepSearch(const Setup<Real>& setup, const Phase<Real>& from, const Phase<Real>& to, Real taken,
             Real whole)
      : setup_(setup),
        from_(from),
        to_(to),
        taken_(taken),
        whole_(whole),
        span_(magnitude(to.t - from.t)) {}

  /// By time, up to the one that ends the member. Lowers `least` by what the pairs do until then,
  /// and takes the `notes`.
  std::vector<Event<Real>> events(bool follows_pairs, double& least, Notes<Real>& notes) {
    const auto step = [this](Real share) -> const Phase<Real>& { return physical(share); };
    double unstopped = least;
    std::vector<Found> found;
    each_condition(follows_pairs, [&](const Condition<Real>& c) {
      if (const auto share = first_met(c, unstopped)) {
        found.push_back({c.cause, *share});
      }
    });
    for (std::size_t i = 0; i < from_.q.size(); ++i) {
      if (const auto share = from_.live[i] ? notes.element_stop(i, step) : std::nullopt) {
        found.push_back({{Status::elements, static_cast<int>(i)}, *share});
      }
    }
    std::ranges::stable_sort(found, {}, &Found::share);
    std::vector<Event<Real>> events;
    std::vector<std::optional<Real>> ends(from_.q.size());
    Real end = 1;
    for (const Found& f : found) {
      if (ends[f.cause.body]) {
        continue;
      }
      events.push_back({lightest_with(f, found), physical(f.share)});
      ends[f.cause.body] = f.share;
      if (!setup_.is_massless(f.cause.body) || none_left(ends)) {
        end = f.share;
        break;
      }
    }
    for (std::size_t i = 0; i < from_.q.size(); ++i) {
      if (from_.live[i]) {
        notes.follow(i, step, ends[i].value_or(end));
      }
    }
    if (found.empty()) {
      least = unstopped;
      return {};
    }
    each_condition(follows_pairs, [&](Condition<Real> c) {
      c.limit = 0;
      c.swells = false;
      if (!c.is_escape()) {
        search(c, 0, ends[c.cause.body].value_or(end), least);
      }
    });
    return events;
  }

 private:
  struct Found {
    Cause cause;
    Real share;
  };

  template <class Visit>
  void each_condition(bool follows_pairs, Visit visit) const {
    if (follows_pairs) {
      setup_.bodies.for_each_pair([&](std::size_t i, std::size_t j) {
        if (from_.live[i]) {
          visit(Condition<Real>(setup_, i, j, from_.t));
        }
      });
    }
    for (std::size_t i = 0; setup_.stops.escape > 0 && i < from_.q.size(); ++i) {
      if (from_.live[i]) {
        visit(Condition<Real>(setup_, i));
      }
    }
  }

  bool none_left(const std::vector<std::optional<Real>>& ends) const {
    for (std::size_t i = 0; i < ends.size(); ++i) {
      if (setup_.is_massless(i) && from_.live[i] && !ends[i]) {
        return false;
      }
    }
    return true;
  }

  /// Of massive bodies that escape at one moment, the lightest is the one that left.
  Cause lightest_with(const Found& first, const std::vector<Found>& found) const {
    const auto leaves = [&](const Found& f) {
      return f.cause.status == Status::escape && !setup_.bodies.massive.empty() &&
             !setup_.is_massless(f.cause.body) && magnitude(f.share - first.share) < 1e-9;
    };
    const auto rank = [&](const Cause& c) {
      return std::pair(setup_.bodies.mass[c.body], -c.body);
    };
    Cause cause = first.cause;
    for (const Found& f : found) {
      cause = leaves(first) && leaves(f) && rank(f.cause) < rank(cause) ? f.cause : cause;
    }
    return cause;
  }

  const Phase<Real>& physical(Real share) {
    const auto [entry, is_new] = states_.try_emplace(share);
    const Stepper<Real>& stepper = setup_.stepper;
    if (const Real h = share * taken_; is_new) {
      entry->second =
          share == 0 ? stepper.postprocess(from_, whole_)
                     : stepper.postprocess(stepper.step(stepper.preprocess(physical(0), h), h), h);
    }
    return entry->second;
  }

  /// The ends serve as they are, since a processor costs many steps and moves them little.
  const Phase<Real>& at(Real share) {
    return share == 0 ? from_ : share == 1 ? to_ : physical(share);
  }

  std::optional<Real> first_met(const Condition<Real>& c, double& least) {
    if (c.margin(from_, span_) < 0) {
      return 0;
    }
    nearest_ = 1;
    const std::optional<Real> share = search(c, 0, 1, least);
    return !share && plunges(c) ? nearest_ : share;
  }

  /// Whether a fixed step stepped over a pericentre that lies within the limit.
  bool plunges(const Condition<Real>& c) const {
    if (c.is_escape() || c.mu == 0 || !setup_.steady() || rate(c, from_) >= 0 || rate(c, to_) < 0) {
      return false;
    }
    const Real q = c.pericentre(from_);
    const Vec<Real> e = c.eccentricity(from_);
    // Neighbours on two orbits also have such a conic, but could not fall so far in a step.
    const Relative<Real> r = c.relative(from_);
    const double fall = std::cbrt(static_cast<double>(4.5 * c.mu * span_ * span_));
    return norm(r.q) < c.limit + span_ * norm(r.v) + fall && q < c.limit &&
           4 * q * q * q < c.mu * span_ * span_ && 16 * norm(c.eccentricity(to_) - e) > 1 + norm(e);
  }

  /// Negative while the distance moves towards its limit.
  Real rate(const Condition<Real>& c, const Phase<Real>& phase) const {
    const Relative<Real> r = c.relative(phase);
    return (c.is_escape() ? -1 : 1) * setup_.direction * dot(r.q, r.v);
  }

  /// The condition does not hold at `low`. Halves the interval until the two hardly move in it.
  std::optional<Real> search(const Condition<Real>& c, Real low, Real high, double& least) {
    const Relative<Real> a = c.relative(at(low));
    const Relative<Real> b = c.relative(at(high));
    const Real time = magnitude(at(high).t - at(low).t);
    const Real travel = time * (norm(a.v) + norm(b.v));
    const Real period = c.period(at(low));
    const bool is_long = 4 * time > period;
    const bool turns = rate(c, at(low)) <= 0 && rate(c, at(high)) > 0;
    const auto is_met = [&](Real share) { return c.margin(at(share), span_) < 0; };
    const bool can_reach = !c.is_escape() || norm(b.q) + travel > c.limit;
    if (!is_met(high) && !(can_reach && (turns || is_long))) {
      note_distance(c, high, least);
      return std::nullopt;
    }
    if ((is_long || travel > 0.1 * norm(b.q)) && high - low > 1e-15) {
      const Real middle = (low + high) / 2;
      const auto first = search(c, low, middle, least);
      // After a whole turn the rest repeats it.
      return first || (time > 2 * period && !is_met(high)) ? first : search(c, middle, high, least);
    }
    if (!is_met(high)) {
      high = find_root([&](Real s) { return rate(c, at(s)); }, low, high,
                       1e-9 * norm(b.q) * norm(b.v));
      note_distance(c, high, least);
    }
    const auto root_of = [&](auto f) { return find_root(f, low, high, Real(1e-14 * c.limit)); };
    const auto excess = [&](Real s) { return norm(c.relative(at(s)).q) - c.limit_at(at(s).t); };
    if (excess(low) * excess(high) < 0) {
      const Real crossing = root_of(excess);
      if (c.margin(at(crossing), span_) < 1e-9 * c.limit) {
        return crossing;
      }
    }
    if (!is_met(high)) {
      return std::nullopt;
    }
    return root_of([&](Real s) { return c.margin(at(s), span_); });
  }

  void note_distance(const Condition<Real>& c, Real share, double& least) {
    const auto distance = [&](Real s) { return static_cast<double>(norm(c.relative(at(s)).q)); };
    if (!c.is_escape()) {
      least = std::min(least, distance(share));
      nearest_ = distance(share) < distance(nearest_) ? share : nearest_;
    }
  }

  const Setup<Real>& setup_;
  const Phase<Real>& from_;
  const Phase<Real>& to_;
  Real taken_;
  Real whole_;
  Real span_;
  Real nearest_ = 1;  ///< Of the pair in hand.
  std::map<Real, Phase<Real>> states_;
};

}  // namespace kickdrift::reference
