#pragma once

#include "components/notes.hpp"
#include "kernels/observers/scattering.hpp"

namespace kickdrift::components {

/// What orbits what among those bodies of one member that `counts`.
struct Configuration {
  kernels::Grouping grouping;
  std::vector<int> bodies;

  template <class Counts>
  Configuration(const Problem& problem, std::size_t member, const std::vector<Wide>& mass,
                const std::vector<Wide>& q, const std::vector<Wide>& v, Counts counts) {
    for (std::size_t i = 0, at = member * problem.bodies; i < problem.bodies; ++i, ++at) {
      const auto vector = [&](const std::vector<Wide>& x) {
        return kernels::Vec3<double>{x[3 * at].hi, x[3 * at + 1].hi, x[3 * at + 2].hi};
      };
      if (counts(at)) {
        bodies.push_back(static_cast<int>(i));
        grouping.add_body({vector(q), vector(v)}, problem.gravitational_constant.hi * mass[at].hi,
                          0);
      }
    }
    grouping.join_bound_pairs();
  }

  std::span<const kernels::Object> objects() const {
    return {grouping.objects, grouping.objects + grouping.count};
  }

  std::set<std::pair<int, int>> binaries() const {
    std::set<std::pair<int, int>> found;
    for (const kernels::Object& pair : objects()) {
      if (pair.size == 2) {
        found.insert(std::minmax(bodies[pair.parts[0]], bodies[pair.parts[1]]));
      }
    }
    return found;
  }
};

inline Scattering outcome_between(const Configuration& start, const Configuration& end) {
  return std::ranges::any_of(end.objects(), [](const auto& one) { return one.size > 2; })
             ? Scattering::multiple
         : end.binaries().size() < start.binaries().size() ? Scattering::ionized
         : end.binaries() == start.binaries()              ? Scattering::preserved
                                                           : Scattering::exchange;
}

inline void conclude_scattering(const Problem& problem, const Members& members,
                                Outcomes& outcomes) {
  const std::size_t bodies = outcomes.body_status.size();
  std::vector<double>& kinds = outcomes.measures["outcome"];
  std::vector<double>& companions = outcomes.measures["companion"] =
      std::vector<double>(bodies, -1);
  std::vector<double>& axes = outcomes.measures["pair_a"] = std::vector<double>(bodies, NAN);
  std::vector<double>& shapes = outcomes.measures["pair_e"] = std::vector<double>(bodies, NAN);
  const States& last = outcomes.final_state;
  for (std::size_t m = 0; m < members.count; ++m) {
    const std::size_t first = m * problem.bodies;
    Scattering kind = Scattering::unresolved;
    if (outcomes.members[m].status == Status::resolved) {
      const Configuration start(problem, m, members.mass, members.position, members.velocity,
                                [](std::size_t) { return true; });
      const Configuration end(
          problem, m, last.mass.empty() ? members.mass : last.mass, last.position, last.velocity,
          [&](std::size_t at) { return outcomes.body_status[at] == Status::resolved; });
      kind = outcome_between(start, end);
      for (const kernels::Object& pair : end.objects()) {
        for (int k = 0; k < 2 && pair.size == 2; ++k) {
          const std::size_t at = first + end.bodies[pair.parts[k]];
          companions[at] = end.bodies[pair.parts[1 - k]];
          axes[at] = pair.a;
          shapes[at] = pair.e;
        }
      }
    }
    const bool has_merged =
        std::ranges::count(std::span(outcomes.body_status).subspan(first, problem.bodies),
                           Status::collision) > 0;
    kinds.push_back(static_cast<int>(has_merged ? Scattering::merger : kind));
  }
}

inline Component scattering() {
  constexpr double fewbody_tolerance = 1e-5;
  return {
      .name = "resolved",
      .keys = {threshold_key("resolved", Dimension::none, &Stops::resolved, fewbody_tolerance)},
      .is_on = [](const Problem& problem) { return problem.stops.resolved > 0; },
      .notes = NoteTaking{
          [](const Problem&, kernels::NoteLayout& layout) { layout.resolved = allot(layout, 2); },
          [](const FirstSight& body) { body.notes[body.layout.resolved] = body.stops.resolved; },
          [](const Problem&) -> std::vector<Measure> {
            using enum Measure::Over;
            return {{"outcome", "outcome of the scattering", Dimension::number, member,
                     Measure::Kind::scattering},
                    {"companion", "index of its partner in a final binary", Dimension::number, body,
                     Measure::Kind::whole},
                    {"pair_a", "semi-major axis of its final binary", Dimension::length},
                    {"pair_e", "eccentricity of its final binary", Dimension::number}};
          },
          conclude_scattering}};
}

}  // namespace kickdrift::components
