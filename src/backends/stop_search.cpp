#include "backends/stop_search.hpp"

#include <algorithm>

namespace kickdrift::backends {
namespace {

/// Halving a step of a million orbits down to a grazing contact takes about 60.
constexpr int most_moments = 128;
/// Past these, Newton's method is not converging, and every other look halves the interval.
constexpr int patient_moments = 24;

double square_of(const kernels::Vec3<double>& a) {
  return dot(a, a);
}

}  // namespace

StopSearch::StopSearch(std::vector<Condition> conditions, double from, double to, double direction,
                       double roundoff, bool fixed)
    : conditions_(std::move(conditions)),
      to_(to),
      direction_(direction),
      roundoff_(roundoff),
      fixed_(fixed) {
  if (!conditions_.empty()) {
    wanted_ = from;
  }
}

void StopSearch::add(Moment moment) {
  if (++moments_ == 1) {
    cleared_ = std::move(moment);
    wanted_ = to_;
    return;
  }
  ahead_.push_back(std::move(moment));
  if (moments_ == 2 && fixed_) {
    note_plunge();
  }
  if (plunge_ && plunge_->condition.gap(ahead_.back()) < plunge_gap_) {
    plunge_->offset = ahead_.back().offset;
    plunge_gap_ = plunge_->condition.gap(ahead_.back());
  }
  wanted_.reset();
  proceed();
  if (!wanted_ && !stop_) {
    stop_ = plunge_;
  }
}

kernels::Passage<double> StopSearch::passage(const Condition& c) const {
  return {c.relative(cleared_), c.relative(ahead_.back()), ahead_.back().offset - cleared_.offset,
          c.mu};
}

/// Of the distance: far below any use, but above the rounding of the body's position.
double StopSearch::tolerance(const Condition& c) const {
  const auto size = static_cast<double>(norm(cleared_.system.bodies[c.body].q));
  return 1e-12 * c.limit + 4 * roundoff_ * (size + c.limit);
}

/// Partial steps straight through an unresolved pericentre can miss a body that the pair's own
/// conic hits. To go on from there would be worse than to stop.
void StopSearch::note_plunge() {
  for (const Condition& c : conditions_) {
    const kernels::Passage<double> p = passage(c);
    const double least2 = c.is_escape() ? c.limit * c.limit : closest_approach(p).distance2;
    if (least2 < c.limit * c.limit && p.is_long(2.5 * least2) &&
        kernels::Osculating<double>::of(p).change > 0.0625) {
      plunge_ = {cleared_.offset, c};
      plunge_gap_ = c.gap(cleared_);
      return;
    }
  }
}

StopSearch::Finding StopSearch::examine(const Condition& c) const {
  if (c.is_met(cleared_, direction_)) {
    return {Finding::met_at_start};
  }
  if (c.is_met(ahead_.back(), direction_)) {
    return close_in(c);
  }
  const kernels::Passage<double> p = passage(c);
  if (!std::isfinite(square_of(p.after.q) + square_of(p.after.v))) {
    return {std::isfinite(square_of(p.before.q)) ? Finding::unclear : Finding::clear, 0.5};
  }
  if (fixed_ && !c.is_escape()) {
    // Past a contact that a fixed step does not resolve, the end may be nonsense. So follow the
    // start for as long as it heads for the limit.
    const kernels::Vec3<double> spin = cross(p.before.q, p.before.v);
    const double fraction = -c.gap(cleared_) * std::sqrt(square_of(p.before.q)) / p.first_rate();
    if (square_of(spin) < c.limit * (c.limit * square_of(p.before.v) + 2 * c.mu) &&
        p.first_rate() < 0 && fraction < 1) {
      return {c.gap(cleared_) <= tolerance(c) ? Finding::met_at_start : Finding::unclear, fraction};
    }
  }
  const double sign = c.is_escape() ? -1 : 1;
  const auto extreme = c.is_escape() ? farthest_reach(p) : closest_approach(p);
  const double distance = std::sqrt(extreme.distance2);
  const bool may_reach =
      sign * (distance - c.limit) < 0 ||
      (sign * (extreme.bound - c.limit) < 0 && std::abs(extreme.bound - distance) > tolerance(c));
  // A body that starts beyond the limit is not moving outward there, and must first come round.
  if (c.limit > 0 && may_reach &&
      (c.gap(cleared_) >= 0 ||
       (p.is_long(square_of(p.before.q)) && kernels::Osculating<double>::of(p).goes_round(p)))) {
    return {Finding::unclear, std::clamp(extreme.fraction, 0.1, 0.9)};
  }
  return c.is_escape() ? Finding{} : Finding{Finding::clear, 0, extreme.distance2};
}

/// The condition is met at the end of the interval and not at its start.
StopSearch::Finding StopSearch::close_in(const Condition& c) const {
  const Moment& end = ahead_.back();
  const kernels::Passage<double> p = passage(c);
  const double first2 = square_of(p.before.q);
  const double last2 = square_of(p.after.q);
  if (p.is_long(std::min(first2, last2))) {
    return {Finding::unclear, 0.5};  // It may have been met in an earlier turn.
  }
  const double first_gap = c.gap(cleared_);
  const double last_gap = c.gap(end);
  if (first_gap < 0) {  // It is beyond the limit already, and turns outward.
    const double before = c.outward_rate(cleared_, direction_);
    const double after = c.outward_rate(end, direction_);
    const double speed = std::sqrt(square_of(p.after.v));
    // Aiming just past the turn lets the search end on the side where the condition holds.
    const double close = tolerance(c) * speed;
    return after <= 2 * close ? Finding{Finding::met_at_end}
                              : Finding{Finding::unclear, (close - before) / (after - before)};
  }
  // Newton's method, from the nearer end at which the gap is closing.
  const double sign = c.is_escape() ? 1 : -1;
  const double first_closing = sign * p.first_rate() / std::sqrt(first2);
  const double last_closing = sign * p.last_rate() / std::sqrt(last2);
  if (last_closing > 0 && -last_gap <= tolerance(c)) {
    return {Finding::met_at_end};
  }
  if (first_closing > 0 && c.is_met(cleared_, direction_, tolerance(c))) {
    return {Finding::met_at_start};
  }
  const bool from_end = last_closing > 0 && -last_gap < first_gap;
  const double fraction = from_end ? 1 + last_gap / last_closing : first_gap / first_closing;
  return {Finding::unclear, 0 < fraction && fraction < 1 ? fraction : 0.5};
}

void StopSearch::proceed() {
  while (!ahead_.empty()) {
    Finding first;
    const Condition* cause = nullptr;
    double least2 = least2_;
    for (const Condition& c : conditions_) {
      const Finding found = examine(c);
      least2 = std::min(least2, found.least2);
      if (std::pair(found.kind, found.fraction) < std::pair(first.kind, first.fraction)) {
        first = found;
        cause = &c;
      }
    }
    if (first.kind == Finding::met_at_start) {
      return stop_at(cleared_, *cause);
    }
    const Moment& end = ahead_.back();
    const double width = end.offset - cleared_.offset;
    if (first.kind == Finding::unclear && moments_ < most_moments &&
        std::abs(width) > 8 * roundoff_ * std::abs(end.offset)) {
      const bool halves = moments_ > patient_moments && moments_ % 2 == 0;
      wanted_ = cleared_.offset + (halves ? 0.5 : first.fraction) * width;
      return;
    }
    least2_ = least2;
    const auto met = std::ranges::find_if(
        conditions_, [&](const Condition& c) { return c.is_met(end, direction_); });
    if (met != conditions_.end()) {
      return stop_at(end, *met);
    }
    cleared_ = std::move(ahead_.back());
    ahead_.pop_back();
  }
}

/// Of several bodies that escape at once, the lightest is the one that left.
void StopSearch::stop_at(const Moment& moment, const Condition& met) {
  const auto mu_of = [&](const Condition& c) { return moment.system.bodies[c.body].mu; };
  Condition cause = met;
  for (const Condition& c : conditions_) {
    if (!c.is_escape()) {
      least2_ = std::min(least2_, square_of(c.relative(moment).q));
    } else if (met.is_escape() && mu_of(c) <= mu_of(cause) &&
               c.is_met(moment, direction_, 1e3 * tolerance(c))) {
      cause = c;
    }
  }
  stop_ = {moment.offset, cause};
}

}  // namespace kickdrift::backends
