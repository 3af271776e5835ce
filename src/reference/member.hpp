#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "components/observers/scattering.hpp"
#include "reference/noise.hpp"
#include "reference/observers/megno.hpp"
#include "reference/observers/resolution.hpp"
#include "reference/observers/step_search.hpp"
#include "reference/splits/hybrid.hpp"

namespace kickdrift::reference {

/// One member's run. Outputs come from a copy, so they leave it as it was.
template <class Real>
class Member {
 public:
  /// How a body ended; `pending` until then.
  struct End {
    Status status = Status::pending;
    Real time = 0;
    Vec<Real> q;
    Vec<Real> v;
    int partner = -1;  ///< Of a massless body that stopped alone.
    double impact_speed = 0;
  };

  Member(const Problem& problem, const Members& members, std::size_t index, Noise noise, Wide delay)
      : setup_(std::make_shared<Setup<Real>>(problem, members, index, delay)),
        noise_(noise),
        phase_(setup_->start),
        ends_(problem.bodies),
        reasons_(problem.bodies),
        notes_(*setup_, members, index) {
    setup_->bodies.for_each_pair([&](std::size_t i, std::size_t j) {
      least_ = std::min(least_, norm(to_double(phase_.q[j] - phase_.q[i])));
    });
    noise_.disturb(phase_, 0);
    if (!setup_->steady()) {  // One lost particle would spoil the step of all.
      stop_non_finite();
    }
    const Real dt = problem.tolerance > 0 ? setup_->dynamics->time_scale(phase_) / 64 : setup_->dt;
    h_ = setup_->direction * dt * setup_->dynamics->prepare(phase_);
    phase_ = setup_->stepper.preprocess(phase_, h_);
    phase_.t = setup_->start.t;
    if (follows_shadow()) {
      shadow_.start(*setup_, h_);
      shadow_.pull_back(phase_);
    }
  }

  /// Makes its adaptive steps those of the hybrid split.
  void allow_kepler_steps(const Scheme& scheme, Wide dt) {
    kepler_steps_ = std::make_shared<KeplerSteps<Real>>(*setup_, scheme, widen<Real>(dt));
  }

  /// Takes one whole step, or returns false if the member has ended or the step would pass `time`.
  bool step_towards(Real time) {
    if (ended() || !before(phase_.t, time)) {
      return false;
    }
    const Problem& problem = setup_->problem;
    if (problem.max_steps > 0 && steps_ >= problem.max_steps) {
      end_member({Status::max_steps}, physical());
      return false;
    }
    std::optional<Step> step = problem.tolerance > 0 ? adaptive_step() : fixed_step(time);
    if (!step || before(time, step->to.t)) {
      return false;
    }
    const Phase<Real> from = std::exchange(phase_, std::move(step->to));
    const Real h = std::exchange(h_, step->next_h);
    ++steps_;
    noise_.disturb(phase_, steps_);
    if (follows_shadow()) {
      shadow_.follow(*setup_, phase_, h);
    }
    stop_within_step(from, h, h);
    if (!ended()) {
      judge_step(*setup_, from, phase_, reasons_);
    }
    stop_non_finite();
    stop_on_thresholds();
    return true;
  }

  /// A copy that has ended, at exactly `time` unless it stops before. Whole steps must be done.
  Member landed(Real time) const {
    Member copy = *this;
    if (ended()) {
      return copy;
    }
    const Landing landing = land(phase_, h_, time);
    copy.phase_ = landing.phase;
    copy.h_ = 0;  // The state is physical now, and a processor of size zero keeps it so.
    copy.steps_ += landing.h != 0 ? 1 : 0;
    copy.stop_within_step(phase_, landing.h, h_);
    if (!setup_->steady() &&
        !(magnitude(landing.miss) <= 1e-6 * magnitude(time - phase_.t) + setup_->slack(time))) {
      copy.end_member({Status::non_finite}, phase_);
    }
    copy.stop_non_finite();
    copy.end_member({Status::finished}, copy.phase_);
    return copy;
  }

  bool ended() const { return cause_.status != Status::pending; }
  bool before(Real a, Real b) const { return setup_->direction * (b - a) > setup_->slack(b); }
  Real time() const { return phase_.t; }
  std::int64_t steps() const { return steps_; }
  const std::vector<End>& ends() const { return ends_; }
  const std::vector<double>& notes() const { return notes_.values; }

