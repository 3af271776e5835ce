#pragma once

// Softened Newtonian gravity, as sums over pairs in the form that a team's `interact` takes. `link`
// holds what a pair shares; swapping its bodies flips only signs, so taking it once or twice gives
// the same bits.

#include "kernels/forces/relativity.hpp"

namespace kickdrift::kernels {

template <class T>
struct PointMass {
  Vec3<T> x;
  ValueOf<T> mu;
  ValueOf<T> relativity;
};

/// The law of attraction: r w(s), with s^2 = |r|^2 + softening^2 and w = 1 / s^3 (Plummer 1911).
template <class T>
struct Law {
  using V = ValueOf<T>;

  V softening2;
  bool relativity;
  bool fast_math;

  struct Terms {
    Powers<T> inverse;
    Relativity<T> correction;  ///< Set only with relativity.
    T w;
  };

  KD_FN Terms at(const Vec3<T>& r, const PointMass<T>& own, const PointMass<T>& partner) const {
    const Powers<T> p = powers(norm2_plus(r, promote<T>(softening2)));
    if (relativity) {
      const auto correction =
          Relativity<T>::of(own.relativity + partner.relativity, own.mu + partner.mu, p);
      return {p, correction, p.third + correction.w};
    }
    return {p, {p.third}, p.third};
  }

  /// Minus the potential per unit mu: 1 / s.
  KD_FN T depth(const Terms& t) const {
    const Powers<T>& p = t.inverse;
    return relativity ? t.correction.plus_depth(p.first, p) : p.first;
  }

  /// -(dw/ds) / s = 3 / s^5
  KD_FN T steepness(const Terms& t) const {
    const T sum = V(3.0) * t.inverse.third;
    return t.inverse.second * (relativity ? t.correction.plus_steepness(sum) : sum);
  }

 private:
  KD_FN Powers<T> powers(const T& s2) const {
    if constexpr (Plain<T>) {
      if (fast_math) {
        const T y = fast_inverse_root(s2);
        return {s2 * y, y, y * y, y * y * y};
      }
    }
    return powers_from_square(s2);
  }
};

template <class T, class Team>
KD_FN Law<T> law_of(const Team& team, const Program& program) {
  const bool rare = Team::has_rare;
  if constexpr (Plain<T>) {
    return {lead(team.member.softening2), rare && program.relativity, rare && program.fast_math};
  } else {
    return {team.member.softening2, rare && program.relativity, false};
  }
}

/// The part of an interaction that adds mu_j times an antisymmetric vector into the field `Out`.
template <class T, Vec3<T> Body<T>::*Out>
struct VectorSum {
  KD_FN static Vec3<T> zero() { return Vec3<T>::zero(); }
  KD_FN static const Vec3<T>& get(const Body<T>& b) { return b.*Out; }
  KD_FN static void put(Body<T>& b, const Vec3<T>& sum) { b.*Out = sum; }

  struct Link {
    Vec3<T> direction;
    T w;
  };

  template <class Source>
  KD_FN static Vec3<T> add(const Vec3<T>& sum, const Link& link, const Source& partner) {
    return fused(partner.mu * link.w, link.direction, sum);
  }

  template <class Source>
  KD_FN static Vec3<T> add_reversed(const Vec3<T>& sum, const Link& link, const Source& partner) {
    return subtract_product(partner.mu * link.w, link.direction, sum);
  }
};

/// a_i = sum_j mu_j r w, with r = x_j - x_i.
template <class T, Vec3<T> Body<T>::*Position, Vec3<T> Body<T>::*Out>
struct Attraction : VectorSum<T, Out> {
  Law<T> law;

  KD_FN static PointMass<T> source(const Body<T>& b) { return {b.*Position, b.mu, b.relativity}; }

  KD_FN auto link(const PointMass<T>& own, const PointMass<T>& partner) const {
    const Vec3<T> r = partner.x - own.x;
    return typename Attraction::Link{r, law.at(r, own, partner).w};
  }
};

/// The same, and each body's tide: sum_j mu_j w, with or without the first body's term.
template <class T, Vec3<T> Body<T>::*Position, Vec3<T> Body<T>::*Out, bool CountsFirst>
struct TidalAttraction : Attraction<T, Position, Out> {
  using Pull = Attraction<T, Position, Out>;
  using Link = typename Pull::Link;

  struct Source : PointMass<T> {
    LeadOf<T> planet_mu;
  };

