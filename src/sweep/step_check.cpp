// A fixed step against the quickest part of each orbit.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>

#include "components/component.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// Wisdom (2015, AJ 150, 127) resolves pericentre with a sixteenth of the time that a whole turn
/// would take at the angular speed there. Leapfrog then errs by a few per cent.
constexpr double kicks_per_turn = 16;

/// What one orbit asks of `dt`.
struct StepLimit {
  double longest = 0;    ///< Beyond this the orbit is lost.
  double advised = 0;    ///< With this its energy and shape are kept to a few parts in a thousand.
  bool in_kick = false;  ///< The kepler split does not drift along it.
  bool head_on = false;  ///< No fixed step can follow it.
};

class StepCheck : public MemberCheck {
 public:
  explicit StepCheck(Definition& definition)
      : MemberCheck(definition),
        traits_(traits_of(problem().scheme)),
        forces_(std::max(1, traits_.force_evaluations)),
        span_(problem().t_end.hi - problem().t_start.hi) {}

  void examine(const Hierarchy& system, std::uint64_t member) override {
    if (problem().tolerance > 0 || problem().split == Split::hybrid || is_drift_exact(system)) {
      return;
    }
    double depth = 0;
    if (problem().split == Split::regularized) {
      system.for_each_orbit([&](const Orbit& orbit) {
        depth += coupling(system, orbit) / orbit.softened(orbit.distance);
      });
    }
    const double step = std::min(system.dt(), std::abs(span_));
    system.for_each_orbit([&](const Orbit& orbit) {
      if (is_accidental(system, orbit)) {
        return;
      }
      const double nearest = closest(system, orbit);
      // Errors have no time to build up in a run that is shorter than this.
      if (std::abs(span_) < orbit.turn_time(nearest) / 4) {
        return;
      }
      const StepLimit limit = depth > 0 ? regularized_limit(system, orbit, nearest, depth)
                                        : fixed_limit(system, orbit, nearest);
      const bool lost = step > limit.longest;
      advised_ = std::min(advised_, lost ? limit.advised : limit.longest);
      if (lost && (!worst_ || step * worst_->limit.longest > worst_->step * limit.longest)) {
        worst_ = Offence{orbit, limit, step, system.dt(), member};
      }
    });
  }

  void report(std::size_t /*members_examined*/) override {
    if (worst_) {
      warn(definition().dt_place.say("{}{}; {}", cause(*worst_),
                                     locate_member(definition(), worst_->member), remedy(*worst_)));
    }
  }

 private:
  struct Offence {
    Orbit orbit;
    StepLimit limit;
    double step = 0;
    double dt = 0;
    std::uint64_t member = 0;
  };

  /// With no third body the drift of the kepler split is the whole motion.
  bool is_drift_exact(const Hierarchy& system) const {
    return problem().split == Split::kepler && problem().light_speed.hi == 0 &&
           problem().forces.empty() && system.softening() == 0 &&
           (system.massive().size() == 1 || problem().bodies == 2);
  }

  /// Softened bodies at one point have no orbit. One of a belt that happens to start beside a
  /// planet is in an encounter, which should not set the step of all the others.
  bool is_accidental(const Hierarchy& system, const Orbit& orbit) const {
    const BodyRule& rule = definition().rule_of(orbit.body.first);
    return (orbit.distance == 0 && orbit.body.count == 1) ||
           (rule.count > 1 && rule.primary >= 0 && orbit.host.mass < system.mass(rule.primary) / 2);
  }

  /// The least distance that the steps must follow.
  double closest(const Hierarchy& system, const Orbit& orbit) const {
    if (orbit.time_to_pericentre(std::copysign(1.0, span_)) > std::abs(span_)) {
      return orbit.distance;
    }
    const double stop = std::max(problem().stops.encounter, system.radius(orbit.body.heaviest) +
                                                                system.radius(orbit.host.heaviest));
    // A fall that ends in a stop spends only a few hundredths of its time in the last tenth.
    const double q = orbit.pericentre();
    return q < stop ? std::max(stop, orbit.distance / 10) : q;
  }

  /// For an orbit that the kicks alone must bend. `turn` is in units of `dt`.
  StepLimit kicked_limit(const Orbit& orbit, double turn, double nearest) const {
    // An error goes as (2 pi / steps)^order. It counts for more where the orbit is only just bound,
    // and adds up over the orbits unless the scheme is symplectic. The constants cover every
    // named scheme.
    double gain = 500 * std::clamp(orbit.a() / orbit.softened(nearest), 1.0, 1e4);
    if (!traits_.symplectic) {
      gain *= 16 * std::max(1.0, std::abs(span_) / orbit.period());
    }
    const double least = std::max(3.0, kicks_per_turn / std::sqrt(forces_));
    const double order = std::max(1, problem().scheme.order);
    const double enough = 2 * std::numbers::pi * std::pow(gain, 1 / order);
    return {turn / least, turn / std::max(least, enough)};
  }

