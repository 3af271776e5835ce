#include "backends/forces.hpp"

#include "kernels/forces/listed.hpp"

namespace kickdrift::backends {

std::vector<std::string> kernel_force_kinds() {
  std::vector<std::string> kinds;
  for (int i = 0; i < kernels::ListedForces::size; ++i) {
    kernels::ListedForces::with(i, [&](auto force) { kinds.emplace_back(force.kind); });
  }
  return kinds;
}

void add_forces(const Problem& problem, const Arrangement& arrangement, kernels::Program& program) {
  const auto massive = std::span(arrangement.order).first(arrangement.massive);
  for (const Force& force : problem.forces) {
    const std::vector<std::string> kinds = kernel_force_kinds();
    if (const auto place = std::ranges::find(massive, static_cast<int>(force.source));
        place != massive.end()) {
      program.forces[program.force_count++] = {
          static_cast<int>(std::ranges::find(kinds, force.kind) - kinds.begin()),
          static_cast<int>(place - massive.begin()), program.force_numbers};
    }
    program.force_numbers += static_cast<int>(number_count(components::find_force(force.kind)));
  }
  program.forces_need_velocity = any_force(problem, &components::ForceTraits::needs_velocity);
  program.forces_need_time = any_force(problem, &components::ForceTraits::needs_time);
}

std::vector<Wide> kernel_force_numbers(const Problem& problem, const Members& members,
                                       std::span<const std::size_t> chosen) {
  const std::size_t each = components::force_number_count(problem);
  std::vector<Wide> numbers;
  for (const std::size_t member : chosen) {
    auto given = members.force_numbers.begin() + static_cast<std::ptrdiff_t>(member * each);
    for (const Force& force : problem.forces) {
      const components::Component& kind = components::find_force(force.kind);
      const std::size_t count = number_count(kind);
      for (std::size_t i = 0; i < count; ++i) {
        numbers.push_back(as_input(*given++, problem.precision));
      }
      if (kind.force->prepare != nullptr) {
        kind.force->prepare(std::span(numbers).last(count));
      }
    }
  }
  return numbers;
}

template <class Real>
Real listed_depth(const kernels::Program& program, const MemberRecord& member,
                  const System<Real>& system, int i, const Point<Real>* source) {
  using Fine = kernels::DoubleDouble<double>;
  const auto fine = [](Real x) { return Fine::from(to_wide(x)); };
  Real sum = 0;
  for (const kernels::ForceTerm& term : std::span(program.forces, program.force_count)) {
    const Point<Real>& from = source != nullptr ? *source : system.bodies[term.source];
    const Triple<Real> r = system.bodies[i].q - from.q;
    Fine numbers[kernels::max_force_numbers];
    std::transform(member.force_numbers, member.force_numbers + program.force_numbers, numbers,
                   Fine::from);
    const kernels::Situation<Fine> at = {{fine(r[0]), fine(r[1]), fine(r[2])}, {}, {}};
    kernels::ListedForces::with(term.kind, [&](auto force) {
      const Fine depth =
          force.field(kernels::Numbers<Fine, Fine>{numbers + term.first_number}, at).depth;
      sum += i == term.source ? 0 : from.mu * widen<Real>({depth.hi, depth.lo});
    });
  }
  return sum;
}

template long double listed_depth(const kernels::Program&, const MemberRecord&,
                                  const System<long double>&, int, const Point<long double>*);
#if defined(__SIZEOF_FLOAT128__)
template Quad listed_depth(const kernels::Program&, const MemberRecord&, const System<Quad>&, int,
                           const Point<Quad>*);
#endif

}  // namespace kickdrift::backends
