#include "backends/fixtures.hpp"

#include <bit>
#include <numeric>

#include "core/quad.hpp"
#include "kickdrift/sweep.hpp"

namespace kickdrift::testing_backends {

std::unique_ptr<Backend> make_backend(const std::string& name) {
  if (name == "reference") {
    return make_reference_backend({.threads = 1});
  }
  if (name.starts_with("cuda")) {
    return make_cuda_backend(
        {.kernel = name == "cuda_compiled" ? KernelChoice::compiled : KernelChoice::generic});
  }
  const bool is_target = name != "cpu" && name != "two_threads";
  return make_cpu_backend(
      {.threads = name == "two_threads" ? 2 : 1, .simd = is_target ? name : ""});
}

std::pair<std::vector<States>, Outcomes> OnBackend::run_with_snapshots(const Case& c, int count) {
  const auto integration = backend_->start(c.problem, c.members);
  const Quad start = widen(c.problem.t_start);
  std::vector<States> snapshots;
  for (int i = 0; i < count; ++i) {
    const Wide time = i + 1 == count
                          ? c.problem.t_end
                          : to_wide(start + (widen(c.problem.t_end) - start) * i / (count - 1));
    integration->advance(time, {});
    snapshots.push_back(integration->observe(time));
  }
  return {snapshots, integration->finish()};
}

Case from_run_file(const std::string& text) {
  const Sweep sweep = Sweep::from_text(text, "test.toml");
  std::vector<std::uint64_t> numbers(sweep.plan().members);
  std::iota(numbers.begin(), numbers.end(), 0);
  return {sweep.plan().problem, sweep.generate(numbers).members, {}};
}

Case with_scheme(Case c, const std::string& scheme, Split split) {
  c.problem.scheme = find_scheme(scheme);
  c.problem.split = split;
  return c;
}

Case with_steps(Case c, int steps) {
  const Quad span = widen(c.problem.t_end) - widen(c.problem.t_start);
  c.members.dt.assign(c.members.count, to_wide((span < 0 ? -span : span) / steps));
  return c;
}

Case regularized(Case c, double tolerance) {
  c.problem.tolerance = tolerance;
  return with_scheme(c, "multi-product-12", Split::regularized);
}

Case reversed(Case c, const States& state) {
  c.end = {c.members.position, c.members.velocity};
  c.members.position = state.position;
  c.members.velocity = state.velocity;
  std::swap(c.problem.t_start, c.problem.t_end);
  return c;
}

Case subset(const Case& c, const std::vector<std::size_t>& numbers) {
  const auto pick = [&]<class X>(const std::vector<X>& all) {
    const std::size_t each = all.size() / c.members.count;
    std::vector<X> some;
    for (const std::size_t n : numbers) {
      some.insert(some.end(), all.begin() + n * each, all.begin() + (n + 1) * each);
    }
    return some;
  };
  const Members& m = c.members;
  return {c.problem,
          {numbers.size(), pick(m.mass), pick(m.radius), pick(m.position), pick(m.velocity),
           pick(m.dt), pick(m.softening), pick(m.parameters), pick(m.force_numbers),
           pick(m.body_force_numbers), pick(m.identity), pick(m.t_end), pick(m.stops)},
          {}};
}

Case four_bodies() {
  return cases::gravity(
      "1 0 0 0 0 -0.2 0.05   0.3 1 0.1 0 0.1 1 0.2   0.05 -0.4 1.5 0.3 -0.8 -0.2 0.1 "
      "0.7 0.2 -1.4 0.5 0.9 0.1 -0.1",
      1, 0.01);
}

std::vector<std::uint64_t> bits_of(const Outcomes& outcomes, std::size_t member) {
  const Outcome& o = outcomes.members.at(member);
  std::vector<double> numbers = {static_cast<double>(o.status),
                                 o.final_time,
                                 static_cast<double>(o.steps),
                                 static_cast<double>(o.stop_body),
                                 static_cast<double>(o.stop_partner),
                                 o.energy_error,
                                 o.angular_momentum_error,
                                 o.megno,
                                 o.lyapunov,
                                 o.least_separation,
                                 o.energy_removed,
                                 static_cast<double>(o.suspect)};
  const std::size_t bodies = outcomes.body_status.size() / outcomes.members.size();
  for (std::size_t b = member * bodies; b < (member + 1) * bodies; ++b) {
    numbers.push_back(static_cast<double>(outcomes.body_status[b]));
    numbers.push_back(outcomes.body_final_time[b]);
    numbers.push_back(outcomes.body_suspect[b]);
    if (!outcomes.body_partner.empty()) {
      numbers.insert(numbers.end(), {1.0 * outcomes.body_partner[b], outcomes.impact_speed[b]});
    }
    if (!outcomes.final_mass.empty()) {
      numbers.insert(numbers.end(), {outcomes.final_mass[b], outcomes.final_radius[b]});
    }
    for (std::size_t k = 3 * b; k < 3 * b + 3; ++k) {
      const Wide q = outcomes.final_state.position[k];
      const Wide v = outcomes.final_state.velocity[k];
      numbers.insert(numbers.end(), {q.hi, q.lo, v.hi, v.lo});
    }
  }
  for (const auto& [name, values] : outcomes.measures) {
    const std::size_t each = values.size() / outcomes.members.size();
    numbers.insert(numbers.end(), values.data() + member * each,
                   values.data() + (member + 1) * each);
  }
  std::vector<std::uint64_t> bits;
  bits.reserve(numbers.size());
  for (const double x : numbers) {
    bits.push_back(std::bit_cast<std::uint64_t>(x));
  }
  return bits;
}

::testing::AssertionResult same_bits(const Outcomes& a, const Outcomes& b) {
  for (std::size_t member = 0; member < std::max(a.members.size(), b.members.size()); ++member) {
    const auto first = bits_of(a, member);
    const auto second = bits_of(b, member);
    const auto [x, y] = std::mismatch(first.begin(), first.end(), second.begin());
    if (x != first.end()) {
      return ::testing::AssertionFailure()
             << "member " << member << ", number " << x - first.begin() << ": "
             << std::bit_cast<double>(*x) << " against " << std::bit_cast<double>(*y);
    }
  }
  return ::testing::AssertionSuccess();
}

}  // namespace kickdrift::testing_backends
