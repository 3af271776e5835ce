// Numbers that are in other units than the run's, as the orbits that they make show.

#include <algorithm>
#include <cmath>
#include <limits>

#include "components/component.hpp"
#include "input/units.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// A unit of speed that is often left unconverted, and makes an orbit far too slow.
struct SpeedSlip {
  std::string_view units;
  double factor;
  std::string_view remedy;
};

constexpr auto speed_slips = std::to_array<SpeedSlip>({
    {"au-yr-msun", 365.25, "au/day, multiply it by 365.25 or set units = \"au-day-msun\""},
    {"si", 1000, "km/s, multiply it by 1000"},
    {"nbody", 1 / 0.01720209895, "au/day, set units = \"au-day-msun\""},
});

/// A run that moves nothing by this share of its distance shows no dynamics.
constexpr double least_motion = 1e-7;

class ScaleCheck : public MemberCheck {
 public:
  explicit ScaleCheck(Definition& definition)
      : MemberCheck(definition),
        units_(find_unit_system(definition.plan.units)),
        light_speed_(problem().light_speed.hi),
        span_(std::abs(problem().t_end.hi - problem().t_start.hi)),
        findings_(definition, 0.51) {
    if (light_speed_ == 0 && units_ != nullptr) {
      light_speed_ = static_cast<double>(units_->light_speed());
    }
  }

  void examine(const Hierarchy& system, std::uint64_t /*member*/) override {
    if (!is_gravity(problem())) {
      return;
    }
    double quickest = std::numeric_limits<double>::infinity();
    std::size_t quickest_body = 0;
    system.for_each_orbit([&](const Orbit& orbit) {
      examine_depth(orbit);
      examine_speed(orbit);
      const double time =
          1 / std::max(std::sqrt(orbit.tightness()), orbit.speed / orbit.softened(orbit.distance));
      if (time < quickest) {
        quickest = time;
        quickest_body = orbit.body.first;
      }
    });
    if (units_ != nullptr && span_ > 0 && std::isfinite(quickest) &&
        span_ < least_motion * quickest) {
      findings_.add(quickest_body, [&] {
        return fmt::format(
            "nothing moves in a run of length {:.3g}, since even the orbit of {} takes {:.3g} to "
            "change; check that masses, lengths and t_end are in the units '{}'",
            span_, name(quickest_body), quickest, units_->name);
      });
    }
  }

  void report(std::size_t members_examined) override { warn(findings_.warning(members_examined)); }

 private:
  void examine_depth(const Orbit& orbit) {
    const double horizon = light_speed_ > 0 ? 2 * orbit.mu / (light_speed_ * light_speed_) : 0;
    if (orbit.softened(orbit.distance) < horizon) {
      findings_.add(orbit.body.first, [&] {
        return fmt::format(
            "{} is {:.3g} from {}, inside their Schwarzschild radius of {:.3g}; check that masses "
            "and lengths {}",
            name(orbit.body.first), orbit.distance, name(orbit.host), horizon,
            units_ != nullptr ? "are in the units '" + units_->name + "'" : "suit G and c");
      });
    }
  }

  /// A fall may be meant, so the speed must be that of a planet on a circle, in the other unit.
  void examine_speed(const Orbit& orbit) {
    const auto slip = std::ranges::find(speed_slips, definition().plan.units, &SpeedSlip::units);
    const BodyRule::Form form = definition().rule_of(orbit.body.first).form;
    if (slip == speed_slips.end() ||
        (form != BodyRule::Form::cartesian && form != BodyRule::Form::offset) ||
        orbit.heavier().heaviest_mass < far_heavier * orbit.lighter().mass) {
      return;
    }
    const double share = std::sqrt(2.0) * orbit.escape_ratio();
    if (std::abs(share * slip->factor - 1) < 0.15 &&
        std::abs(orbit.radial) < 0.4 * orbit.distance * orbit.speed) {
      findings_.add(orbit.body.first, [&] {
        return fmt::format(
            "{} has 1/{:.0f} of the speed of a circular orbit, and falls almost straight onto {}; "
            "if the velocity is in {}",
            name(orbit.lighter().heaviest), 1 / share, name(orbit.heavier()), slip->remedy);
      });
    }
  }

  const UnitSystem* units_;
  double light_speed_;  ///< 0 where it is not known.
  double span_;
  Tally findings_;
};

}  // namespace

std::unique_ptr<MemberCheck> make_scale_check(Definition& definition) {
  return std::make_unique<ScaleCheck>(definition);
}

}  // namespace kickdrift
