#include "kickdrift/validate.hpp"

#include <algorithm>
#include <bit>

#include "checks/budget.hpp"
#include "checks/trace.hpp"
#include "components/component.hpp"
#include "core/own_settings.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace checks {
namespace {

/// The bound over the response to random noise. It covers the scatter of so few noisy runs, and
/// rounding that is not random.
constexpr double bound_margin = 100;
constexpr int noisy_runs = 3;
/// A wider bound would excuse anything, and the response to noise is no longer linear.
constexpr double widest_bound = 0.1;

/// The relative error that one step of a fast back end can put into a coordinate.
double step_noise(const Problem& problem) {
  const double unit = problem.precision == Precision::single          ? 0x1p-24
                      : problem.precision == Precision::double_double ? 0x1p-102
                                                                      : 0x1p-53;
  double weights = problem.scheme.terms.empty() ? 1 : 0;
  for (const Term& term : problem.scheme.terms) {
    weights += std::abs(term.weight.hi);
  }
  const double stages = evaluations_per_step(problem.scheme) + problem.scheme.pre_stages.size();
  const double rounding = unit * (problem.fast_math ? 4 : 1) * weights * std::sqrt(stages);
  return std::max(rounding,
                  problem.split == Split::hybrid ? problem.encounter_tolerance : problem.tolerance);
}

bool same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
         (std::isnan(a) && std::isnan(b));
}

/// Keeps the first difference that it is shown.
class BitComparison {
 public:
  explicit BitComparison(const Sample& sample) : sample_(sample) {}

  void states(const States& a, const States& b, double time) {
    for (std::size_t i = 0; i < a.position.size(); ++i) {
      const std::size_t member = i / (3 * sample_.problem.bodies);
      values(a.position[i], b.position[i], member, time, "position");
      values(a.velocity[i], b.velocity[i], member, time, "velocity");
    }
  }

  void outcomes(const Outcomes& first, const Outcomes& second, double end) {
    for (std::size_t member = 0; member < first.members.size(); ++member) {
      const Outcome& a = first.members[member];
      const Outcome& b = second.members[member];
      const auto field = [&](auto Outcome::*value, const char* name) {
        values(static_cast<double>(a.*value), static_cast<double>(b.*value), member, a.final_time,
               name);
      };
      field(&Outcome::status, "status");
      field(&Outcome::final_time, "final_time");
      field(&Outcome::steps, "steps");
      field(&Outcome::stop_body, "stop_body");
      field(&Outcome::stop_partner, "stop_partner");
      field(&Outcome::energy_error, "energy_error");
      field(&Outcome::angular_momentum_error, "angular_momentum_error");
      for (const components::Component& component : components::all()) {
        for (const components::Dataset& dataset : component.datasets) {
          field(dataset.value, dataset.name);
        }
      }
      field(&Outcome::suspect, "suspect");
    }
    for (std::size_t i = 0; i < first.body_status.size(); ++i) {
      const std::size_t member = i / sample_.problem.bodies;
      const double time = first.body_final_time[i];
      values(time, second.body_final_time[i], member, time, "body_final_time");
      values(static_cast<int>(first.body_status[i]), static_cast<int>(second.body_status[i]),
             member, time, "body_status");
      if (!first.body_suspect.empty() && !second.body_suspect.empty()) {
        values(first.body_suspect[i], second.body_suspect[i], member, time, "body_suspect");
      }
      if (!first.body_partner.empty() && !second.body_partner.empty()) {
        values(first.body_partner[i], second.body_partner[i], member, time, "body_partner");
        values(first.impact_speed[i], second.impact_speed[i], member, time, "impact_speed");
        values(first.final_mass[i], second.final_mass[i], member, time, "final_mass");
        values(first.final_radius[i], second.final_radius[i], member, time, "final_radius");
      }
    }
    for (const auto& [name, own] : first.measures) {
      for (std::size_t i = 0; i < own.size(); ++i) {
        values(own[i], second.measures.at(name)[i], i / (own.size() / first.members.size()), end,
               name.c_str());
      }
    }
    states(first.final_state, second.final_state, end);
  }

  std::optional<BitDifference> first_difference;

