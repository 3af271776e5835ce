// The orbit that a body was given, against the one that it is on.

#include <cmath>

#include "components/component.hpp"
#include "output/layout.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// A flyby starts on its way in, and a body that is thrown out moves outward. One that moves
/// across its radius, at well over the escape speed, has its velocity in other units.
bool is_implausibly_fast(const Orbit& orbit) {
  return orbit.escape_ratio() > 2.35 && std::abs(orbit.radial) < 0.4 * orbit.distance * orbit.speed;
}

/// By a body that is not much heavier than its primary, as a moon with heliocentric elements is.
/// That may well be meant.
bool is_captured(const Orbit& given, const Orbit& real) {
  const bool elsewhere = real.host.count == 1 && real.host.first != given.host.first;
  return real.host.mass < (elsewhere ? far_heavier : 0.5) * given.host.mass;
}

/// The margins pass heliocentric elements of comets, which differ a little from barycentric ones.
bool is_another_orbit(const Orbit& given, const Orbit& real) {
  return real.escape_ratio() > 1.05 || std::abs(real.e() - given.e()) > 0.3 ||
         real.host.mass > 1.9 * given.host.mass;
}

class PlacementCheck : public MemberCheck {
 public:
  explicit PlacementCheck(Definition& definition)
      : MemberCheck(definition),
        light_primaries_(definition, 0.5),
        other_orbits_(definition, 0.51) {}

  void examine(const Hierarchy& system, std::uint64_t /*member*/) override {
    if (!is_gravity(problem()) || problem().bodies == 1) {
      return;
    }
    if (system.massive().empty()) {
      light_primaries_.add(0, [&] {
        return fmt::format("no body has mass, so all move in straight lines; give {} its m",
                           name(0));
      });
    }
    for (const std::size_t body : system.massive()) {
      examine_primary(system, body);
    }
    system.for_each_orbit([&](const Orbit& orbit) { examine_orbit(system, orbit); });
  }

  void report(std::size_t members_examined) override {
    // A light primary spoils the orbits about it too.
    const std::string light = light_primaries_.warning(members_examined);
    warn(light.empty() ? other_orbits_.warning(members_examined) : light);
  }

 private:
  void examine_primary(const Hierarchy& system, std::size_t body) {
    const BodyRule& rule = definition().rule_of(body);
    if (rule.form != BodyRule::Form::elements || rule.primary < 0) {
      return;
    }
    const double primary_mass = system.mass(rule.primary);
    // gr acts on the first body's pairs, which is a reason to list a light body first.
    const bool meant = rule.names_primary || (problem().light_speed.hi > 0 && body == 1);
    if (primary_mass == 0) {
      light_primaries_.add(body, [&] {
        return fmt::format("{0} is placed around {1}, which has no mass; give {1} its m",
                           name(body), name(rule.primary));
      });
    } else if (!meant && rule.has(Field::v_inf) && system.before(body).mass > 1.05 * primary_mass) {
      light_primaries_.add(body, [&] {
        return fmt::format(
            "{} approaches {} alone, and shares its orbital motion; to aim at the centre of mass "
            "of the bodies before it, give around = \"inner\"",
            name(body), name(rule.primary));
      });
    } else if (!meant && !rule.has(Field::v_inf) &&
               system.mass(body) > far_heavier * primary_mass) {
      light_primaries_.add(body, [&] {
        return fmt::format(
            "{} is placed around the first body, {}, but has {:.3g} times its mass; check the "
            "masses and their unit, and list the heavy body first, or confirm it with 'around'",
            name(body), name(rule.primary), system.mass(body) / primary_mass);
      });
    }
  }

  void examine_orbit(const Hierarchy& system, const Orbit& real) {
    const std::size_t body = real.body.first;
    const BodyRule& rule = definition().rule_of(body);
    if (rule.form == BodyRule::Form::plummer ||
        std::ranges::count(definition().pairs, body, &Definition::Pair::primary) > 0) {
      return;
    }
    if (rule.primary == no_primary) {
      if (rule.form == BodyRule::Form::cartesian && is_implausibly_fast(real)) {
        other_orbits_.add(body, [&] { return describe_speed(real); });
      }
      return;
    }
    const Orbit given = system.between(system.single(body), rule.primary == inner_primary
                                                                ? system.before(body)
                                                                : system.single(rule.primary));
    if (given.host.mass == 0) {
      return;
    }
    if (rule.form == BodyRule::Form::offset) {
      // Outside its primary's Hill sphere, `around` only names the origin.
      if (is_implausibly_fast(given) && given.tightness() > real.tightness() / 2) {
        other_orbits_.add(body, [&] { return describe_speed(given); });
      }
    } else if (given.e() < 1 && !is_captured(given, real) && is_another_orbit(given, real)) {
      other_orbits_.add(body, [&] { return describe_elements(given, real); });
    }
  }

  std::string describe_speed(const Orbit& orbit) const {
    if (orbit.body.first == 0 && orbit.body.mass == 0) {
      return fmt::format("the first body, {}, has no mass, and is unbound from {}; give it its m",
                         name(0), name(orbit.host));
    }
    const std::string unit = unit_names(definition().plan.units).speed;
    return fmt::format(
        "{} starts unbound from {}, at {:.3g} times the escape speed; check the masses, and that "
        "the velocity is in {}. For a flyby, start it on its way in, or give q and e",
        name(orbit.lighter().heaviest), name(orbit.heavier()), orbit.escape_ratio(),
        unit.empty() ? "units that suit G" : unit);
  }

  std::string describe_elements(const Orbit& given, const Orbit& real) const {
    const std::string body = name(real.body.first);
    const std::string primary = name(given.host);
    const std::string outcome =
        real.bound() ? fmt::format("on an orbit of a = {:.3g}, e = {:.2f}", real.a(), real.e())
                     : std::string("unbound");
    if (!real.bound() && given.softening > given.distance) {
      return fmt::format(
          "{} starts unbound from {}, since its elements do not allow for softening = {:.3g}, "
          "which "
          "is more than their distance; lower the softening",
          body, primary, given.softening);
    }
    if (real.host.heaviest_mass > far_heavier * given.host.mass) {
      return fmt::format(
          "{0} is placed around {1}, but starts unbound from it, outside its Hill sphere, and "
          "moves "
          "about {2}; make the orbit smaller, check the mass of {1}, or change 'around'",
          body, primary, name(real.host.heaviest));
    }
    if (real.body.count > 1 && real.host.count == given.host.count) {
      return fmt::format(
          "the elements of {0} place it alone, not the centre of mass of {1}, so together they "
          "start {2} about {3}; give its companion as_pair = true",
          body, name(real.body), outcome, primary);
    }
    return fmt::format(
        "{} is placed around {} alone, but moves about {}, and starts {}; to circle them all, list "
        "it after them with around = \"inner\"",
        body, primary, name(real.host), outcome);
  }

  Tally light_primaries_;
  Tally other_orbits_;
};

}  // namespace

std::unique_ptr<MemberCheck> make_placement_check(Definition& definition) {
  return std::make_unique<PlacementCheck>(definition);
}

}  // namespace kickdrift
