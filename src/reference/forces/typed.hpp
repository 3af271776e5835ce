#pragma once

#include "reference/forces/force.hpp"

namespace kickdrift::reference {

/// Adds `field(body, r, v)`, about the source or else the origin.
template <class X, class FieldOf>
void add_typed(const Action<X>& f, FieldOf field) {
  if (f.listed.force.source) {
    f.from_source([&](std::size_t i, std::size_t j) {
      const Vec<X> a = field(i, f.now.q[i] - f.now.q[j], f.now.v[i] - f.now.v[j]);
      f.is("no_reaction") ? void(f.sum[i] += a) : f.exchange(i, j, a);
    });
    return;
  }
  for (std::size_t i = 0; i < f.sum.size(); ++i) {
    f.sum[i] += f.is_on(i) ? field(i, f.now.q[i], f.now.v[i]) : Vec<X>{};
  }
}

struct TypedPotential {
  template <class X>
  static void act(const Action<X>& f) {
    if (f.part == Part::pull) {
      add_typed(f, [&](std::size_t i, const Vec<X>& r, const Vec<X>& /*v*/) {
        return downhill(r, [&](const Vec<Jet<X>>& at) {
          return f.template value<Jet<X>>("formula", i, 0, at);
        });
      });
    }
  }
};

struct TypedAcceleration {
  template <class X>
  static void act(const Action<X>& f) {
    const bool is_drag = std::ranges::any_of(f.listed.force.values, [](const auto& entry) {
      return entry.second->reads(formulas::Input::vx, 3);
    });
    if (f.part == (is_drag ? Part::drag : Part::pull)) {
      add_typed(f, [&](std::size_t i, const Vec<X>& r, const Vec<X>& v) {
        return Vec<X>{f.value("ax", i, 0, r, v), f.value("ay", i, 0, r, v),
                      f.value("az", i, 0, r, v)};
      });
    }
  }
};

inline const bool has_potential = add_force<TypedPotential>("potential");
inline const bool has_acceleration = add_force<TypedAcceleration>("acceleration");

}  // namespace kickdrift::reference