 private:
  void values(Wide a, Wide b, std::size_t member, double time, const char* name) {
    if (!first_difference && !(same_bits(a.hi, b.hi) && (a.lo == b.lo || !std::isfinite(a.hi)))) {
      first_difference = {sample_.numbers[member], time, name,
                          std::abs((a.hi - b.hi) + (a.lo - b.lo))};
    }
  }

  const Sample& sample_;
};

/// The same outputs from the tested back end, the reference, and the reference with noise.
struct Runs {
  Trace tested;
  Trace exact;
  std::vector<Trace> noisy;
};

Runs run_all(Backend& tested, double noise, const std::function<Trace(Backend&)>& run) {
  Runs runs{run(tested), run(*make_reference_backend()), {}};
  for (std::uint64_t seed = 0; seed < noisy_runs; ++seed) {
    runs.noisy.push_back(run(*make_reference_backend({.noise = noise, .noise_seed = seed})));
  }
  return runs;
}

/// Keeps the comparison that comes nearest to failing, until one fails.
void judge(MemberCheck& result, double difference, double bound, double time) {
  if (!(bound <= widest_bound) || !result.agrees) {
    return;
  }
  difference = std::isnan(difference) ? INFINITY : difference;
  if (!(difference / bound <= result.difference / result.bound)) {
    result.time = time;
    result.difference = difference;
    result.bound = bound;
    result.agrees = difference <= bound;
  }
  result.compared_until = time;
}

/// The runs of one validation, and what they say about each member.
class Evidence {
 public:
  Evidence(const Sample& sample, double steps, Backend& tested, Backend& cheapest)
      : sample_(sample), times_(output_times(sample.problem, sample.members, steps)) {
    // A stop makes a trace blind, so orbits are also followed without. A straggler is cut short.
    Problem free = without_stops(sample.problem);
    free.max_steps = has_steady_steps(free) ? 0 : static_cast<std::int64_t>(3 * steps);
    as_given_ = sample.problem;
    if (as_given_.max_steps == 0 || (free.max_steps > 0 && free.max_steps < as_given_.max_steps)) {
      as_given_.max_steps = free.max_steps;
    }
    watched_ = run_as_given(tested);
    exact_outcomes_ =
        trace(*make_reference_backend(), as_given_, sample.members, {times_.back()}).outcomes;
    timed_ = run_all(tested, step_noise(free), [&](Backend& backend) {
      return trace(backend, free, sample.members, times_);
    });
    if (lands_freely()) {
      Problem part = free;
      part.t_end = times_.back();
      counted_ = run_all(tested, step_noise(free), [&](Backend& backend) {
        return trace_by_steps(backend, part, sample.members, steps / 4);
      });
    }

    Members members = sample.members;
    for (std::size_t m = 0; switches() && m < members.count; ++m) {
      // A dt that is far too long is not the step taken, and halving it would change nothing.
      for (const Trace* run : {&timed_.tested, &timed_.exact}) {
        const Outcome& end = run->outcomes.members[m];
        const double mean = std::abs(end.elapsed.hi) / static_cast<double>(end.steps);
        members.dt[m] = mean > 0 ? std::min(members.dt[m].hi, mean) : members.dt[m];
      }
    }
    for (int i = 0; i < (free.tolerance > 0 ? 1 : 2); ++i) {
      free.max_steps *= 2;
      free.tolerance /= 16;
      free.encounter_tolerance /= 16;
      for (Wide& dt : members.dt) {
        dt = {dt.hi / 2, dt.lo / 2};
      }
      refined_.push_back(trace(cheapest, free, members, times_));
      if (i == 0 && (lands_freely() || switches())) {
        finer_exact_ = trace(*make_reference_backend(), free, members, times_);
      }
    }
  }

  Trace run_as_given(Backend& backend) const {
    return trace(backend, as_given_, sample_.members, times_);
  }

  std::optional<BitDifference> difference_from(const Trace& other) const {
    BitComparison bits(sample_);
    for (std::size_t k = 0; k < times_.size(); ++k) {
      bits.states(watched_.states[k], other.states[k], times_[k].hi);
    }
    bits.outcomes(watched_.outcomes, other.outcomes, times_.back().hi);
    return bits.first_difference;
  }