  KD_FN static Source source(const Body<T>& b) { return {Pull::source(b), b.planet_mu}; }

  struct Sum {
    Vec3<T> a;
    LeadOf<T> tide;

    friend KD_FN Sum select(const MaskOf<T>& mask, const Sum& yes, const Sum& no) {
      return {select(mask, yes.a, no.a), select(mask, yes.tide, no.tide)};
    }
  };

  /// Adding to a negative zero is exact, and so costs nothing.
  KD_FN static Sum zero() { return {Vec3<T>::zero(), LeadOf<T>(-0.0)}; }
  KD_FN static Sum get(const Body<T>& b) { return {b.*Out, b.tide}; }
  KD_FN static void put(Body<T>& b, const Sum& sum) {
    b.*Out = sum.a;
    b.tide = sum.tide;
  }

  /// One instruction either way, since the pull has the product with `mu` already.
  KD_FN static LeadOf<T> plus_tide(const LeadOf<T>& tide, const Link& link, const Source& partner) {
    if constexpr (CountsFirst) {
      return tide + lead(partner.mu * link.w);
    } else {
      return fused(partner.planet_mu, lead(link.w), tide);
    }
  }

  KD_FN static Sum add(const Sum& sum, const Link& link, const Source& partner) {
    return {Pull::add(sum.a, link, partner), plus_tide(sum.tide, link, partner)};
  }

  KD_FN static Sum add_reversed(const Sum& sum, const Link& link, const Source& partner) {
    return {Pull::add_reversed(sum.a, link, partner), plus_tide(sum.tide, link, partner)};
  }
};

template <class T>
struct DisplacedMass : PointMass<T> {
  Vec3<T> dx;
};

/// The change of a_i when every body moves by its dx: sum_j mu_j (d w - 3 (r . d) r / s^5), with
/// d = dx_j - dx_i. For dx = a it is half the force gradient of Chin (1997), for any masses.
template <class T, Vec3<T> Body<T>::*Position, Vec3<T> Body<T>::*Displacement,
          Vec3<T> Body<T>::*Out>
struct AttractionGradient : VectorSum<T, Out> {
  Law<T> law;

  KD_FN static DisplacedMass<T> source(const Body<T>& b) {
    return {{b.*Position, b.mu, b.relativity}, b.*Displacement};
  }

  KD_FN auto link(const DisplacedMass<T>& own, const DisplacedMass<T>& partner) const {
    const Vec3<T> r = partner.x - own.x;
    const Vec3<T> d = partner.dx - own.dx;
    const auto terms = law.at(r, own, partner);
    return typename AttractionGradient::Link{
        subtract_product(law.steepness(terms) * dot(r, d), r, terms.w * d), T(1.0)};
  }
};

/// Acceleration and potential at q plus the term's increment. The two parts are subtracted
/// separately, so a close pair far from the origin keeps the digits of its separation.
template <class T>
struct FineAttraction {
  Law<T> law;

  struct Link {
    Vec3<T> r;
    T w;
    T depth;
  };

  KD_FN static DisplacedMass<T> source(const Body<T>& b) {
    return {{b.q, b.mu, b.relativity}, b.term.q};
  }
  KD_FN static Field<T> zero() { return {Vec3<T>::zero(), T(0.0)}; }
  KD_FN static Field<T> get(const Body<T>& b) { return {b.a, b.depth}; }
  KD_FN static void put(Body<T>& b, const Field<T>& sum) {
    b.a = sum.a;
    b.depth = sum.depth;
  }

  KD_FN Link link(const DisplacedMass<T>& own, const DisplacedMass<T>& partner) const {
    const Vec3<T> r = (partner.x - own.x) + (partner.dx - own.dx);
    const auto terms = law.at(r, own, partner);
    return {r, terms.w, law.depth(terms)};
  }

  KD_FN static Field<T> add(const Field<T>& sum, const Link& link, const PointMass<T>& partner) {
    return {fused(partner.mu * link.w, link.r, sum.a), fused(partner.mu, link.depth, sum.depth)};
  }

  KD_FN static Field<T> add_reversed(const Field<T>& sum, const Link& link,
                                     const PointMass<T>& partner) {
    return {subtract_product(partner.mu * link.w, link.r, sum.a),
            fused(partner.mu, link.depth, sum.depth)};
  }
};

}  // namespace kickdrift::kernels
