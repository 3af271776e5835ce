#pragma once

// What a force of a run file's [[force]] list gives the kernels:
//
//   static constexpr const char* kind = "...";
//   template <class T, class V>
//   KD_APART static Field<T> field(Numbers<T, V> numbers, const Situation<T>& body);
//
// The field is that on a body, per unit G m of the force's source, which feels the reaction. T may
// carry derivatives, which is where MEGNO's tangent and the force gradient come from.

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// A body relative to the source. `v` and `time` are set only if the description asks for them.
template <class T>
struct Situation {
  Vec3<T> r;
  Vec3<T> v;
  T time;
};

/// The force's numbers, in the order of its description's keys.
template <class T, class V>
struct Numbers {
  const V* first;

  KD_FN T operator[](int i) const { return promote<T>(first[i]); }
  KD_FN Vec3<T> vector(int i) const { return {(*this)[i], (*this)[i + 1], (*this)[i + 2]}; }
};

template <class... Forces>
struct ForceList {
  static constexpr int size = sizeof...(Forces);

  /// Calls `use` with the force at that place.
  template <class Use>
  KD_FN static void with([[maybe_unused]] int place, [[maybe_unused]] Use use) {
    [[maybe_unused]] int next = 0;
    ((place == next++ ? use(Forces{}) : void()), ...);
  }
};

}  // namespace kickdrift::kernels