  StepLimit fixed_limit(const Hierarchy& system, const Orbit& orbit, double nearest) const {
    const double turn = orbit.turn_time(nearest);
    const bool kepler = problem().split == Split::kepler;
    StepLimit limit = kicked_limit(orbit, turn, nearest);
    if (kepler && system.is_jacobi_orbit(orbit)) {
      limit = {turn * forces_ / kicks_per_turn, turn * std::sqrt(forces_) / kicks_per_turn};
    } else {
      limit.in_kick = kepler;
    }
    limit.head_on = orbit.softened(nearest) < 1e-9 * orbit.distance;
    return limit;
  }

  /// The orbit's term in U, times its distance. Massless bodies share a nominal mass.
  double coupling(const Hierarchy& system, const Orbit& orbit) const {
    double mass = orbit.body.mass;
    if (mass == 0) {
      mass = system.least_mass() / static_cast<double>(problem().bodies - system.massive().size());
    }
    return problem().gravitational_constant.hi * mass * orbit.host.mass;
  }

  /// A step lasts dt U0 / U. Inside the distance at which an orbit's own term rules U, the steps
  /// shrink with it and follow it exactly, so that distance is the one to resolve.
  StepLimit regularized_limit(const Hierarchy& system, const Orbit& orbit, double least,
                              double depth) const {
    const double own = coupling(system, orbit);
    const double rest = std::max(0.0, depth - own / orbit.softened(orbit.distance));
    const double size = orbit.a() > 0 ? orbit.a() : orbit.distance;
    const double nearest = std::max(least, std::min(own / rest, size));
    const double stretch = depth / (rest + own / orbit.softened(nearest));
    return kicked_limit(orbit, orbit.turn_time(nearest) / stretch, nearest);
  }

  std::string cause(const Offence& offence) const {
    const Orbit& orbit = offence.orbit;
    const std::string subject = name(orbit.lighter().heaviest);
    const std::string center = is_gravity(problem()) ? name(orbit.heavier()) : "the origin";
    if (orbit.body.count > 1 && orbit.body.first == orbit.host.first) {
      return fmt::format("dt = {:.6g} is too long for the cluster of {} ({:.3g} steps per orbit)",
                         offence.dt, subject, orbit.turn_time(0) / offence.dt);
    }
    if (offence.limit.head_on) {
      return fmt::format("{} falls straight onto {}, which no fixed step can follow", subject,
                         center);
    }
    const std::string steps =
        orbit.a() > 0 ? fmt::format("{:.3g} steps per orbit", orbit.period() / offence.dt)
                      : std::string("an open orbit");
    return fmt::format("dt = {:.6g} is too long for the {} of {} ({}, e = {:.3g}) about {}{}",
                       offence.dt, orbit.e() < 0.1 ? "orbit" : "pericentre passage", subject, steps,
                       orbit.e() < 1e-6 ? 0 : orbit.e(), center,
                       offence.limit.in_kick ? ", which the kepler split leaves to its kicks" : "");
  }

  std::string remedy(const Offence& offence) const {
    const std::string adaptive =
        fmt::format("{}scheme = \"multi-product-12\" with tolerance = 1e-12",
                    is_gravity(problem()) ? "split = \"regularized\" and " : "");
    if (offence.limit.head_on) {
      return "check its velocity, set softening, or use " + adaptive;
    }
    // Rounding to two digits can add a twentieth.
    std::string text = fmt::format("use dt <= {:.2g}", 0.95 * advised_);
    if (definition().steps != absent) {
      text += fmt::format(" (steps >= {:.0f})", std::ceil(std::abs(span_) / (0.95 * advised_)));
    }
    constexpr std::size_t most_adaptive_bodies = 256;  // What every back end takes.
    const bool costly = offence.limit.in_kick || advised_ < offence.dt / 100;
    return costly && problem().bodies <= most_adaptive_bodies ? text + ", or " + adaptive : text;
  }

  SchemeTraits traits_;
  double forces_;
  double span_;
  double advised_ = std::numeric_limits<double>::infinity();
  std::optional<Offence> worst_;
};

}  // namespace

std::unique_ptr<MemberCheck> make_step_check(Definition& definition) {
  return std::make_unique<StepCheck>(definition);
}

}  // namespace kickdrift
