#pragma once

// A transit is a minimum of the distance from the first body on the sky, in front of it. The
// observer is at +z (Deck et al. 2014, ApJ 787, 132).

#include "kernels/observers/turning.hpp"

namespace kickdrift::kernels {

struct Transit {
  double time;
  double distance;
  double speed;

  KD_FN static Transit of(double time, double x, double y, double vx, double vy) {
    return {time, root(fused(x, x, y * y)), root(fused(vx, vx, vy * vy))};
  }
};

/// Returns whether that fills the ring, which the host must then empty.
template <class L>
KD_FN bool add_transit(const NoteLayout& layout, L* notes, int lane, const Transit& transit) {
  L& count = notes[layout.transits + 1];
  const auto place =
      static_cast<int>(static_cast<std::int64_t>(get_lane(count, lane)) % layout.ring_length);
  L* entry = notes + layout.transits + 2 + 3 * place;
  set_lane(entry[0], lane, transit.time);
  set_lane(entry[1], lane, transit.distance);
  set_lane(entry[2], lane, transit.speed);
  set_lane(count, lane, get_lane(count, lane) + 1);
  return place + 1 == layout.ring_length;
}

/// Whether the distance was falling is a note of its own. So no transit is missed or counted twice
/// where the samples of two steps, or the kernel and the host, differ a little. The notes are those
/// of the step's start until it `is_over`, since the host would look into all of it.
template <bool HasArcs, class L>
KD_CALLED void note_transits(const Sighting<L>& seen, const Passage<L>& p,
                             const MaskOf<L> is_over) {
  Notebook<L>& book = seen.book;
  const Quantity sky = Quantity::sky_distance();
  const auto counts = seen.counts && L(0.0) < book.transits && book.for_host < L(1.0);
  L& falls = book.notes[seen.layout.transits];
  const auto is_falling = sky.rate(p.after, p.span) < L(0.0);
  const auto was_falling = seen.layout.interpolates
                               ? L(0.0) < falls
                               : L(0.0) < falls || sky.rate(p.before, p.span) < L(0.0);
  const auto crosses = was_falling && !is_falling && L(0.0) < greater(p.before.q.z, p.after.q.z);
  const auto is_far = sweeps_far(p);
  seen.template locate<HasArcs>(
      sky, p, is_far, counts && (seen.can_defer ? crosses || is_far : crosses),
      [&](const MaskOf<L>& mask, const TurningPoint<L>& point) KD_INLINE_LAMBDA {
        const Phase<L>& s = point.state;
        const L is_found = select(mask && L(0.0) < s.q.z, L(1.0), L(0.0));
        const L time = seen.time_at(point.share);
        KD_ROLLED
        for (int lane = 0; lane < lanes_of<L>(); ++lane) {
          if (get_lane(is_found, lane) > 0 &&
              add_transit(
                  seen.layout, book.notes, lane,
                  Transit::of(get_lane(time, lane), get_lane(s.q.x, lane), get_lane(s.q.y, lane),
                              get_lane(s.v.x, lane), get_lane(s.v.y, lane)))) {
            set_lane(book.for_host, lane, 0.5);
          }
        }
      });
  falls = select(counts && is_over && book.for_host < L(1.0), select(is_falling, L(1.0), L(0.0)),
                 falls);
}

}  // namespace kickdrift::kernels