  MemberCheck check(std::size_t member) const {
    const Outcome& outcome = watched_.outcomes.members[member];
    MemberCheck result{.member = sample_.numbers[member],
                       .status = outcome.status,
                       .reference_status = exact_outcomes_.members[member].status,
                       .energy_error = outcome.energy_error,
                       .angular_momentum_error = outcome.angular_momentum_error,
                       .suspect = outcome.suspect};
    std::vector<double> response(sample_.problem.bodies);
    for (std::size_t k = 0;
         k < std::min(counted_.exact.states.size(), counted_.tested.states.size()); ++k) {
      const Gauge gauge(sample_, member, {counted_.exact.states.data(), k + 1});
      raise_response(response, counted_, gauge, member, k);
      for (std::size_t body = 0; body < response.size(); ++body) {
        judge(result, gauge.distance(counted_.tested.states[k], body),
              bound_margin * response[body], counted_.exact.times[k][member]);
      }
    }
    const double counted_until = result.compared_until;
    response.assign(response.size(), 0);
    for (std::size_t k = 0; k < times_.size() && !cut_short(member, k); ++k) {
      const Gauge gauge(sample_, member, {timed_.exact.states.data(), k + 1});
      raise_response(response, timed_, gauge, member, k);
      compare_with_reference(result, response, gauge, member, k);
      if (!has_lost_mass(member, k)) {
        estimate_truncation(result, response, gauge, k);
      }
    }
    const double start = sample_.problem.t_start.hi;
    if (std::abs(counted_until - start) > std::abs(result.compared_until - start)) {
      result.compared_until = counted_until;
    }
    compare_measures(result, member);
    return result;
  }

  Wide end() const { return times_.back(); }

 private:
  /// With fixed regularized steps, back ends reach an output time by different partial steps, so
  /// only their whole steps agree to rounding.
  bool lands_freely() const {
    return sample_.problem.split == Split::regularized && sample_.problem.tolerance <= 0;
  }

  /// In the hybrid split back ends switch at different moments, and so differ by their truncation.
  bool switches() const { return sample_.problem.split == Split::hybrid; }

  /// The most by which either back end's orbit has moved so far when its step was shortened.
  double truncation(std::size_t member, std::size_t body, std::size_t last) const {
    double most = 0;
    for (std::size_t k = 0; k <= last; ++k) {
      const Gauge gauge(sample_, member, {timed_.exact.states.data(), k + 1});
      const double own = gauge.distance(timed_.tested.states[k], refined_.back().states[k], body);
      const double sum = own + gauge.distance(finer_exact_.states[k], body);
      most = std::isnan(sum) ? INFINITY : std::max(most, sum);
    }
    return most;
  }

  bool cut_short(std::size_t member, std::size_t k) const {
    const Outcome& outcome = timed_.tested.outcomes.members[member];
    const double start = sample_.problem.t_start.hi;
    return outcome.status == Status::max_steps &&
           std::abs(outcome.final_time - start) < std::abs(times_[k].hi - start);
  }

  bool is_massless(std::size_t member, std::size_t body) const {
    return is_gravity(sample_.problem) &&
           sample_.members.mass[member * sample_.problem.bodies + body].hi == 0;
  }

  /// After a merger or a removal, the runs without stops are of another system.
  bool has_lost_mass(std::size_t member, std::size_t k) const {
    const std::vector<Wide>& mass = watched_.states[k].mass;
    const auto first = static_cast<std::ptrdiff_t>(member * sample_.problem.bodies);
    return !mass.empty() && !std::equal(&mass[first], &mass[first] + sample_.problem.bodies,
                                        &sample_.members.mass[first]);
  }

