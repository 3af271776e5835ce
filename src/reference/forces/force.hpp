#pragma once

// A force of a run file's [[force]] list, over the whole system. It shares with the kernels only
// the user's own formulas, and its derivatives come from the chain rule.

#include <map>
#include <string>

#include "components/force_model.hpp"
#include "reference/jet.hpp"

namespace kickdrift::reference {

/// What is asked of a force.
enum class Part {
  pull,     ///< The acceleration that needs no velocity.
  drag,     ///< The rest.
  central,  ///< In x: what it adds to the mu of each body's Kepler drift about the first.
  change,   ///< In x and y: the G m and the radius that it prescribes for the time.
};

struct ListedForce {
  Force force;
  std::map<std::string, formulas::Listing> values = {};

  explicit ListedForce(Force given) : force(std::move(given)) {
    for (const auto& [key, value] : force.values) {
      values[key] = formulas::Listing({value});
    }
  }
};

/// A member at one time. X is a real type, or a jet of one.
template <class X>
struct Instant {
  const components::MemberFacts& facts;
  X g;
  X t;
  std::vector<X> mu;
  std::vector<X> gain;  ///< The part of that which has come since the start.
  std::vector<X> radius;
  Field<X> q = {};
  Field<X> v = {};

  bool has_mass(std::size_t i) const { return X(0) < mu[i] - gain[i]; }
  std::size_t number(std::size_t i) const { return facts.bodies[i].number; }
};

/// One force at one instant.
template <class X>
struct Action {
  const ListedForce& listed;
  const Instant<X>& now;
  Part part;
  Field<X>& sum;

  bool has(const std::string& key) const { return listed.values.contains(key); }
  bool is(const std::string& option) const { return listed.force.options.contains(option); }

  /// For body i, at r and v from a partner with which it has the parameter `mu`.
  template <class Y = X>
  Y value(const std::string& key, std::size_t i, const std::type_identity_t<Y>& fallback = 0,
          const Vec<Y>& r = {}, const Vec<X>& v = {}, const X& mu = 0) const {
    const auto leaf = [&](const Formula::Node& node) -> Y {
      const Vec<Y> velocity = {v.x, v.y, v.z};
      const int input = static_cast<int>(node.symbol);
      if (input < 7) {
        return std::array<Y, 7>{now.t, r.x, r.y, r.z, v.x, v.y, v.z}[input];
      }
      return node.symbol == formulas::Symbol::m ? Y(now.mu[i] / now.g)
             : node.symbol >= formulas::Symbol::r
                 ? element(node.symbol, r, velocity, Y(mu))
                 : Y(now.facts.template value_of<Quad>(node, now.facts.bodies[i], 0));
    };
    return has(key) ? listed.values.at(key).template evaluate<Y>(leaf)[0] : fallback;
  }

  Vec<X> vector(const std::string& key, std::size_t i, const Vec<X>& fallback = {}) const {
    return has(key + "_x") || has(key + "_y") || has(key + "_z")
               ? Vec<X>{value(key + "_x", i), value(key + "_y", i), value(key + "_z", i)}
               : fallback;
  }

  bool is_on(std::size_t i) const {
    return listed.force.on.empty() || components::is_among(listed.force.on, now.number(i));
  }

  /// Calls `visit(i, j)` for each body i that it is on, where j is the source and has mass.
  template <class Visit>
  void from_source(Visit visit) const {
    for (std::size_t j = 0; j < sum.size(); ++j) {
      const bool is_source = now.number(j) == listed.force.source.value_or(0) && now.has_mass(j);
      for (std::size_t i = 0; is_source && i < sum.size(); ++i) {
        if (i != j && is_on(i)) {
          visit(i, j);
        }
      }
    }
  }

  /// Gives body i the acceleration, and body j the opposite force.
  void exchange(std::size_t i, std::size_t j, const Vec<X>& acceleration) const {
    sum[i] += acceleration;
    if (now.has_mass(i)) {
      sum[j] -= now.mu[i] / now.mu[j] * acceleration;
    }
  }

 private:
  template <class Y>
  static Y element(formulas::Symbol symbol, const Vec<Y>& r, const Vec<Y>& v, const Y& mu) {
    const Vec<Y> h = cross(r, v);
    switch (symbol) {
      case formulas::Symbol::r:
        return norm(r);
      case formulas::Symbol::a:
        return mu * norm(r) / (Y(2) * mu - norm(r) * dot(v, v));
      case formulas::Symbol::e:
        return norm((dot(v, v) - mu / norm(r)) * r - dot(r, v) * v) / mu;
      default:
        return Y(720) / Y(two_pi<Quad>()) * arctangent(norm(Vec<Y>{h.x, h.y, 0}) / (norm(h) + h.z));
    }
  }
};

template <class X>
std::map<std::string, void (*)(const Action<X>&)>& force_table() {
  static std::map<std::string, void (*)(const Action<X>&)> table;
  return table;
}

/// Each force's file calls this once, to initialise a constant.
template <class Kind>
bool add_force(const std::string& kind) {
  [&]<class... X>(X...) { ((force_table<X>()[kind] = Kind::template act<X>), ...); }(
      0.0L, Quad{}, Jet<long double>(0), Jet<Quad>(0));
  return true;
}

}  // namespace kickdrift::reference
