// The kepler split, `gr` and `encounter_hill` all depend on the order of the bodies.

#include <algorithm>
#include <optional>

#include "components/component.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

class OrderCheck : public MemberCheck {
 public:
  using MemberCheck::MemberCheck;

  void examine(const Hierarchy& system, std::uint64_t member) override {
    if (!is_gravity(problem())) {
      return;
    }
    if (about_center_.empty()) {
      examine_center(system, member);
    }
    if (about_order_.empty() && problem().split == Split::kepler) {
      examine_grazers(system);
      examine_order(system);
    }
    if (about_gr_.empty() && problem().light_speed.hi > 0) {
      examine_gr(system, member);
    }
  }

  void report(std::size_t /*members_examined*/) override {
    warn(about_center_.empty() ? about_order_ : about_center_);
    warn(about_gr_);
  }

 private:
  void examine_center(const Hierarchy& system, std::uint64_t member) {
    const Group& whole = system.whole();
    if (whole.heaviest_mass <= far_heavier * system.mass(0) || problem().bodies == 2) {
      return;
    }
    const char* user = problem().stops.encounter_hill > 0 ? "encounter_hill" : nullptr;
    system.for_each_orbit([&](const Orbit& orbit) {
      if (!orbit.bound() || orbit.heavier().heaviest != whole.heaviest) {
        return;
      }
      const std::size_t body = orbit.lighter().first;
      // A light pair with a heavy body far outside it is in the order of Jacobi coordinates.
      if (problem().split == Split::kepler && !system.is_jacobi_orbit(orbit)) {
        user = "the kepler split";
      } else if (user == nullptr && definition().plan.output.elements &&
                 definition().plan.primaries[body] == 0 &&
                 !definition().rule_of(body).names_primary) {
        user = "output.elements";
      }
    });
    if (user != nullptr) {
      about_center_ = definition().place_of(0).say(
          "{0} takes the first body, {1}, as the centre, but {2} is far heavier (m = {3:.3g} "
          "against "
          "{4:.3g}){5}; list {2} first",
          user, name(0), name(whole.heaviest), whole.heaviest_mass, system.mass(0),
          locate_member(definition(), member));
    }
  }

  void examine_order(const Hierarchy& system) {
    std::map<std::size_t, double> axes;
    std::map<std::size_t, double> pericentres;
    system.for_each_orbit([&](const Orbit& orbit) {
      if (orbit.body.mass > 0 && orbit.host.first == 0 && orbit.body.first > 0 && orbit.a() > 0) {
        axes[orbit.body.first] = orbit.a();
        pericentres[orbit.body.first] = orbit.pericentre();
      }
    });
    const auto inner = std::ranges::adjacent_find(axes, [&](const auto& one, const auto& next) {
      // Bodies that share an orbit may come in either order, as may those of a drawn ring.
      const bool together = &definition().rule_of(one.first) == &definition().rule_of(next.first);
      const bool dips_inside = pericentres[one.first] < pericentres[next.first] / 2;
      return !dips_inside && next.second * (together ? 3 : 1.05) < one.second;
    });
    if (inner != axes.end()) {
      const auto& [body, a] = *std::next(inner);
      about_order_ = definition().place_of(body).say(
          "{} (a = {:.3g}) comes after {} (a = {:.3g}); the kepler split is accurate only with the "
          "bodies listed from the inside out",
          name(body), a, name(inner->first), inner->second);
    }
  }

  /// A massless body that passes so near is given its own place by `inner_counts`.
  void examine_grazers(const Hierarchy& system) {
    const Group first = system.single(0);
    system.for_each_orbit([&](const Orbit& orbit) {
      const std::size_t body = orbit.body.first;
      if (orbit.body.mass == 0 || orbit.body.count > 1 || orbit.host.heaviest != 0 || body < 2) {
        return;
      }
      const Group inner = system.before(body);
      const double offset = distance_between(inner, first);
      const double q = system.between(orbit.body, first).pericentre();
      // The planets that shift the centre lie outside the pericentre, unlike a binary's stars.
      if (offset > q / 20 && offset * inner.mass > 2 * q * (inner.mass - first.mass)) {
        about_order_ = definition().place_of(body).say(
            "{0} passes {1:.3g} from {2}, but the kepler split makes it orbit a centre of mass "
            "{3:.3g} from there; "
            "list {0} right after {2}, or give it no mass",
            name(body), q, name(0), offset);
      }
    });
  }

  void examine_gr(const Hierarchy& system, std::uint64_t member) {
    // An orbit precesses by 6 pi mu / (c^2 p).
    double most_with_first = 0;
    double most = 0;
    std::optional<Orbit> strongest;
    system.for_each_orbit([&](const Orbit& orbit) {
      if (!orbit.bound() || orbit.body.first == orbit.host.first) {
        return;
      }
      const double precession = orbit.mu / orbit.softened(orbit.pericentre() * (1 + orbit.e()));
      if (orbit.body.heaviest == 0 || orbit.host.heaviest == 0) {
        most_with_first = std::max(most_with_first, precession);
      } else if (precession > most) {
        most = precession;
        strongest = orbit;
      }
    });
    if (strongest && most > most_with_first) {
      about_gr_ = definition().gr_place.say(
          "gr acts only on pairs that hold the first body, {0}, but the most relativistic pair is "
          "{1} and {2}{3}; list {1} first",
          name(0), name(strongest->heavier().heaviest), name(strongest->lighter().heaviest),
          locate_member(definition(), member));
    }
  }

  std::string about_center_;
  std::string about_order_;
  std::string about_gr_;
};

}  // namespace

std::unique_ptr<MemberCheck> make_order_check(Definition& definition) {
  return std::make_unique<OrderCheck>(definition);
}

}  // namespace kickdrift
