// Measures that cannot be taken or would mislead, and the room that transits need.

#include <cmath>
#include <numbers>

#include "components/force_model.hpp"
#include "core/own_settings.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// On the number of orbits at the start, for those that shrink and for members that were not seen.
constexpr double transit_margin = 1.25;
constexpr double spare_transits = 8;

class MeasureCheck : public MemberCheck {
 public:
  explicit MeasureCheck(Definition& definition)
      : MemberCheck(definition),
        measures_(definition.plan.problem.measures),
        stopped_(definition, 0.25) {}

  void examine(const Hierarchy& system, std::uint64_t /*member*/) override {
    const double span =
        std::abs(end_of(problem(), system.members(), system.row()).hi - problem().t_start.hi);
    for (const BodyRange range : measures_.transits) {
      for (std::size_t body = std::max<std::size_t>(range.first, 1); body < range.end; ++body) {
        most_orbits_ = std::max(most_orbits_, orbits_in(system, body, span));
      }
    }
    for (const std::size_t target : measures_.closest) {
      if (system.mass(target) == 0 && !massless_target_) {
        massless_target_ = target;
      }
      has_massive_target_ = has_massive_target_ || system.mass(target) != 0;
    }
    if (definition().plan.output.radial_velocity && system.mass(0) > 0) {
      double moment = 0;
      double size = 0;
      for (const std::size_t body : system.massive()) {
        const double vz =
            system.members().velocity[3 * (system.row() * problem().bodies + body) + 2].hi;
        moment += system.mass(body) * vz;
        size += system.mass(body) * std::abs(vz);
      }
      drifts_ = drifts_ || std::abs(moment) > 1e-3 * size;
    }
    if (has_element_stop(problem().stops)) {
      examine_elements(system);
    }
  }

  void report(std::size_t members_examined) override {
    const Place& place = definition().output_place;
    if (massless_target_) {
      const std::string text = fmt::format(
          "closest measures every body's approach to a target with mass, and {} has none; name the "
          "body that it passes",
          name(*massless_target_));
      has_massive_target_&& definition().plan.members > 1 ? warn(place.say("{}", text))
                                                          : place.fail("{}", text);
    }
    if (!measures_.transits.empty() && measures_.transit_room == 0) {
      measures_.transit_room =
          static_cast<std::size_t>(std::min(transit_margin * most_orbits_ + spare_transits, 1e9));
    }
    if (drifts_) {
      warn(
          place.say("the centre of mass moves along z, which adds a constant to radial_velocity; "
                    "set center = true in [system]"));
    }
    warn(stopped_.warning(members_examined));
  }

 private:
  /// About all that is listed before it too, since one about a pair can seem unbound from either.
  double orbits_in(const Hierarchy& system, std::size_t body, double span) const {
    double most = 0;
    for (const Group& host : {system.single(0), system.before(body)}) {
      const double a = system.between(system.single(body), host).a();
      const double mu = problem().gravitational_constant.hi * (host.mass + system.mass(body));
      most = a > 0 ? std::fmax(most, span * std::sqrt(mu / (a * a * a)) / (2 * std::numbers::pi))
                   : most;
    }
    return most;
  }

  void examine_elements(const Hierarchy& system) {
    const Stops stops = stops_of(problem(), system.members(), system.row());
    for (std::size_t body = 1; body < problem().bodies; ++body) {
      const std::int32_t primary = definition().plan.primaries[body];
      const Group host =
          primary == inner_primary ? system.before(body) : system.single(std::max(primary, 0));
      if (primary == no_primary || host.mass == 0) {
        continue;
      }
      const Orbit orbit = system.between(system.single(body), host);
      const double q = orbit.a() * (1 - orbit.e());
      if ((stops.e > 0 && orbit.e() > stops.e) || q < stops.q) {
        stopped_.add(body, [&] {
          return fmt::format(
              "{} starts with e = {:.3g} and q = {:.3g} about {}, and so stops at once; change "
              "stop.e or stop.q, or its 'around'",
              name(body), orbit.e(), q, name(host));
        });
      }
    }
  }

  Measures& measures_;
  Tally stopped_;
  double most_orbits_ = 0;
  std::optional<std::size_t> massless_target_;
  bool has_massive_target_ = false;
  bool drifts_ = false;
};

}  // namespace

std::unique_ptr<MemberCheck> make_measure_check(Definition& definition) {
  return std::make_unique<MeasureCheck>(definition);
}

}  // namespace kickdrift
