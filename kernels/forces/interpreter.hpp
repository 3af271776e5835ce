#pragma once

// Runs a segment of the forces' tape. T may carry a tangent, which is where MEGNO's comes from.

#include "kernels/forces/spline.hpp"
#include "kernels/number/elementary.hpp"
#include "kernels/number/vec3.hpp"

namespace kickdrift::kernels {

/// A register has a column for each body that is taken at once. With one, each instruction would
/// wait for the last to reach memory.
template <class T>
inline constexpr int columns_of = Plain<T> && !Scalar<T> && Traits<T>::digits == 53 ? 2 : 1;

template <Opcode Op, class T>
KD_CALLED T elementary(const T a) {
  using L = LeadOf<T>;
  if constexpr (Op == Opcode::exp) {
    return exponential(a);
  } else if constexpr (Op == Opcode::log) {
    return select(lead(a) == L(0.0), T(-infinity), natural_log(a));
  } else if constexpr (Op == Opcode::atan) {
    return arctangent(a);
  } else if constexpr (Op == Opcode::rint) {
    const auto has_fraction = magnitude(lead(a)) < L(0.25 / epsilon<L>);
    return promote<T>(select(has_fraction, nearest_whole(lead(a)), lead(a)));
  } else {
    return Op == Opcode::sin ? turn_of(a).sine : turn_of(a).cosine;
  }
}

template <Opcode Op, int Columns, class T>
KD_FN void execute(T* registers, const double* splines, unsigned result, unsigned first,
                   unsigned second, unsigned third) {
  using L = LeadOf<T>;
  const auto in_column = [&](T* column) KD_INLINE_LAMBDA -> T {
    const auto at = [&](std::size_t number)
                        KD_INLINE_LAMBDA -> const T& { return column[number * columns_of<T>]; };
    const T& a = at(first);
    if constexpr (Op == Opcode::add) {
      return a + at(second);
    } else if constexpr (Op == Opcode::subtract) {
      return a - at(second);
    } else if constexpr (Op == Opcode::multiply) {
      return a * at(second);
    } else if constexpr (Op == Opcode::fused) {
      return fused(a, at(second), at(third));
    } else if constexpr (Op == Opcode::subtract_product) {
      return subtract_product(a, at(second), at(third));
    } else if constexpr (Op == Opcode::product_minus) {
      return fused(a, at(second), -at(third));
    } else if constexpr (Op == Opcode::negate) {
      return -a;
    } else if constexpr (Op == Opcode::inverse) {
      return inverse(a);
    } else if constexpr (Op == Opcode::root) {
      // Double-double and a tangent would divide by it.
      return Plain<T> ? root(a) : select(lead(a) == L(0.0), T(0.0), root(a));
    } else if constexpr (Op == Opcode::choose) {
      return select(lead(a) < L(0.0), at(second), select(L(0.0) <= lead(a), at(third), a));
    } else if constexpr (Op == Opcode::spline) {
      return spline_of(splines + third, a);
    } else {
      return elementary<Op>(a);
    }
  };
  T* const to = registers + std::size_t{result} * columns_of<T>;
  to[0] = in_column(registers);
  if constexpr (Columns == 2) {
    to[1] = in_column(registers + 1);
  }
}

#if defined(__CUDACC_RTC__)
// The kernel's own source has the tape and the terms as constants. Templates write them out: with
// loops to unroll, the compiler takes minutes and leaves the registers in memory.

template <int First, int End>
struct KnownSegment : Segment {};

template <int Columns, int First, int End, class T>
KD_FN void run_segment(const ForceProgram& forces, const KnownSegment<First, End>& /*segment*/,
                       T* registers) {
  if constexpr (End - First == 1) {
    constexpr Instruction i = known_tape[First];
    execute<i.opcode, 1>(registers, forces.splines, i.result, i.a, i.b, i.c);
  } else if constexpr (First < End) {
    run_segment<1>(forces, KnownSegment<First, (First + End) / 2>{}, registers);
    run_segment<1>(forces, KnownSegment<(First + End) / 2, End>{}, registers);
  }
}

KD_FN auto clock_of(const ForceProgram& /*forces*/) {
  return KnownSegment<known_clock.first, known_clock.end>{};
}

template <Part P, int Number = 0, class Visit>
KD_FN void each_term(const ForceProgram& forces, Visit visit) {
  if constexpr (Number < max_terms) {
    constexpr ForceTerm term = known_terms[Number];
    if constexpr (constexpr Segment part = term.parts[P]; part.is_on) {
      visit(Number, term, KnownSegment<part.first, part.end>{part});
    }
    each_term<P, Number + 1>(forces, visit);
  }
}
#else
template <int Columns, class T>
KD_CALLED void interpret(const Instruction* next, const Instruction* end, T* registers,
                         const double* splines) {
#define KD_CASE(name)                                                                            \
  case Opcode::name:                                                                             \
    execute<Opcode::name, Columns>(registers, splines, next->result, next->a, next->b, next->c); \
    break;
  for (; next != end; ++next) {
    switch (next->opcode) {
      KD_CASE(add)
      KD_CASE(subtract)
      KD_CASE(multiply)
      KD_CASE(fused)
      KD_CASE(subtract_product)
      KD_CASE(product_minus)
      KD_CASE(negate)
      KD_CASE(inverse)
      KD_CASE(root)
      KD_CASE(choose)
      KD_CASE(exp)
      KD_CASE(log)
      KD_CASE(sin)
      KD_CASE(cos)
      KD_CASE(atan)
      KD_CASE(rint)
      KD_CASE(spline)
      default:
        __builtin_unreachable();
    }
  }
#undef KD_CASE
}

template <int Columns, class T>
KD_FN void run_segment(const ForceProgram& forces, const Segment& segment, T* registers) {
  if (segment.first < segment.end) {
    interpret<Columns>(forces.tape + segment.first, forces.tape + segment.end, registers,
                       forces.splines);
  }
}

KD_FN const Segment& clock_of(const ForceProgram& forces) {
  return forces.clock;
}

/// Calls `visit(number, term, segment)` for each term that has the part.
template <Part P, class Visit>
KD_FN void each_term(const ForceProgram& forces, Visit visit) {
  KD_ROLLED
  for (int number = 0; number < forces.count; ++number) {
    if (const ForceTerm& term = forces.terms[number]; term.parts[P].is_on) {
      visit(number, term, term.parts[P]);
    }
  }
}
#endif

/// One column of the registers.
template <class T>
struct Column {
  T* first;

  KD_FN T& operator[](int number) const { return first[std::ptrdiff_t{number} * columns_of<T>]; }
  KD_FN T& operator[](Input input) const { return (*this)[static_cast<int>(input)]; }

  KD_FN void put(Input input, const Vec3<T>& a) const {
    const int x = static_cast<int>(input);
    (*this)[x] = a.x;
    (*this)[x + 1] = a.y;
    (*this)[x + 2] = a.z;
  }

  KD_FN Vec3<T> results(const Segment& s) const {
    return {(*this)[s.results[0]], (*this)[s.results[1]], (*this)[s.results[2]]};
  }
};

/// Into every column.
template <class T>
KD_FN void put_everywhere(T* registers, int number, const T& x) {
  KD_UNROLL
  for (int column = 0; column < columns_of<T>; ++column) {
    Column<T>{registers + column}[number] = x;
  }
}

template <class T>
KD_FN void put_everywhere(T* registers, Input input, const T& x) {
  put_everywhere(registers, static_cast<int>(input), x);
}

}  // namespace kickdrift::kernels
