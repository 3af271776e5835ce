// Checks that need members: a sample is made and examined before the run starts.

#include <algorithm>
#include <set>

#include "sweep/generator.hpp"
#include "sweep/run_file.hpp"
#include "sweep/slot_values.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// Bounds the check at a few hundredths of a second, or at the making of two members.
constexpr std::size_t probed_bodies = 50'000;

/// In order of worth: the corners of the axes, every point along each axis, then a spread.
std::vector<std::uint64_t> choose_probes(const Definition& definition) {
  const std::uint64_t members = definition.plan.members;
  const std::size_t cost = definition.plan.problem.bodies + definition.variables.size() / 4;
  const std::size_t most = std::max<std::size_t>(2, probed_bodies / cost);
  std::set<std::uint64_t> chosen = {0, members - 1};
  std::vector<Definition::Stride> strides = definition.strides;
  std::erase_if(strides, [](const Definition::Stride& stride) { return stride.size == 1; });
  for (std::uint64_t corner = 0; corner >> strides.size() == 0 && chosen.size() < most; ++corner) {
    std::uint64_t member = 0;
    for (std::size_t axis = 0; axis < strides.size(); ++axis) {
      member += (corner >> axis & 1) * (strides[axis].size - 1) * strides[axis].step;
    }
    chosen.insert(member);
  }
  for (const Definition::Stride& stride : strides) {
    for (std::uint64_t i = 0; i < stride.size && chosen.size() < most; ++i) {
      chosen.insert(i * stride.step);
    }
  }
  constexpr std::uint64_t large_prime = 1'000'000'000'039;  // So no axis resonates with it.
  for (std::uint64_t i = 0; i < 256 && chosen.size() < most; ++i) {
    chosen.insert(i * large_prime % members);
  }
  return {chosen.begin(), chosen.end()};
}

/// Where members have their own end or thresholds, the problem takes the farthest that is seen.
void settle_shared_values(Definition& definition, const std::vector<std::uint64_t>& numbers) {
  if (definition.t_end == absent && definition.thresholds.empty()) {
    return;
  }
  Problem& problem = definition.plan.problem;
  const auto reach = [&](Wide time) { return std::abs(time.hi - problem.t_start.hi); };
  std::vector<double> largest(definition.thresholds.size());
  SlotValues values(definition);
  for (const std::uint64_t member : numbers) {
    values.select_member(member);
    if (const Wide end = values[definition.t_end];
        definition.t_end != absent && std::isfinite(end.hi) && reach(end) > reach(problem.t_end)) {
      problem.t_end = end;
    }
    for (std::size_t i = 0; i < largest.size(); ++i) {
      const double value = values[definition.thresholds[i].slot].hi;
      if (std::isfinite(value) && value > largest[i]) {
        problem.stops.*definition.thresholds[i].value = largest[i] = value;
      }
    }
  }
  // That time stands for each member's own end, so no output may have it.
  if (const std::vector<Wide>& times = definition.plan.output.times;
      definition.t_end != absent && !times.empty()) {
    const double direction = problem.t_end.hi < problem.t_start.hi ? -1 : 1;
    if (direction * (times.back().hi - problem.t_start.hi) < 0) {
      definition.output_place.fail("the times lie on the other side of t_start from t_end");
    }
    problem.t_end = reach(times.back()) >= reach(problem.t_end)
                        ? std::nextafter(times.back().hi, direction * INFINITY)
                        : problem.t_end;
  }
}

/// The faults of the probed members.
class Faults {
 public:
  explicit Faults(const Definition& definition) : definition_(definition) {}

  void add(const Fault& fault) {
    if (fault.cause == Fault::Cause::given) {
      fault.place.fail("{}{}", fault.message, locate_member(definition_, fault.member));
    }
    if (!first_ || (fault.whole_member && !first_->whole_member)) {
      first_ = fault;
    }
    if (fault.whole_member) {
      failed_.insert(fault.member);
    }
  }

  bool has_failed(std::uint64_t member) const { return failed_.contains(member); }

  /// Refuses a sweep in which no member seems to have a state.
  void report(std::size_t probes, Words& warnings) const {
    if (!first_) {
      return;
    }
    const bool conclusive = probes == definition_.plan.members || probes >= 32 ||
                            first_->cause == Fault::Cause::coincidence;
    if (failed_.size() == probes && conclusive) {
      first_->place.fail("{}", first_->message);
    }
    warnings.push_back(first_->place.say("{}{}; such {} end as non_finite", first_->message,
                                         locate_member(definition_, first_->member),
                                         first_->whole_member ? "members" : "particles"));
  }

 private:
  const Definition& definition_;
  std::optional<Fault> first_;
  std::set<std::uint64_t> failed_;
};

}  // namespace

void probe_members(Definition& definition) {
  SweepPlan& plan = definition.plan;
  const std::vector<std::uint64_t> numbers = choose_probes(definition);
  settle_shared_values(definition, numbers);
  const std::array checks = {make_force_check(definition),     make_scale_check(definition),
                             make_placement_check(definition), make_order_check(definition),
                             make_stop_check(definition),      make_step_check(definition),
                             make_measure_check(definition)};
  Faults faults(definition);
  std::size_t examined = 0;
  // Large members are made one at a time.
  const std::size_t batch = std::max<std::size_t>(1, probed_bodies / plan.problem.bodies);
  for (std::size_t first = 0; first < numbers.size(); first += batch) {
    const auto part = std::span(numbers).subspan(first, std::min(batch, numbers.size() - first));
    const Members sample =
        generate_members(definition, part, [&](const Fault& fault) { faults.add(fault); }).members;
    plan.has_massless |= std::ranges::find(sample.mass, Wide()) != sample.mass.end();
    for (std::size_t row = 0; row < part.size(); ++row) {
      if (faults.has_failed(part[row])) {
        continue;
      }
      const Hierarchy system(definition, sample, row);
      for (const auto& check : checks) {
        check->examine(system, part[row]);
      }
      ++examined;
    }
  }
  if (numbers.size() < plan.members) {
    plan.has_massless |= may_have_massless(definition);
  }
  faults.report(numbers.size(), plan.warnings);
  for (std::size_t i = 0; i < checks.size() && examined > 0; ++i) {
    checks[i]->report(examined);
  }
}

}  // namespace kickdrift
