#include "backends/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backends/models.hpp"
#include "backends/routines.hpp"
#include "kickdrift/error.hpp"
#include "models/limits.hpp"

namespace kickdrift::backends {
namespace {

void refuse_if(bool refused, const std::string& message) {
  if (refused) {
    throw InputError(message);
  }
}

/// The force gradient and the energy hold the square of G m, which can leave the range of the
/// numbers while the orbit stays within it.
void check_strength(const Problem& problem, double mu, double size) {
  const double range = problem.precision == Precision::single ? 1e30 : 1e250;
  const double acceleration = mu / (size * size);
  const double gradient = acceleration * acceleration / size;
  const double energy = mu * (mu / size);
  const auto is_out = [&](double x) { return x > range || x < 1 / range; };
  const auto& stages = problem.scheme.stages;
  if ((is_out(gradient) &&
       std::any_of(stages.begin(), stages.end(), [](auto& s) { return s.gradient.hi != 0; })) ||
      (is_out(energy) && (problem.stops.energy_error > 0 || problem.split == Split::regularized))) {
    throw InputError(
        fmt::format("G m = {:g} in a system {:g} across is out of range in this precision; choose "
                    "units that bring both nearer to 1",
                    mu, size));
  }
}

}  // namespace

void check_method(const Problem& problem) {
  const Scheme& scheme = problem.scheme;
  refuse_if(scheme.tableau && scheme.tableau->c.size() > kernels::max_slots,
            fmt::format("a tableau may have at most {} stages", kernels::max_slots));
  refuse_if(problem.stops.megno > 0 && !problem.megno, "a MEGNO stop needs `megno` to be on");
  refuse_if(problem.megno && problem.precision != Precision::double_,
            "MEGNO is computed in double precision only; set precision = \"double\"");
  refuse_if(problem.fast_math && (problem.megno || problem.precision == Precision::double_double),
            "math = \"fast\" does not go with MEGNO or double-double; use math = \"exact\"");
  // The kernels find the energy in one word, whose own rounding must not trip the stop.
  const double least = problem.precision == Precision::single ? 1e-5 : 1e-14;
  refuse_if(problem.stops.energy_error > 0 && problem.stops.energy_error < least,
            fmt::format("the energy_error stop cannot resolve less than {:g} in this precision; "
                        "raise it",
                        least));
  // Step control weighs the error against the step's net change. That of flows which nearly cancel
  // drowns in their rounding, however short the step.
  refuse_if(problem.tolerance > 0 && flow_count(problem) > 0,
            fmt::format("the model \"{}\" is a sum of exact flows, whose steps the cpu and cuda "
                        "back ends cannot adapt; give dt, or use --backend reference",
                        problem.model));
  check_compiled(problem);
}

void check_units(const Problem& problem, const Members& members) {
  // The force gradient divides by the fifth power of a distance. Out of range, that gives zero
  // and so a wrong orbit, where a NaN would have been noticed.
  const double range = problem.precision == Precision::single ? 1e6 : 1e50;
  const std::size_t numbers = 3 * problem.bodies;
  for (std::size_t first = 0; problem.model == "gravity" && first < members.position.size();
       first += numbers) {
    double size = 0;
    for (std::size_t i = 3; i < numbers; ++i) {
      const double apart = members.position[first + i].hi - members.position[first + i % 3].hi;
      size = std::max(size, std::abs(apart));
    }
    if (size > range || (size > 0 && size < 1 / range)) {
      throw InputError(
          fmt::format("a system {:g} across is out of range in this precision; choose "
                      "units that put it between {:g} and {:g}",
                      size, 1 / range, range));
    }
    double mass = 0;
    for (std::size_t i = 0; i < problem.bodies; ++i) {
      mass += members.mass[first / 3 + i].hi;
    }
    if (mass > 0 && size > 0) {
      check_strength(problem, problem.gravitational_constant.hi * mass, size);
    }
  }
}

void check_size(const Problem& problem, const Arrangement& arrangement) {
  const bool coupled = problem.megno || is_clocked(problem);
  const bool sums_terms = problem.scheme.stages.empty();
  refuse_if((coupled && arrangement.bodies() > most_coupled_bodies) ||
                (sums_terms && arrangement.massive > most_coupled_bodies),
            fmt::format("MEGNO, adaptive or regularized steps, multi-product schemes and tableaux "
                        "take at most {} bodies in a member, and this has {}; use fixed steps of "
                        "drifts and kicks, or sweep massless bodies as members",
                        most_coupled_bodies, arrangement.bodies()));
  refuse_if(problem.split == Split::kepler && arrangement.massive > most_kepler_bodies,
            fmt::format("the kepler split takes at most {} massive bodies, and this has {}; use "
                        "split = \"kinetic\"",
                        most_kepler_bodies, arrangement.massive));
  refuse_if(problem.fast_math && arrangement.massive <= most_small_system_bodies,
            fmt::format("math = \"fast\" is for systems of more than {} massive bodies, and this "
                        "has {}; use math = \"exact\"",
                        most_small_system_bodies, arrangement.massive));
}

}  // namespace kickdrift::backends