  /// How far noise has moved each body so far. A massless body's chaos is its own affair, but
  /// that of a massive one reaches all.
  void raise_response(std::vector<double>& response, const Runs& runs, const Gauge& gauge,
                      std::size_t member, std::size_t k) const {
    // Rounded coefficients and constants make the clock run fast or slow, which is not random.
    const double elapsed = std::abs(runs.exact.times[k][member] - sample_.problem.t_start.hi);
    double shared = step_noise(sample_.problem) * (1 + elapsed * gauge.rate() / 16);
    // The reference's clock counts from zero, so a late start leaves it fewer digits.
    const double clock_unit =
        sample_.problem.precision == Precision::double_double ? 0x1p-113 : 0x1p-64;
    shared += clock_unit * std::abs(sample_.problem.t_start.hi) * gauge.rate();
    for (std::size_t body = 0; body < response.size(); ++body) {
      for (const Trace& noisy : runs.noisy) {
        const double distance =
            k < noisy.states.size() ? gauge.distance(noisy.states[k], body) : NAN;
        response[body] = std::isnan(distance) ? INFINITY : std::max(response[body], distance);
      }
      shared = is_massless(member, body) ? shared : std::max(shared, response[body]);
    }
    for (double& value : response) {
      value = std::max(value, shared);
    }
  }

  void compare_with_reference(MemberCheck& result, const std::vector<double>& response,
                              const Gauge& gauge, std::size_t member, std::size_t k) const {
    // In the regularized split, a massless body that stops changes the steps of the others.
    bool same_steps = !has_lost_mass(member, k);
    for (std::size_t body = 0; body < response.size(); ++body) {
      same_steps = same_steps && !(sample_.problem.split == Split::regularized &&
                                   std::isnan(gauge.distance(watched_.states[k], body)) &&
                                   is_massless(member, body));
    }
    double landing = 0;  // A partial step errs by no more than all the steps together.
    for (std::size_t body = 0; body < response.size() && lands_freely(); ++body) {
      landing = std::fmax(landing, 10 * gauge.distance(finer_exact_.states[k], body));
    }
    for (std::size_t body = 0; body < response.size(); ++body) {
      const double bound = bound_margin * response[body] + landing +
                           (switches() ? 10 * truncation(member, body, k) : 0);
      judge(result, gauge.distance(timed_.tested.states[k], body), bound, times_[k].hi);
      const double watched = gauge.distance(watched_.states[k], body);
      if (same_steps && !std::isnan(watched)) {
        judge(result, watched, bound, times_[k].hi);
      }
    }
  }

  /// Where the orbits could be compared up to the member's end, on which the back ends agree.
  /// What depends on where the steps fall is compared only bit for bit, with the twin.
  void compare_measures(MemberCheck& result, std::size_t member) const {
    using enum components::Measure::Kind;
    const double start = sample_.problem.t_start.hi;
    const double span = std::abs(watched_.outcomes.members[member].final_time - start);
    if (!result.agrees || result.status != result.reference_status ||
        result.status == Status::max_steps || !(std::abs(result.compared_until - start) >= span)) {
      return;
    }
    // Interpolated values differ by about the truncation error, and settled orbits go on changing
    // by the tidal tolerance.
    const double error = result.bound + 10 * std::fmax(result.truncation_error, 0) +
                         (switches() ? 1e-3 : 1e-6) +
                         100 * stops_of(sample_.problem, sample_.members, member).resolved;
    for (const components::Measure& measure : components::measures_of(sample_.problem)) {
      const auto of_member = [&](const Outcomes& outcomes) {
        const std::vector<double>& all = outcomes.measures.at(measure.name);
        const std::size_t each = all.size() / sample_.members.count;
        return std::span(all).subspan(member * each, each);
      };
      const auto [found, expected] =
          std::pair(of_member(watched_.outcomes), of_member(exact_outcomes_));
      const double difference = difference_between(measure, found, expected, member, span);
      const double bound = measure.kind == exact ? error : 0;
      if (measure.kind != sampled && error <= widest_bound && difference > bound) {
        result.agrees = false;
        result.measure = measure.name;
        result.time = watched_.outcomes.members[member].final_time;
        result.difference = difference;
        result.bound = bound;
        return;
      }
    }
  }

