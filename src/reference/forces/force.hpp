#pragma once

// A force of a run file's [[force]] list. One that has a potential gives only that, and its
// derivatives come from the chain rule, so that no formula is shared with the kernels.

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "reference/numbers.hpp"

namespace kickdrift::reference {

/// Per unit G m of the source, on a body at `r` from it.
template <class Real>
class ListedForce {
 public:
  virtual ~ListedForce() = default;

  virtual Real depth(const Vec<Real>& r) const = 0;  ///< Minus the potential.
  virtual Vec<Real> pull(const Vec<Real>& r) const = 0;
  virtual Vec<Real> pull_change(const Vec<Real>& r, const Vec<Real>& d) const = 0;
};

/// A value and its derivative.
template <class X>
struct Jet {
  X x;
  X dx = 0;

  template <class From>
  Jet(const From& value) : x(value) {}
  Jet(const X& value, const X& rate) : x(value), dx(rate) {}

  friend Jet operator+(const Jet& a, const Jet& b) { return {a.x + b.x, a.dx + b.dx}; }
  friend Jet operator-(const Jet& a, const Jet& b) { return {a.x - b.x, a.dx - b.dx}; }
  friend Jet operator*(const Jet& a, const Jet& b) { return {a.x * b.x, a.dx * b.x + a.x * b.dx}; }
  friend Jet operator/(const Jet& a, const Jet& b) {
    return {a.x / b.x, (a.dx - a.x / b.x * b.dx) / b.x};
  }
  friend Jet square_root(const Jet& a) {
    const X root = square_root(a.x);
    return {root, a.dx / (root + root)};
  }
};

/// `Potential` has `template <class X> static X depth(std::span<const Real> numbers, Vec<X> r)`.
template <class Real, class Potential>
class PotentialForce final : public ListedForce<Real> {
 public:
  explicit PotentialForce(std::vector<Real> numbers) : numbers_(std::move(numbers)) {}

  Real depth(const Vec<Real>& r) const override { return Potential::depth(std::span(numbers_), r); }
  Vec<Real> pull(const Vec<Real>& r) const override { return gradient(r); }
  Vec<Real> pull_change(const Vec<Real>& r, const Vec<Real>& d) const override {
    const auto [x, y, z] = gradient(Vec<Jet<Real>>{{r.x, d.x}, {r.y, d.y}, {r.z, d.z}});
    return {x.dx, y.dx, z.dx};
  }

 private:
  template <class X>
  Vec<X> gradient(const Vec<X>& r) const {
    const auto along = [&](X x, X y, X z) {
      return Potential::depth(std::span(numbers_), Vec<Jet<X>>{{r.x, x}, {r.y, y}, {r.z, z}}).dx;
    };
    return {along(1, 0, 0), along(0, 1, 0), along(0, 0, 1)};
  }

  std::vector<Real> numbers_;
};

template <class Real>
using ForceMaker = std::function<std::shared_ptr<ListedForce<Real>>(std::vector<Real>)>;

template <class Real>
std::map<std::string, ForceMaker<Real>>& force_makers() {
  static std::map<std::string, ForceMaker<Real>> makers;
  return makers;
}

/// Each force's file calls this once, to initialise a constant.
template <class Potential>
bool add_potential(const std::string& kind) {
  const auto add = [&]<class Real>(Real) {
    force_makers<Real>()[kind] = [](std::vector<Real> numbers) {
      return std::make_shared<PotentialForce<Real, Potential>>(std::move(numbers));
    };
  };
  add(0.0L);
  add(Quad{});
  return true;
}

}  // namespace kickdrift::reference