  /// Of a member that has ended.
  Outcome outcome() const {
    const Invariants<Real> now = setup_->dynamics->invariants(phase_);
    int reasons = setup_->is_suspect(phase_) ? suspect::energy : 0;
    for (const std::size_t i : setup_->bodies.massive) {
      reasons |= reasons_[i];
    }
    double energy_error = setup_->energy_error(now);
    double spin_error = setup_->angular_momentum_error(now);
    for (std::size_t i = 0; setup_->bodies.massive.empty() && i < ends_.size(); ++i) {
      const auto first = setup_->first_orbit(i);
      if (first && ends_[i].status != Status::non_finite) {
        const Invariants<Real> last = *setup_->orbit(i, ends_[i].q, ends_[i].v, ends_[i].time);
        energy_error = worse(energy_error, setup_->energy_error(last, &*first));
        spin_error = worse(spin_error, setup_->angular_momentum_error(last, &*first));
      }
    }
    return {cause_.status,
            static_cast<double>(phase_.t),
            steps_,
            cause_.body,
            cause_.partner,
            energy_error,
            spin_error,
            shadow_.megno(),
            shadow_.lyapunov(),
            follows_pairs() ? least_ : 0,
            static_cast<std::int8_t>(cause_.status != Status::non_finite ? reasons : 0)};
  }

  std::int8_t suspect_body(std::size_t i) const {
    const End& end = ends_[i];
    const int energy = setup_->is_suspect(i, end.q, end.v, end.time) ? suspect::energy : 0;
    return static_cast<std::int8_t>(
        end.status != Status::non_finite && setup_->is_massless(i) ? energy | reasons_[i] : 0);
  }

  /// Hands `record` every variable that a step can change, to store or to replace.
  template <class Record>
  void exchange(Record& record, bool is_first_version = false) {
    record(phase_, h_, steps_, least_, cause_.status, cause_.body, cause_.partner);
    record(shadow_.phase, shadow_.elapsed, shadow_.log_growth, shadow_.weighted_growth,
           shadow_.megno_integral);
    for (End& end : ends_) {
      record(end.status, end.time, end.q, end.v);
      if (loses_bodies(setup_->problem)) {
        record(end.partner, end.impact_speed);
      }
    }
    if (is_first_version) {
      shadow_.guess_moment();
    } else {
      record(shadow_.megno_moment);
      std::ranges::for_each(reasons_, std::ref(record));
    }
    std::ranges::for_each(notes_.values, std::ref(record));
  }

 private:
  struct Step {
    Phase<Real> to;
    Real next_h;
  };

  struct Landing {
    Phase<Real> phase;
    Real h;
    Real miss = 0;  ///< By which a regularized step failed to reach the time.
  };

  bool follows_shadow() const { return setup_->problem.megno || setup_->problem.stops.megno > 0; }

  bool follows_pairs() const {
    return setup_->problem.least_separation || has_pair_stop(setup_->problem.stops);
  }

  Phase<Real> physical() const {
    return h_ == 0 ? phase_ : setup_->stepper.postprocess(phase_, h_);
  }

  std::optional<Step> fixed_step(Real time) {
    const Real clock = setup_->start.t + static_cast<Real>(steps_ + 1) * h_;
    if (setup_->steady() && before(time, clock)) {
      return std::nullopt;
    }
    Step step{setup_->stepper.step(phase_, h_), h_};
    if (setup_->steady()) {
      step.to.t = clock;
    }
    if (!(setup_->direction * (step.to.t - phase_.t) > 0)) {
      return break_down();
    }
    return step;
  }

  /// Shortens `h_` until a step passes, so that the step returned has that size.
  std::optional<Step> adaptive_step() {
    if (const auto h = kepler_steps_ ? kepler_steps_->size_at(phase_) : std::nullopt) {
      h_ = *h;
      return Step{kepler_steps_->step(phase_, h_), h_};
    }
    const Problem& problem = setup_->problem;
    const Tolerance tolerance{problem.tolerance, setup_->stepper.estimate_rounding()};
    for (int attempt = 0; attempt < 100; ++attempt) {
      Phase<Real> lower;
      Phase<Real> to = setup_->stepper.step(phase_, h_, &lower);
      const Real time_allowed =
          tolerance.relative * magnitude(to.t - phase_.t) + tolerance.rounding * magnitude(to.t);
      const double ratio = worse(setup_->dynamics->error_ratio(to, lower, tolerance),
                                 static_cast<double>(magnitude(to.t - lower.t) / time_allowed));
      const double ideal = 0.8 * std::pow(ratio, -1.0 / (problem.scheme.embedded_order + 1));
      if (ratio <= 1) {
        const bool stalled = problem.split != Split::regularized && to.t == phase_.t;
        return stalled ? break_down() : Step{std::move(to), h_ * std::min(ideal, 2.0)};
      }
      h_ *= ideal > 0.2 ? ideal : 0.2;
    }
    return break_down();
  }

  /// The clock cannot go on, as at a singularity.
  std::optional<Step> break_down() {
    end_member({Status::non_finite}, physical());
    return std::nullopt;
  }

