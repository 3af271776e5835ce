#pragma once

#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// Bodies in registers, their numbers fixed at compile time.
template <class T, int Bodies, int Massive>
struct FixedBodies {
  Body<T> body[Bodies];

  KD_FN static constexpr int bodies() { return Bodies; }
  KD_FN static constexpr int massive() { return Massive; }
};

/// Any number of bodies, in memory that the caller owns.
template <class T>
struct ListedBodies {
  Body<T>* body;
  int count;
  int massive_count;

  KD_FN int bodies() const { return count; }
  KD_FN int massive() const { return massive_count; }
};

/// A team of one: a GPU thread, or a CPU thread with a member in each lane. It takes each pair
/// once, in an order that still adds every body's partners in ascending order.
template <class T, class Storage, int F = with_everything>
struct SerialTeam : Storage, FeatureSet<F> {
  using Number = T;
  using Storage::bodies;
  using Storage::body;
  using Storage::massive;

  Member<T> member;

  // GCC unrolls a loop on request only if its bound is a plain variable.
  template <class Visit>
  KD_FN void each(Visit visit) {
    const int n = bodies();
    KD_UNROLL
    for (int i = 0; i < n; ++i) {
      visit(body[i]);
    }
  }

  template <class Visit>
  KD_FN void each_beyond(int last_skipped, Visit visit) {
    const int n = bodies();
    KD_UNROLL
    for (int i = 1; i < n; ++i) {
      if (i > last_skipped) {
        visit(body[i], Always{});
      }
    }
  }

  template <class Visit>
  KD_FN void at(int i, Visit visit) {
    visit(body[i], Always{});
  }

  template <class Get>
  KD_FN auto from(int i, Get get) {
    return get(body[i]);
  }

  template <class Op>
  KD_FN void interact(const Op& op, bool skip_first_pair) {
    with_known_law<SerialTeam>(
        op, [&](const Op& known) KD_INLINE_LAMBDA { sum_pairs(known, skip_first_pair); });
  }

  template <class Get, class Visit>
  KD_FN void look_back(Get get, Visit visit, int first_partner = 0) {
    const int n = bodies();
    KD_UNROLL
    for (int i = 1; i < n; ++i) {
      const int before = massive_before(i);
      KD_UNROLL
      for (int j = first_partner; j < before; ++j) {
        visit(body[i], get(body[j]), Always{});
      }
    }
  }

  template <class Get, class Step, class Put>
  KD_FN auto scan(Get get, Step step, Put put) {
    const int n = bodies();
    const int heavy = massive();
    auto running = get(body[0]).start();
    KD_UNROLL
    for (int j = 1; j <= heavy; ++j) {
      KD_UNROLL
      for (int p = heavy; p < n; ++p) {
        if (body[p].inner == j) {
          put(body[p], running, Always{});
        }
      }
      if (j < heavy) {
        const auto entry = get(body[j]);
        put(body[j], running, Always{});
        running = step(running, entry);
      }
    }
    return running;
  }

  template <class X, class Get, class Combine>
  KD_FN X fold(int count, X running, Get get, Combine combine) {
    const int n = bodies();
    KD_UNROLL
    for (int i = 0; i < n; ++i) {
      if (i < count) {
        running = combine(running, get(body[i]));
      }
    }
    return running;
  }

  KD_FN bool any(const MaskOf<T>& mask) const {
    using kernels::any;
    return any(mask);
  }

  KD_FN MaskOf<T> anywhere(const MaskOf<T>& mask) const { return mask; }

  KD_FN bool should_return(const MaskOf<T>& trigger, bool out_of_steps) const {
    if constexpr (Scalar<LeadOf<T>>) {
      return out_of_steps || trigger;
    } else {
      return out_of_steps ||
             (KD_SELDOM(any(trigger)) && any(trigger && LeadOf<T>(0.0) < member.live));
    }
  }

 private:
  KD_FN int massive_before(int i) const { return i < massive() ? i : massive(); }

  template <class Op>
  KD_FN void sum_pairs(const Op& op, bool skip_first_pair) {
    const int n = bodies();
    const int heavy = massive();
    KD_UNROLL
    for (int i = 0; i < n; ++i) {
      const auto own = op.source(body[i]);
      auto sum = op.zero();
      if (i != 1 || !skip_first_pair) {
        const int before = massive_before(i);
        KD_UNROLL
        for (int j = 0; j < before; ++j) {
          const auto partner = op.source(body[j]);
          const auto link = op.link(own, partner);
          sum = op.add(sum, link, partner);
          if (i < heavy) {
            op.put(body[j], op.add_reversed(op.get(body[j]), link, own));
          }
        }
      }
      op.put(body[i], sum);
    }
  }
};

}  // namespace kickdrift::kernels
