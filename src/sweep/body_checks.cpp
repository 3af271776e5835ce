#include "sweep/body_checks.hpp"

#include <algorithm>
#include <cmath>

#include "core/quad.hpp"

namespace kickdrift {
namespace {

std::optional<BodyFlaw> find_orbit_flaw(const BodyRule& rule, const SlotValues& values) {
  const Wide e = values[rule.slots[Field::e]];
  const double excess = (e.hi - 1) + e.lo;
  const double a = values[rule.slots[Field::a]].hi;
  if (rule.has(Field::a) && excess == 0) {
    return BodyFlaw{"a parabola has no a; give its pericentre distance q", Field::a, Field::e};
  }
  if (a > 0 && excess > 0) {
    return BodyFlaw{"e > 1 is a hyperbola, which needs a < 0, or q in place of a", Field::a,
                    Field::e};
  }
  if (a < 0 && excess < 0) {
    return BodyFlaw{"a < 0 is a hyperbola, which needs e > 1", Field::a, Field::e};
  }
  if (rule.has(Field::period) && excess >= 0) {
    return BodyFlaw{"an orbit with e >= 1 has no period; give q", Field::e};
  }
  if (excess == 0 && values[rule.slots[Field::mean_anomaly]].hi != 0) {
    return BodyFlaw{"a parabola has no mean anomaly; give true_anomaly or time_since_peri",
                    Field::mean_anomaly, Field::e};
  }
  return std::nullopt;
}

}  // namespace

const char* range_flaw(Field field, double value) {
  if (!std::isfinite(value)) {
    return "it must be a finite number";
  }
  switch (field) {
    case Field::m:
      return value < 0 ? "a mass cannot be negative" : nullptr;
    case Field::radius:
      return value < 0 ? "a radius cannot be negative" : nullptr;
    case Field::e:
      return value < 0 ? "an eccentricity cannot be negative" : nullptr;
    case Field::a:
      return value == 0 ? "it cannot be zero" : nullptr;
    case Field::impact:
      return value < 0 ? "it cannot be negative; turn the orbit with inc = 180" : nullptr;
    case Field::v_inf:
      return value <= 0 ? "it must be above zero; for a parabola, give q and e = 1" : nullptr;
    case Field::distance:
    case Field::period:
    case Field::q:
    case Field::mu:
      return value <= 0 ? "it must be above zero" : nullptr;
    default:
      return nullptr;
  }
}

std::optional<BodyFlaw> find_flaw(const BodyRule& rule, const SlotValues& values) {
  for (const Field field : all_fields) {
    if (!rule.has(field)) {
      continue;
    }
    if (const char* reason = range_flaw(field, values[rule.slots[field]].hi)) {
      return BodyFlaw{reason, field};
    }
  }
  if (rule.form == BodyRule::Form::plummer && values[rule.slots[Field::a]].hi < 0) {
    return BodyFlaw{"it must be above zero", Field::a};
  }
  return rule.form == BodyRule::Form::elements ? find_orbit_flaw(rule, values) : std::nullopt;
}

std::optional<BodyPair> find_coincidence(std::span<const Wide> mass,
                                         std::span<const Wide> position) {
  const auto compare = [&](std::size_t a, std::size_t b) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Wide& p = position[3 * a + axis];
      const Wide& q = position[3 * b + axis];
      if (p != q) {
        return p.hi < q.hi || (p.hi == q.hi && p.lo < q.lo) ? -1 : 1;
      }
    }
    return 0;
  };
  const std::size_t bodies = mass.size();
  if (bodies <= 16) {  // The usual case, which should not allocate.
    for (std::size_t j = 1; j < bodies; ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        if ((mass[i].hi > 0 || mass[j].hi > 0) && compare(i, j) == 0) {
          return BodyPair{i, j};
        }
      }
    }
    return std::nullopt;
  }
  const auto before = [&](std::size_t a, std::size_t b) { return compare(a, b) < 0; };
  std::vector<std::size_t> massive;
  for (std::size_t i = 0; i < bodies; ++i) {
    if (mass[i].hi > 0) {
      massive.push_back(i);
    }
  }
  std::sort(massive.begin(), massive.end(), before);
  for (std::size_t i = 0; i < bodies; ++i) {
    const auto found = std::lower_bound(massive.begin(), massive.end(), i, before);
    if (found != massive.end() && *found != i && compare(*found, i) == 0) {
      return BodyPair{std::min(*found, i), std::max(*found, i)};
    }
  }
  return std::nullopt;
}

}  // namespace kickdrift