  /// The largest, relative to the system's size, its speed or the span.
  double difference_between(const components::Measure& measure, std::span<const double> found,
                            std::span<const double> expected, std::size_t member,
                            double span) const {
    using enum components::Dimension;
    const Gauge gauge(sample_, member, timed_.exact.states);
    const double scale = measure.dimension == length  ? gauge.length()
                         : measure.dimension == speed ? gauge.length() * gauge.rate()
                         : measure.dimension == time  ? span
                         : measure.dimension == angle ? 180
                                                      : 1;
    double most = 0;
    for (std::size_t i = 0; i < found.size(); ++i) {
      most = std::isnan(found[i]) != std::isnan(expected[i])
                 ? INFINITY
                 : std::fmax(most, std::abs(found[i] - expected[i]) / scale);
    }
    return most;
  }

  void estimate_truncation(MemberCheck& result, const std::vector<double>& response,
                           const Gauge& gauge, std::size_t k) const {
    double coarse = NAN;
    double fine = NAN;
    double rounding = 0;
    for (std::size_t body = 0; body < response.size(); ++body) {
      if (!std::isnan(gauge.distance(watched_.states[k], body))) {
        const States& halved = refined_.front().states[k];
        coarse = std::fmax(coarse, gauge.distance(timed_.tested.states[k], halved, body));
        fine = std::fmax(fine, gauge.distance(halved, refined_.back().states[k], body));
        rounding = std::max(rounding, response[body]);
      }
    }
    if (std::isnan(coarse)) {
      return;
    }
    const double gain = refined_.size() > 1 ? std::exp2(sample_.problem.scheme.order) : 16;
    result.truncation_error = coarse * gain / (gain - 1);
    result.truncation_time = times_[k].hi;
    if (fine > 4 * rounding && coarse < widest_bound) {
      result.observed_order = std::log2(coarse / fine);
    }
  }

  const Sample& sample_;
  std::vector<Wide> times_;
  Problem as_given_;
  Trace watched_;  ///< The tested back end, on the problem as given.
  Outcomes exact_outcomes_;
  Runs timed_;                  ///< Without stops, as are the rest.
  Runs counted_;                ///< After whole steps, where `lands_freely`.
  Trace finer_exact_;           ///< The reference at half the step, where it is needed.
  std::vector<Trace> refined_;  ///< At half and a quarter of the step, or a tighter tolerance.
};

}  // namespace
}  // namespace checks

bool Validation::passed() const {
  return !bit_difference && std::all_of(members.begin(), members.end(),
                                        [](const MemberCheck& check) { return check.agrees; });
}

Validation validate(const Sample& sample, Backend& tested, Backend* twin,
                    const ValidateOptions& options) {
  constexpr double fewest_steps = 8;
  const Problem& problem = sample.problem;
  tested.check(problem, sample.members);
  const double work = checks::work_allowed(options.effort);
  const double per_step = checks::evaluations_per_step(problem.scheme);
  // Each output costs a partial step between processors, or a search for its length.
  const double per_output = per_step * (problem.split == Split::regularized ? 8 : 1) +
                            1.5 * static_cast<double>(problem.scheme.pre_stages.size());
  const Sample kept = checks::affordable(sample, fewest_steps * (per_step + per_output / 2), work);
  const double steps = std::max(work / (per_step * checks::evaluation_work(kept)), fewest_steps);
  const checks::Evidence evidence(kept, steps, tested, twin != nullptr ? *twin : tested);

  const auto describe = [](const Backend& backend) {
    return backend.name() + " (" + backend.device() + ")";
  };
  Validation result;
  result.backend = describe(tested);
  result.scheme = problem.scheme.name;
  result.order = problem.scheme.order;
  result.coverage = checks::coverage_of(kept, evidence.end());
  if (problem.fast_math) {
    result.bits_skipped = "fast_math gives up identical bits";
  } else if (twin == nullptr) {
    result.bits_skipped = "there is no second back end to compare with";
  } else {
    result.twin = describe(*twin);
    result.bit_difference = evidence.difference_from(evidence.run_as_given(*twin));
  }
  bool compared = false;
  for (std::size_t member = 0; member < kept.members.count; ++member) {
    result.members.push_back(evidence.check(member));
    compared = compared || !std::isnan(result.members.back().compared_until);
  }
  if (!compared && result.passed()) {
    throw RunError(
        "no member could be compared with the reference: within a step each is either not finite "
        "or at the mercy of rounding; check the initial state, or use a smaller step or tolerance");
  }
  return result;
}

}  // namespace kickdrift
