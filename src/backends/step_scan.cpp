#include "backends/step_scan.hpp"

#include "kernels/observers/element_stop.hpp"

namespace kickdrift::backends {

using components::View;
using kernels::Quantity;

StepScan::StepScan(const kernels::NoteLayout& layout, const MemberRecord& member,
                   std::span<const BodyRecord> bodies, int first, int end, Wide elapsed,
                   double from, double to)
    : layout_(layout),
      bodies_(bodies),
      elapsed_(elapsed),
      from_(from),
      to_(to),
      direction_(member.h.hi < 0 ? -1 : 1) {
  std::ranges::copy(member.frame, frame_.begin());
  for (int i = 0; i < std::ssize(bodies); ++i) {
    numbers_.push_back(bodies[i].number);
    if (first <= i && i < end && bodies[i].unnoted) {
      noted_.push_back({i});
    }
  }
  from_ = direction_ * (to - from) < 0 ? to : from;  // Samples lag, and a stop can lie before them.
}

std::optional<View> StepScan::view(double offset) {
  const auto found = systems_.find(offset);
  if (found == systems_.end()) {
    wanted_.push_back(offset);
    return std::nullopt;
  }
  View seen = {found->second, numbers_, time_at(offset)};
  for (int k = 0; k < 3; ++k) {
    seen.origin.q[k] = -(frame_.at(k) + seen.time * frame_.at(3 + k));
    seen.origin.v[k] = -frame_.at(3 + k);
  }
  return seen;
}

/// By the method of Anderson & Bjorck (1973). The function is not negative at `high`. If it is not
/// at `low` either, the root lies just before that.
auto StepScan::find_root(const std::function<double(const View&)>& f, double low, double high)
    -> std::optional<Root> {
  const double width = high - low;
  double at_low = f(view(low).value());
  double at_high = f(view(high).value());
  if (!(at_low < 0)) {
    return Root{low - (at_high > at_low ? std::min(at_low / (at_high - at_low), 0.25) * width : 0),
                low};
  }
  for (int i = 0; i < 60 && at_high != 0; ++i) {
    const double next = high - at_high * (high - low) / (at_high - at_low);
    // The error of the next is far less than this change.
    if (!(std::abs(next - high) > 1e-9 * std::abs(width))) {
      return Root{std::isfinite(next) ? next : high, high};
    }
    const std::optional<View> seen = view(next);
    if (!seen) {
      return std::nullopt;
    }
    const double at_next = f(*seen);
    if (at_next * at_high < 0) {
      low = high;
      at_low = at_high;
    } else {
      const double share = 1 - at_next / at_high;
      at_low *= share > 0 ? share : 0.5;
    }
    high = next;
    at_high = at_next;
  }
  return Root{high, high};
}

/// Its `share` is the offset.
std::optional<kernels::TurningPoint<double>> StepScan::find_minimum(const Quantity& f,
                                                                    const Relation& relation,
                                                                    double low, double high) {
  const auto root = find_root(
      [&](const View& seen) { return f.rate(relation(seen).state, direction_); }, low, high);
  if (!root) {
    return std::nullopt;
  }
  const kernels::Phase<double> near = relation(view(root->seen).value()).state;
  return {{{fused(root->offset - root->seen, near.v, near.q), near.v}, root->offset, 1}};
}

void StepScan::walk(const Relation& relation, double low, double high,
                    const std::function<bool(const Passage&)>& matters,
                    const std::function<void(const Passage&, double, double)>& visit) {
  const std::optional<View> first = view(low);
  const std::optional<View> last = view(high);
  if (!first || !last) {
    return;
  }
  const Relative before = relation(*first);
  const Passage p = {before.state, relation(*last).state, high - low, before.mu};
  // A passage through the very centre sweeps far however short it is.
  if (sweeps_far(p) && matters(p) && std::abs(p.span) > 1e-9 * std::abs(to_ - from_)) {
    walk(relation, low, (low + high) / 2, matters, visit);
    walk(relation, (low + high) / 2, high, matters, visit);
  } else {
    visit(p, low, high);
  }
}

void StepScan::find_element_stop() {
  for (const Noted& noted : noted_) {
    const auto excess = [&](const View& seen) {
      const auto [orbit, mu] = seen.orbit_of(noted.body, noted.notes[0]);
      return kernels::element_excess(layout_, noted.notes.data(), orbit, mu);
    };
    if (!(excess(view(to_).value()) > 0)) {
      continue;
    }
    const auto root =
        excess(view(from_).value()) < 0 ? find_root(excess, from_, to_) : Root{from_, from_};
    if (root && !(stop_ && direction_ * (stop_->offset - root->seen) <= 0)) {
      stop_ = {root->seen, {Status::elements, noted.body}};
    }
  }
}

void StepScan::scan_minimum(const Quantity& f, const Relation& relation, double end, double* record,
                            bool is_timed) {
  const auto lower = [&](const kernels::Phase<double>& state, double offset) {
    if (f.at(state) < record[0]) {
      record[0] = f.at(state);
      std::fill_n(record + 1, is_timed ? 1 : 0, time_at(offset));
    }
  };
  // The record of the step's start, so that what is asked for does not depend on what is known.
  const auto matters = [&, old = record[0]](const Passage& p) {
    return may_undercut(f, p, sweeps_far(p), old);
  };
  walk(relation, from_, end, matters, [&](const Passage& p, double low, double high) {
    lower(p.before, low);
    if (turns_up(f, p) && matters(p)) {
      if (const auto point = find_minimum(f, relation, low, high)) {
        lower(point->state, point->share);
      }
    }
  });
}

void StepScan::scan_transits(double end, Noted& noted) {
  const Quantity sky = Quantity::sky_distance();
  const Relation relation = [&](const View& seen) { return seen.from_place(noted.body, 0); };
  double& falls = noted.notes.at(layout_.transits);
  walk(
      relation, from_, end, [](const Passage&) { return true; },
      [&](const Passage& p, double low, double high) {
        const bool is_falling = sky.rate(p.after, direction_) < 0;
        const bool was_falling = low == from_ ? falls > 0 : sky.rate(p.before, direction_) < 0;
        falls = is_falling ? 1 : 0;
        if (!was_falling || is_falling || !(std::max(p.before.q.z, p.after.q.z) > 0)) {
          return;
        }
        if (const auto point = find_minimum(sky, relation, low, high);
            point && point->state.q.z > 0) {
          const auto& [q, v] = point->state;
          noted.transits.push_back(kernels::Transit::of(time_at(point->share), q.x, q.y, v.x, v.y));
        }
      });
}

const std::vector<double>& StepScan::attempt() {
  wanted_.clear();
  stop_.reset();
  for (Noted& noted : noted_) {
    std::ranges::copy(bodies_[noted.body].notes, noted.notes.begin());
    noted.transits.clear();
  }
  view(from_);
  view(to_);
  if (wanted_.empty() && layout_.element_stop > 0) {
    find_element_stop();
  }
  const double end = stop_ ? stop_->offset : to_;
  for (Noted& noted : wanted_.empty() ? std::span(noted_) : std::span<Noted>()) {
    const int body = noted.body;
    double* notes = noted.notes.data();
    for (const int which : {kernels::of_r, kernels::of_z}) {
      for (int k = 0; k < 2 && layout_.extremes[which] > 0; ++k) {
        scan_minimum(
            Quantity::of(which, 1 - 2 * k),
            [&](const View& seen) { return seen.orbit_of(body, notes[0]); }, end,
            notes + layout_.extremes[which] + k, false);
      }
    }
    for (int k = 0; k < layout_.target_count; ++k) {
      scan_minimum(
          Quantity::distance(),
          [&](const View& seen) { return seen.from_target(body, layout_.targets[k]); }, end,
          notes + layout_.closest + std::ptrdiff_t{2} * k, true);
    }
    if (bodies_[body].transits != nullptr && body > 0) {
      scan_transits(end, noted);
    }
    view(end).value().note(layout_, body, notes);
  }
  std::ranges::sort(wanted_);
  wanted_.erase(std::unique(wanted_.begin(), wanted_.end()), wanted_.end());
  return wanted_;
}

}  // namespace kickdrift::backends
