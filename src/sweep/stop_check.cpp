// Stops that are met before the first step.

#include <algorithm>
#include <cmath>

#include "components/component.hpp"
#include "core/own_settings.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

/// A map may well reach into its stop at one edge.
constexpr double notable_share = 0.25;

/// Of the pairs in a larger member, only an even sample is looked at.
constexpr std::size_t most_pairs = 20'000'000;

class StopCheck : public MemberCheck {
 public:
  explicit StopCheck(Definition& definition)
      : MemberCheck(definition), particles_(definition, notable_share) {}

  void examine(const Hierarchy& system, std::uint64_t member) override {
    stops_ = stops_of(problem(), system.members(), system.row());
    const bool paired = has_pair_stop(stops_);
    const bool may_escape = stops_.escape > 0 && !has_intruder(system);
    if (!paired && !may_escape) {
      return;
    }
    sources_.clear();
    for (std::size_t i = 0; paired && i < system.massive().size(); ++i) {
      sources_.push_back(party(system, system.massive()[i]));
    }
    const std::size_t stride = 1 + problem().bodies * sources_.size() / most_pairs;
    for (std::size_t body = 0; body < problem().bodies; ++body) {
      std::string cause = may_escape ? escape_of(system, body) : "";
      const bool goes_on = cause.empty() ? stops_.merge : stops_.remove;
      if (cause.empty() && paired && body % stride == 0) {
        cause = encounter_of(system, body);
      }
      if (cause.empty()) {
        continue;
      }
      if (system.mass(body) == 0) {
        particles_.add(body, [&] { return "a test particle stops at the start: " + cause; });
        continue;
      }
      if (stopped_members_++ == 0) {
        first_cause_ = cause + locate_member(definition(), member);
        first_goes_on_ = goes_on;
        first_place_ = definition().place_of(body);
      }
      return;
    }
  }

  void report(std::size_t members_examined) override {
    const double share =
        static_cast<double>(stopped_members_) / static_cast<double>(members_examined);
    if (share >= notable_share) {
      const char* ending = share == 1 ? "s" : "";
      warn(first_place_.say(
          "{} {} at the start: {}",
          share == 1 ? "every member" : fmt::format("about {:.0f}% of the members", 100 * share),
          first_goes_on_ ? fmt::format("stop{0} or lose{0} a body", ending)
                         : fmt::format("stop{}", ending),
          first_cause_));
    }
    warn(particles_.warning(members_examined));
  }

 private:
  struct Party {
    Group group;
    double radius = 0;
    double axis = 0;  ///< About the first body, for the Hill radius.
  };

  Party party(const Hierarchy& system, std::size_t body) const {
    Party one{system.single(body), system.radius(body)};
    if (stops_.encounter_hill > 0 && body > 0) {
      const Orbit orbit = system.between(one.group, system.single(0));
      one.axis = orbit.a() > 0 ? orbit.a() : orbit.distance;
    }
    return one;
  }

  /// Plainly so: a body on a circle will soon be moving outward.
  bool is_inbound(const Orbit& orbit) const {
    const double outward = problem().t_end.hi < problem().t_start.hi ? -orbit.radial : orbit.radial;
    return outward < -0.01 * orbit.distance * orbit.speed || orbit.speed == 0;
  }

  /// A distant mass draws the centre away from all bodies, but none escapes while it approaches.
  bool has_intruder(const Hierarchy& system) const {
    return std::ranges::any_of(system.paired_orbits(), [&](const Orbit& orbit) {
      return orbit.distance > stops_.escape && is_inbound(orbit) &&
             orbit.distance * orbit.lighter().mass > 0.1 * stops_.escape * system.whole().mass;
    });
  }

  std::string escape_of(const Hierarchy& system, std::size_t body) const {
    const double limit = stops_.escape;
    const bool alone = system.massive().empty();
    if (!alone && system.mass(body) > 0.999 * system.whole().mass) {
      return {};
    }
    const Orbit orbit = system.between(system.single(body), system.without(body));
    if (!(orbit.distance > limit) || is_inbound(orbit)) {
      return {};
    }
    return fmt::format(
        "{} is {:.3g} from {}, beyond escape = {:.6g}, and is not on its way in; "
        "raise stop.escape",
        name(body), orbit.distance, alone ? "the origin" : "the other bodies", limit);
  }

  std::string encounter_of(const Hierarchy& system, std::size_t body) const {
    const Stops& stops = stops_;
    const Party one = party(system, body);
    for (const Party& other : sources_) {
      const std::size_t partner = other.group.first;
      if (one.group.mass > 0 && partner >= body) {
        break;
      }
      const double gap = distance_between(one.group, other.group);
      const auto within = [&](const std::string& limit, const char* remedy) {
        return fmt::format("{} is {:.3g} from {}, within {}; {}", name(body), gap, name(partner),
                           limit, remedy);
      };
      if (gap < one.radius + other.radius) {
        return within(
            fmt::format("the sum of their radii, {:.3g}", one.radius + other.radius),
            stops.merge
                ? "they merge at once, so check that each radius is in the run's unit of length"
                : "a collision ends it, so check that each radius is in the run's unit of length");
      }
      if (gap < stops.encounter) {
        return within(fmt::format("encounter = {:.6g}", stops.encounter), "lower stop.encounter");
      }
      if (one.axis > 0 && other.axis > 0) {
        const double ratio = (one.group.mass + other.group.mass) / (3 * system.mass(0));
        const double scaled = gap / (stops.encounter_hill * (one.axis + other.axis) / 2);
        if (scaled * scaled * scaled < ratio) {
          return within(fmt::format("encounter_hill = {:.6g} mutual Hill radii, or {:.3g}",
                                    stops.encounter_hill, gap / scaled * std::cbrt(ratio)),
                        "lower stop.encounter_hill or, for a moon, give stop.encounter instead");
        }
      }
    }
    return {};
  }

  Stops stops_;
  Tally particles_;
  std::vector<Party> sources_;
  std::size_t stopped_members_ = 0;
  bool first_goes_on_ = false;
  std::string first_cause_;
  Place first_place_;
};

}  // namespace

std::unique_ptr<MemberCheck> make_stop_check(Definition& definition) {
  return std::make_unique<StopCheck>(definition);
}

}  // namespace kickdrift
