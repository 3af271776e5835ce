#include "components/observers/megno.hpp"

#include <fmt/core.h>

#include <array>

namespace kickdrift::components {
namespace {

using kernels::BodyRecord;
using kernels::MemberRecord;
using Real = long double;

/// Smooth, with period 1 and mean 0, and the same with any C library.
double wave(double x) {
  const double w = x - std::floor(x);
  return w * (1 - w) * (1 - 2 * w);
}

/// Numbers with no pattern, from the fractional parts of n^2 times the golden ratio.
double scattered(int n) {
  const double turns = n * n * 0.6180339887498949;
  return turns - std::floor(turns) - 0.5;
}

struct Scales {
  double length = 1;
  double speed = 1;
};

/// Root-mean-square distance, and a speed that is not zero for bodies at rest.
Scales scales_of(const System<Real>& system, const Point<Real>& centre) {
  Real length2 = 0;
  Real speed2 = 0;
  int count = 0;
  for (const Point<Real>& b : system.bodies) {
    if (is_finite(b)) {
      length2 += dot(b.q - centre.q, b.q - centre.q);
      speed2 += dot(b.v - centre.v, b.v - centre.v);
      ++count;
    }
  }
  const Real length = square_root(length2 / count);
  const Scales scales = {static_cast<double>(length),
                         static_cast<double>(square_root(speed2 / count + centre.mu / length))};
  return scales.length > 0 && scales.speed > 0 ? scales : Scales{};
}

/// A unit vector with no special direction, and the time that weighs its velocities. Both follow
/// from the state about the centre of mass, and so not from units, frame or order of bodies.
void set_tangent(const Start& start) {
  const auto& [problem, stops, system, member, bodies] = start;
  member.most_megno = stops.megno > 0 ? stops.megno : kernels::infinity;
  const bool is_system = problem.model == "gravity" && bodies.size() > 1;
  const Point<Real> centre = is_system ? system.centre() : Point<Real>{};
  const Scales scales = is_system ? scales_of(system, centre) : Scales{};
  const double time = scales.length / scales.speed;
  member.time_scale2 = time * time;

  std::vector<std::array<double, 6>> tangents(bodies.size());
  std::array<double, 6> mean = {};
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    const Point<Real>& b = system.bodies[i];
    for (int k = 0; is_finite(b) && k < 6; ++k) {
      double phase = scattered(7 * k + 1);
      for (int j = 0; j < 3; ++j) {
        phase +=
            scattered(7 * k + 2 + j) * static_cast<double>(b.q[j] - centre.q[j]) / scales.length +
            scattered(7 * k + 5 + j) * static_cast<double>(b.v[j] - centre.v[j]) / scales.speed;
      }
      tangents[i][k] = wave(phase);
      mean[k] += centre.mu > 0 ? static_cast<double>(b.mu / centre.mu) * tangents[i][k] : 0;
    }
  }
  // The centre of mass keeps still: it says nothing of chaos, and Jacobi coordinates leave it out.
  for (std::size_t i = is_system && problem.split == Split::kepler ? 1 : 0; i < bodies.size();
       ++i) {
    for (int k = 0; k < 3; ++k) {
      bodies[i].q[k].tangent = tangents[i][k] - mean[k];
      bodies[i].v[k].tangent = (tangents[i][3 + k] - mean[3 + k]) / time;
    }
  }
  const double size = std::sqrt(tangent_norm2(member, bodies));
  for (BodyRecord& b : bodies) {
    for (int k = 0; k < 3; ++k) {
      b.q[k].tangent /= size;
      b.v[k].tangent /= size;
    }
  }
}

void report_megno(const MemberRecord& member, Outcome& outcome) {
  const kernels::Megno<double>& m = member.megno;
  if (const double t = m.elapsed; t > 0) {
    outcome.megno = m.megno_integral / t;
    // The slope of the least-squares line through Y(t) (Cincotta & Simo 2000).
    outcome.lyapunov = 12 * (m.megno_moment / t - m.megno_integral / 2) / (t * t);
  }
}

void read_megno(Settings& settings, Problem& problem) {
  const double limit = problem.stops.megno;
  problem.megno = settings.flag("megno") || limit > 0;
  if (limit > 0 && limit <= 2 && is_gravity(problem)) {
    settings.warn(
        "megno",
        fmt::format("megno = {} also stops regular orbits, whose MEGNO tends to 2; use 5 or more",
                    limit));
  }
}

}  // namespace

double tangent_norm2(const MemberRecord& member, std::span<const BodyRecord> bodies) {
  double sum = 0;
  for (const BodyRecord& b : bodies) {
    for (int k = 0; b.status == Status::pending && k < 3; ++k) {
      sum += b.q[k].tangent * b.q[k].tangent + member.time_scale2 * b.v[k].tangent * b.v[k].tangent;
    }
  }
  return sum;
}

Component megno() {
  return {.name = "megno",
          .keys = {threshold_key("megno", Dimension::none, &Stops::megno), {"output", "megno"}},
          .is_on = [](const Problem& problem) { return problem.megno; },
          .read = read_megno,
          .configure =
              [](const Problem& problem, kernels::Program& program) {
                program.arithmetic = kernels::Arithmetic::dual;
                program.watch.megno = problem.stops.megno > 0;
              },
          .prepare = set_tangent,
          .report = report_megno,
          .datasets = {{"megno", "mean MEGNO", Dimension::none, &Outcome::megno},
                       {"lyapunov", "Lyapunov exponent", Dimension::rate, &Outcome::lyapunov}},
          .saved = {.member = {KD_SAVED(r.megno.elapsed), KD_SAVED(r.megno.log_growth),
                               KD_SAVED(r.megno.log_rescaled), KD_SAVED(r.megno.log_integral),
                               KD_SAVED(r.megno.megno_integral), KD_SAVED(r.megno.megno_moment)},
                    .body = {KD_SAVED(r.q[0].tangent), KD_SAVED(r.v[0].tangent),
                             KD_SAVED(r.q[1].tangent), KD_SAVED(r.v[1].tangent),
                             KD_SAVED(r.q[2].tangent), KD_SAVED(r.v[2].tangent)}}};
}

}  // namespace kickdrift::components
