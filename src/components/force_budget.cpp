#include "components/force_budget.hpp"

namespace kickdrift::components {
namespace {

template <class Real, std::size_t N>
void put_input(std::array<Real, N>& inputs, Input first, const Triple<Real>& value) {
  std::copy_n(value.c, 3, &inputs.at(static_cast<int>(first)));
}

template <class Real, std::size_t N>
void put_input(std::array<Real, N>& inputs, Input input, Real value) {
  inputs.at(static_cast<int>(input)) = value;
}

}  // namespace

template <class Real>
auto Scene<Real>::inputs_of(int body, const Point<Real>& partner) const -> Inputs {
  const Point<Real>& own = system_.bodies[body];
  Inputs inputs = {};
  put_input(inputs, Input::t, time_);
  put_input(inputs, Input::x, own.q - partner.q);
  put_input(inputs, Input::vx, own.v - partner.v);
  put_input(inputs, Input::mu, own.mu);
  put_input(inputs, Input::partner_mu, partner.mu);
  put_input(inputs, Input::radius, Real(facts_.bodies[body].radius));
  std::ranges::copy(facts_.bodies[body].own, &inputs.at(static_cast<int>(Input::own)));
  return inputs;
}

template <class Real>
void Scene<Real>::add_newtonian_fields(int body, int partner, Inputs& inputs) const {
  for (const int i : {body, partner}) {
    Real depth = 0;
    Triple<Real> pull;
    for (int j = 0; j < system_.massive; ++j) {
      const Triple<Real> r = system_.bodies[j].q - system_.bodies[i].q;
      const Real part = j != i ? system_.bodies[j].mu / norm(r) : 0;
      depth += part;
      pull = j != i ? pull + part / dot(r, r) * r : pull;
    }
    put_input(inputs, i == body ? Input::depth : Input::partner_depth, depth);
    put_input(inputs, Input::gx, pull);
  }
  put_input(inputs, Input::ux, system_.bodies[body].v - system_.centre().v);
}

template <class Real>
auto Scene<Real>::situations(const ForceModel::Entry& entry, int body) const
    -> std::vector<Inputs> {
  const Partners partners = entry.term.partners;
  const std::size_t number = facts_.bodies[body].number;
  std::vector<Inputs> found;
  if (!entry.is_target(number)) {
    return found;
  }
  System<Real> inner;
  for (int j = 0; j < system_.massive && !(partners == Partners::earlier && j >= body); ++j) {
    if (partners == Partners::inner && facts_.bodies[j].number < number) {
      inner.bodies.push_back(system_.bodies[j]);
      ++inner.massive;
    } else if (partners != Partners::inner && j != body &&
               entry.is_source(facts_.bodies[j].number)) {
      Inputs& inputs = found.emplace_back(inputs_of(body, system_.bodies[j]));
      put_input(inputs, Input::partner_radius, Real(facts_.bodies[j].radius));
      if ((entry.term.drag.uses() & bits_of(Input::depth)) != 0) {
        add_newtonian_fields(body, j, inputs);
      }
    }
  }
  if (partners == Partners::origin || inner.massive > 0) {
    found = {inputs_of(body, inner.centre())};
  }
  return found;
}

template <class Real>
std::vector<Real> Scene<Real>::evaluate(const formulas::Listing& listing,
                                        const Inputs& inputs) const {
  return listing.evaluate<Real>([&](const Formula::Node& leaf) {
    const auto input = static_cast<std::size_t>(leaf.symbol);
    return input < inputs.size() ? inputs[input] : facts_.value_of(leaf, {}, time_);
  });
}

template <class Real>
Budget<Real> Scene<Real>::budget_of(int body) const {
  Budget<Real> sum = {.is_external = model_.is_external};
  for (const ForceModel::Entry& entry : model_.entries) {
    const Term& term = entry.term;
    const bool is_crowded = term.keeps_them_in_pairs && system_.massive > 2;
    for (const Inputs& inputs : situations(entry, body)) {
      const std::vector<Real> kept = evaluate(entry.kept, inputs);
      sum.energy += kept[0];
      // A partner that takes the opposite force takes the opposite momentum too.
      const Real* r = &inputs.at(static_cast<int>(Input::x));
      const Triple<Real> arm =
          term.reacts ? Triple<Real>{{r[0], r[1], r[2]}} : system_.bodies[body].q;
      sum.spin = sum.spin + cross(arm, Triple<Real>{{kept[1], kept[2], kept[3]}});
      sum.keeps_energy = sum.keeps_energy && term.keeps_energy && !is_crowded;
      sum.keeps_spin = sum.keeps_spin && term.keeps_spin && !is_crowded;
    }
  }
  return sum;
}

template <class Real>
Budget<Real> Scene<Real>::budget() const {
  Budget<Real> sum = {.is_external = model_.is_external};
  for (int i = 0; i < system_.massive; ++i) {
    const Budget<Real> own = budget_of(i);
    sum.energy += system_.bodies[i].mu * own.energy;
    sum.spin = sum.spin + system_.bodies[i].mu * own.spin;
    sum.keeps_energy = sum.keeps_energy && own.keeps_energy;
    sum.keeps_spin = sum.keeps_spin && own.keeps_spin;
  }
  return sum;
}

template class Scene<long double>;
#if defined(__SIZEOF_FLOAT128__)
template class Scene<Quad>;
#endif

}  // namespace kickdrift::components
