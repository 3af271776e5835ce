#include "core/jacobi.hpp"

#include <algorithm>
#include <cmath>

namespace kickdrift {
namespace {

/// A focus this share of the pericentre distance away puts a tenth of the force into the kick.
constexpr double largest_offset = 0.05;

struct Heliocentric {
  double distance = 0;
  double pericentre = 0;
};

Heliocentric about_first(const Problem& problem, const Members& members, std::size_t first,
                         std::size_t body) {
  double r2 = 0;
  double v2 = 0;
  double rate = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const double q = members.position[3 * body + k].hi - members.position[3 * first + k].hi;
    const double v = members.velocity[3 * body + k].hi - members.velocity[3 * first + k].hi;
    r2 += q * q;
    v2 += v * v;
    rate += q * v;
  }
  const double mu = problem.gravitational_constant.hi * members.mass[first].hi;
  const double r = std::sqrt(r2);
  const double p = std::max(r2 * v2 - rate * rate, 0.0) / mu;
  return {r, p / (1 + std::sqrt(std::max(1 + p * (v2 / mu - 2 / r), 0.0)))};
}

}  // namespace

std::vector<int> inner_counts(const Problem& problem, const Members& members, std::size_t member) {
  struct Planet {
    double distance;
    double moment;
  };
  const std::size_t first = member * problem.bodies;
  const bool is_kepler = problem.split == Split::kepler;
  std::vector<int> counts(problem.bodies);
  std::vector<Planet> massive;
  double total = 0;
  for (std::size_t i = 0; i < problem.bodies; ++i) {
    counts[i] = static_cast<int>(massive.size());
    const double mass = members.mass[first + i].hi;
    const Heliocentric orbit =
        is_kepler && i > 0 ? about_first(problem, members, first, first + i) : Heliocentric{};
    if (mass != 0) {
      massive.push_back({orbit.distance, mass * orbit.distance});
      total += mass;
    } else if (is_kepler) {
      int inner = counts[i];
      double moment = 0;
      for (; inner > 1 && massive[inner - 1].distance > 2 * orbit.pericentre; --inner) {
        moment += massive[inner - 1].moment;
      }
      counts[i] = moment > largest_offset * orbit.pericentre * total ? inner : counts[i];
    }
  }
  return counts;
}

}  // namespace kickdrift