  /// The physical state at `time`, which lies within the step of size `h` from `from`.
  Landing land(const Phase<Real>& from, Real h, Real time) const {
    const Stepper<Real>& stepper = setup_->stepper;
    Landing landing{stepper.postprocess(from, h), 0};
    if (before(from.t, time)) {
      const Real rest = setup_->problem.split == Split::regularized ? size_to_reach(from, h, time)
                                                                    : time - from.t;
      landing = {
          stepper.postprocess(stepper.step(stepper.preprocess(landing.phase, rest), rest), rest),
          rest};
      landing.miss = landing.phase.t - time;
    }
    landing.phase.t = time;
    return landing;
  }

  /// The size of the regularized step that ends at `time`.
  Real size_to_reach(const Phase<Real>& from, Real h, Real time) const {
    const Real close = 4 * epsilon<Real> * (magnitude(time) + magnitude(from.t));
    return find_root([&](Real size) { return setup_->stepper.step(from, size).t - time; }, Real(0),
                     h, close);
  }

  /// Looks between `from` and the present, `taken` apart; `whole` is the size of a whole step.
  void stop_within_step(const Phase<Real>& from, Real taken, Real whole) {
    if (taken == 0) {
      return;
    }
    for (const auto& event : StepSearch<Real>(*setup_, from, phase_, taken, whole)
                                 .events(follows_pairs(), least_, notes_)) {
      stop(event.cause, event.state);
    }
  }

  void stop_non_finite() {
    const auto lost = [&](std::size_t i) {
      return phase_.live[i] && !(is_finite(phase_.q[i]) && is_finite(phase_.v[i]));
    };
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      if (!setup_->is_massless(i) && lost(i)) {
        end_member({Status::non_finite}, phase_);
      }
    }
    for (std::size_t i = 0; i < ends_.size() && !ended(); ++i) {
      if (lost(i)) {
        stop({Status::non_finite, static_cast<int>(i)}, physical());
      }
    }
  }

  void stop_on_thresholds() {
    const Stops& stops = setup_->stops;
    if (stops.energy_error > 0 && !ended() &&
        setup_->energy_error(setup_->dynamics->invariants(physical())) > stops.energy_error) {
      end_member({Status::energy_error}, physical());
    }
    if (stops.megno > 0 && !ended() && shadow_.megno() > stops.megno) {
      end_member({Status::megno}, physical());
    }
    if (stops.resolved > 0 && !ended() && is_resolved(physical())) {
      end_member({Status::resolved}, physical());
    }
  }

  /// The rules are the kernels' own, so published cases are their only check.
  bool is_resolved(const Phase<Real>& state) const {
    const Bodies<Real>& bodies = setup_->bodies;
    kernels::Grouping grouping;
    for (std::size_t i = 0; i < state.q.size(); ++i) {
      const Vec<double> q = to_double(state.q[i]);
      const Vec<double> v = to_double(state.v[i]);
      if (state.live[i]) {
        grouping.add_body(
            {{q.x, q.y, q.z}, {v.x, v.y, v.z}},
            static_cast<double>(bodies.g * bodies.mass[i] + bodies.listed.gain(i, state.t)),
            setup_->radius_at(i, state.t));
      }
    }
    grouping.join_bound_pairs();
    return grouping.is_settled(setup_->stops.resolved, static_cast<double>(setup_->direction));
  }

  /// A massless body stops alone, unless it is the last.
  void stop(const Cause& cause, const Phase<Real>& state) {
    const auto body = static_cast<std::size_t>(cause.body);
    bool others = false;
    for (std::size_t i = ends_.size(); i-- > 0 && !others;) {
      others = i != body && phase_.live[i] && setup_->is_massless(i);
    }
    if (setup_->is_massless(body) && !ended()) {
      const Vec<Real>& other = state.v[cause.partner >= 0 ? cause.partner : body];
      ends_[body] = {cause.status,  state.t,       state.q[body],
                     state.v[body], cause.partner, norm(to_double(state.v[body] - other))};
    }
    if (!others || !setup_->is_massless(body)) {
      end_member(cause, state);
      return;
    }
    setup_->dynamics->retire(phase_, body);
    if (!shadow_.phase.q.empty()) {
      setup_->dynamics->retire(shadow_.phase, body);
    }
  }

  void end_member(const Cause& cause, const Phase<Real>& state) {
    if (ended()) {
      return;
    }
    cause_ = cause;
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      if (ends_[i].status == Status::pending) {
        ends_[i] = {cause.status, state.t, state.q[i], state.v[i]};
      }
    }
    phase_ = state;
  }

  std::shared_ptr<const Setup<Real>> setup_;
  std::shared_ptr<const KeplerSteps<Real>> kepler_steps_;
  Noise noise_;
  Phase<Real> phase_;  ///< Processed while the member runs, physical once it has ended.
  Real h_ = 0;
  std::int64_t steps_ = 0;
  double least_ = INFINITY;
  Cause cause_;
  Shadow<Real> shadow_;
  std::vector<End> ends_;
  std::vector<std::int8_t> reasons_;  ///< Each body's bits of `suspect`, but for the energy.
  Notes<Real> notes_;
};

}  // namespace kickdrift::reference
