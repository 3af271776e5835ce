#pragma once

// A number type of `Count` Highway vectors. Two at once hide the latency of long chains such
// as the Kepler drift; four overflow the registers. This header is compiled once per SIMD target,
// with that target's flags.

#include <hwy/highway.h>

#include "kernels/cpu/roots.hpp"
#include "kernels/number/scalar.hpp"

HWY_BEFORE_NAMESPACE();
namespace kickdrift::kernels {
// The target is part of every name, so the linker cannot mix up code for two processors.
inline namespace HWY_NAMESPACE {

// Spelt out, since the compiler takes twice as long over thousands of inlined loops.
#define KD_PART(number, ...)        \
  if constexpr ((number) < Count) { \
    constexpr int i = number;       \
    __VA_ARGS__;                    \
  }
#define KD_EACH_PART(...) KD_PART(0, __VA_ARGS__) KD_PART(1, __VA_ARGS__) static_assert(Count <= 2)

template <class W, int Count>
struct PackMask {
  mutable hn::Mask<hn::ScalableTag<W>> part[Count];

  friend KD_FN PackMask operator&&(PackMask a, const PackMask& b) {
    KD_EACH_PART(a.part[i] = hn::And(a.part[i], b.part[i]));
    return a;
  }
  friend KD_FN PackMask operator||(PackMask a, const PackMask& b) {
    KD_EACH_PART(a.part[i] = hn::Or(a.part[i], b.part[i]));
    return a;
  }
  friend KD_FN PackMask operator!(PackMask a) {
    KD_EACH_PART(a.part[i] = hn::Not(a.part[i]));
    return a;
  }
  friend KD_FN bool all(const PackMask& a) {
    auto every = a.part[0];
    KD_EACH_PART(every = hn::And(every, a.part[i]));
    return hn::AllTrue(hn::ScalableTag<W>(), every);
  }
  friend KD_FN bool any(const PackMask& a) {
    auto some = a.part[0];
    KD_EACH_PART(some = hn::Or(some, a.part[i]));
    return !hn::AllFalse(hn::ScalableTag<W>(), some);
  }
};

template <class W, int Count>
struct Pack {
  using Word = W;
  using Tag = hn::ScalableTag<W>;
  using Vector = hn::Vec<Tag>;
  using Mask = PackMask<W, Count>;
  static constexpr int lanes = Count * static_cast<int>(hn::MaxLanes(Tag()));

  /// Never changed through const. GCC 12 keeps a const structure on the stack, not in registers,
  /// unless it has a mutable member.
  mutable Vector part[Count];

  Pack() = default;
  KD_FN explicit Pack(double x) { KD_EACH_PART(part[i] = hn::Set(Tag(), static_cast<W>(x))); }

#define KD_PACK_FUNCTION(Result, name, parameters, expression) \
  friend KD_FN Result name parameters {                        \
    Result result;                                             \
    KD_EACH_PART(result.part[i] = (expression));               \
    return result;                                             \
  }
  KD_PACK_FUNCTION(Pack, operator-, (const Pack& a), hn::Neg(a.part[i]))
  KD_PACK_FUNCTION(Pack, operator+, (const Pack& a, const Pack& b), a.part[i] + b.part[i])
  KD_PACK_FUNCTION(Pack, operator-, (const Pack& a, const Pack& b), a.part[i] - b.part[i])
  KD_PACK_FUNCTION(Pack, operator*, (const Pack& a, const Pack& b), a.part[i] * b.part[i])
  KD_PACK_FUNCTION(Pack, operator/, (const Pack& a, const Pack& b), a.part[i] / b.part[i])
  KD_PACK_FUNCTION(Mask, operator<, (const Pack& a, const Pack& b), a.part[i] < b.part[i])
  KD_PACK_FUNCTION(Mask, operator<=, (const Pack& a, const Pack& b), a.part[i] <= b.part[i])
  KD_PACK_FUNCTION(Mask, operator==, (const Pack& a, const Pack& b), a.part[i] == b.part[i])
  KD_PACK_FUNCTION(Pack, root, (const Pack& a), hn::Sqrt(a.part[i]))
  KD_PACK_FUNCTION(Pack, root_beside_division, (const Pack& a), multiplied_root(a.part[i]))
  KD_PACK_FUNCTION(Pack, magnitude, (const Pack& a), hn::Abs(a.part[i]))
  KD_PACK_FUNCTION(Pack, fused, (const Pack& a, const Pack& b, const Pack& c),
                   hn::MulAdd(a.part[i], b.part[i], c.part[i]))
  KD_PACK_FUNCTION(Pack, subtract_product, (const Pack& a, const Pack& b, const Pack& c),
                   hn::NegMulAdd(a.part[i], b.part[i], c.part[i]))
  KD_PACK_FUNCTION(Pack, product_minus, (const Pack& a, const Pack& b, const Pack& c),
                   hn::MulSub(a.part[i], b.part[i], c.part[i]))
  KD_PACK_FUNCTION(Pack, select, (const Mask& mask, const Pack& yes, const Pack& no),
                   hn::IfThenElse(mask.part[i], yes.part[i], no.part[i]))
  KD_PACK_FUNCTION(Pack, fast_inverse_root, (const Pack& a), refined_inverse_root(a.part[i]))
#undef KD_PACK_FUNCTION

  friend KD_FN Binary<Pack> split_binary(const Pack& x) {
    constexpr int shift = sizeof(W) == 4 ? 23 : 52;
    constexpr double bias = sizeof(W) == 4 ? 127 : 1023;
    const hn::RebindToUnsigned<Tag> words;
    const Vector one = hn::Set(Tag(), W{1});
    const Vector infinite = hn::Set(Tag(), static_cast<W>(infinity));
    // An integer put into the low bits of 2^shift is converted by subtracting that again.
    const Vector big = hn::Set(Tag(), static_cast<W>(std::uint64_t{1} << shift));
    Binary<Pack> result;
    KD_EACH_PART({
      const Vector field = hn::BitCast(Tag(), hn::ShiftRight<shift>(hn::BitCast(words, x.part[i])));
      result.mantissa.part[i] = hn::Or(hn::AndNot(infinite, x.part[i]), one);
      result.exponent.part[i] = hn::Or(field, big) - (big + hn::Set(Tag(), static_cast<W>(bias)));
    });
    return result;
  }

  KD_FN static Pack load(const W* words) {
    Pack x;
    KD_EACH_PART(x.part[i] = hn::LoadU(Tag(), words + i * (lanes / Count)));
    return x;
  }

  KD_FN W first() const {
    return hn::GetLane(part[0]);
  }

  KD_FN void store(W* words) const {
    KD_EACH_PART(hn::StoreU(part[i], Tag(), words + i * (lanes / Count)));
  }

  friend KD_FN void set_lane(Pack& x, int lane, double value) {
    const auto word = static_cast<W>(value);
    __builtin_memcpy(reinterpret_cast<char*>(x.part) + lane * sizeof(W), &word, sizeof(W));
  }

  friend KD_FN double get_lane(const Pack& x, int lane) {
    W word;
    __builtin_memcpy(&word, reinterpret_cast<const char*>(x.part) + lane * sizeof(W), sizeof(W));
    return word;
  }
};

#undef KD_EACH_PART
#undef KD_PART

}  // namespace HWY_NAMESPACE
}  // namespace kickdrift::kernels
HWY_AFTER_NAMESPACE();
