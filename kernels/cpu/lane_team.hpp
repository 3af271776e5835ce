#pragma once

#include <utility>

#include "kernels/cpu/across_members.hpp"

namespace kickdrift::kernels {

/// A team of SIMD lanes that holds one member, a body in each lane. What belongs to the member
/// is the same in every lane. Bodies show each other values through a board of scalars.
template <class T>
struct LaneTeam : FeatureSet<with_everything> {
  using Number = T;
  using L = LeadOf<T>;
  using Word = typename L::Word;
  static constexpr bool skips_bodies = false;
  static constexpr int width = L::lanes;
  /// Words in the widest value that a body shows.
  static constexpr int board_width = 24;

  Member<T> member;
  Body<T>* pack;
  int packs;
  int count;
  int massive_count;
  int threads;
  const int* inner;  ///< Per body, padding included.
  /// Tables with a column for each word of a value and a row for each body.
  Word* board;
  Word* prefixes;
  std::size_t stride;

  KD_FN int bodies() const { return count; }
  KD_FN int massive() const { return massive_count; }

  template <class Visit>
  KD_FN void each(Visit visit) {
    for (int p = 0; p < packs; ++p) {
      visit(pack[p]);
    }
  }

  template <class Visit>
  KD_FN void each_beyond(int last_skipped, Visit visit) {
    each([&](Body<T>& b) { visit(b, L(last_skipped) < b.index); });
  }

  template <class Visit>
  KD_FN void at(int i, Visit visit) {
    visit(pack[i / width], pack[i / width].index == L(i));
  }

  template <class Get>
  KD_FN auto from(int i, Get get) {
    take_apart(get(pack[i / width]), board, [](const L& word, Word* place) { word.store(place); });
    return read<decltype(get(pack[0]))>(board, i % width);
  }

  template <class Op>
  KD_FN void interact(const Op& op, bool skip_first_pair) {
    show(massive(), [&](const Body<T>& b) { return op.source(b); });
    if (threads == 1) {
      sum_partners(op, skip_first_pair, 0, packs);
      return;
    }
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int p = 0; p < packs; p += packs_per_task) {
      sum_partners(op, skip_first_pair, p, p + packs_per_task < packs ? p + packs_per_task : packs);
    }
  }

  template <class Get, class Visit>
  KD_FN void look_back(Get get, Visit visit, int first_partner = 0) {
    using X = decltype(get(pack[0]));
    show(massive(), get);
    for (int p = 0; p < packs; ++p) {
      for (int j = first_partner; j < massive() && j < (p + 1) * width - 1; ++j) {
        visit(pack[p], read<X>(board, j), L(j) < pack[p].index && L(0.0) < pack[p].alive);
      }
    }
  }

  template <class Get, class Step, class Put>
  KD_FN auto scan(Get get, Step step, Put put) {
    using Entry = decltype(get(pack[0]));
    show(massive(), get);
    auto running = read<Entry>(board, 0).start();
    using X = decltype(running);
    for (int j = 1; j < massive(); ++j) {
      write_prefix(j, running);
      running = step(running, read<Entry>(board, j));
    }
    write_prefix(massive(), running);
    for (int p = 0; p < packs; ++p) {
      put(pack[p], prefix_of<X>(p), L(0.0) < pack[p].index);
    }
    return running;
  }

  template <class X, class Get, class Combine>
  KD_FN X fold(int first_count, X running, Get get, Combine combine) {
    show(first_count, get);
    for (int i = 0; i < first_count; ++i) {
      running = combine(running, read<decltype(get(pack[0]))>(board, i));
    }
    return running;
  }

  KD_FN bool any(const MaskOf<T>& mask) const {
    using kernels::any;
    return any(mask);
  }

  KD_FN MaskOf<T> anywhere(const MaskOf<T>& mask) const {
    return L(0.0) < L(any(mask) ? 1.0 : 0.0);
  }

  KD_FN bool should_return(const MaskOf<T>& trigger, bool out_of_steps) const {
    return out_of_steps || any(trigger);
  }

 private:
  static constexpr int packs_per_task = 4;

  /// Every X is a structure of nothing but L.
  template <class X>
  static constexpr int words = sizeof(X) / sizeof(L);

  template <class X>
  struct Parts {
    L word[words<X>];
  };

  /// Builds an X from `make(place)`, where the place is that of each word's column in `table`.
  template <class X, class Make>
  KD_FN X assemble(const Word* table, Make make) const {
    return [&]<std::size_t... K>(std::index_sequence<K...>) {
      return __builtin_bit_cast(X, Parts<X>{{make(table + K * stride)...}});
    }
    (std::make_index_sequence<words<X>>());
  }

  template <class X, class Take>
  KD_FN void take_apart(const X& x, Word* table, Take take) const {
    static_assert(sizeof(X) % sizeof(L) == 0 && words<X> <= board_width);
    const auto parts = __builtin_bit_cast(Parts<X>, x);
    [&]<std::size_t... K>(std::index_sequence<K...>) {
      (take(parts.word[K], table + K * stride), ...);
    }
    (std::make_index_sequence<words<X>>());
  }

  /// One row, in every lane.
  template <class X>
  KD_FN X read(const Word* table, int row) const {
    return assemble<X>(table, [row](const Word* column) { return L(column[row]); });
  }

  template <class X>
  KD_FN void write_prefix(int row, const X& x) {
    take_apart(x, prefixes, [row](const L& word, Word* column) { column[row] = word.first(); });
  }

  /// Each lane's own prefix. A massive body's is in the row of its own number.
  template <class X>
  KD_FN X prefix_of(int p) const {
    const int* row = inner + p * width;
    if (massive() == bodies() || (p + 1) * width <= massive()) {
      return assemble<X>(prefixes, [p](const Word* column) { return L::load(column + p * width); });
    }
    // Past the massive bodies `inner` only grows, so equal ends mean an equal pack.
    if (p * width >= massive() && row[0] == row[width - 1]) {
      return read<X>(prefixes, row[0]);
    }
    return assemble<X>(prefixes, [row](const Word* column) { return gather(column, row); });
  }

  KD_PASS static L gather(const Word* column, const int* row) {
    Word picked[width];
    for (int lane = 0; lane < width; ++lane) {
      picked[lane] = column[row[lane]];
    }
    return L::load(picked);
  }

  template <class Get>
  KD_FN void show(int first_count, Get get) {
    for (int p = 0; p * width < first_count; ++p) {
      take_apart(get(pack[p]), board + p * width,
                 [](const L& word, Word* place) { word.store(place); });
    }
  }

  template <class Op>
  KD_PASS void sum_partners(const Op& op, bool skip_first_pair, int begin, int end) {
    with_known_law<LaneTeam>(op, [&](const Op& known) KD_INLINE_LAMBDA {
      sum_range(known, skip_first_pair, begin, end);
    });
  }

  template <class Op>
  KD_FN void sum_range(const Op op, bool skip_first_pair, int begin, int end) {
    for (int p = begin; p < end; ++p) {
      const auto own = op.source(pack[p]);
      auto sum = op.zero();
      for (int j = 0; j < massive(); ++j) {
        const auto partner = read<std::remove_const_t<decltype(own)>>(board, j);
        const auto next = op.add(sum, op.link(own, partner), partner);
        if (j / width == p) {
          const L& index = pack[p].index;
          const auto skipped = j < 2 && skip_first_pair ? index < L(2.0) : index == L(j);
          sum = select(skipped, sum, next);
        } else {
          sum = next;
        }
      }
      op.put(pack[p], sum);
    }
  }
};

}  // namespace kickdrift::kernels
