#include "components/force_model.hpp"

#include <fmt/format.h>

#include <bit>

#include "components/component.hpp"
#include "formulas/derivatives.hpp"
#include "formulas/functions.hpp"
#include "formulas/parser.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::components {
namespace {

using formulas::Symbol;
using formulas::variable;

/// What a user's variable stands for. Elements are about the partner.
std::optional<Formula> meaning_of(Symbol symbol, const Formula& gravitational_constant) {
  const Vector r = Vector::of(Input::x);
  const Vector v = Vector::of(Input::vx);
  const Formula inverse_mu = formulas::inverse(variable(Input::mu) + variable(Input::partner_mu));
  const Vector h = cross(r, v);
  switch (symbol) {
    case Symbol::r:
      return norm(r);
    case Symbol::m:
      return variable(Input::mu) / gravitational_constant;
    case Symbol::a:
      return 1 / (2 / norm(r) - dot(v, v) * inverse_mu);
    case Symbol::e:
      return norm(inverse_mu * cross(v, h) - (1 / norm(r)) * r);
    case Symbol::inc:
      return formulas::call("degrees", {formulas::angle_of(norm(Vector{h.x, h.y, 0}), h.z)});
    default:
      return std::nullopt;
  }
}

Formula since_start(const std::optional<Formula>& law) {
  if (!law || !(*law)->reads(Input::t)) {
    return 0;
  }
  return *law - formulas::substitute(*law, [](Symbol symbol) {
    return symbol == formulas::symbol_of(Input::t) ? std::optional(variable(Symbol::start))
                                                   : std::nullopt;
  });
}

/// In the order of `kernels::Part`.
std::array<Vector, kernels::part_count> parts_of(const Term& term, const Formula& constant) {
  return {term.pull,
          formulas::change_along_dx(term.pull),
          term.drag,
          {term.keeps_energy ? term.energy : 0, 0, 0},
          {term.central, 0, 0},
          {constant * since_start(term.mass), since_start(term.radius), 0}};
}

std::vector<ForceModel::Entry> entries_of(const Problem& problem) {
  std::vector<ForceModel::Entry> entries;
  for (std::size_t place = 0; const Force& force : problem.forces) {
    const ForceTraits& traits = *find_force(force.kind).force;
    for (Term& term : traits.terms({force, problem.gravitational_constant})) {
      const bool has_source =
          term.partners == Partners::sources && term.roles == Term::Roles::as_given;
      const auto source = has_source ? std::optional(force.source.value_or(0)) : std::nullopt;
      term.partners = source == 0 ? Partners::first : term.partners;
      const formulas::Listing kept(
          {term.energy, term.momentum.x, term.momentum.y, term.momentum.z});
      const formulas::Listing laws({term.mass.value_or(0), term.radius.value_or(0)});
      entries.push_back({std::move(term), place, source, force.on, kept, laws});
    }
    ++place;
  }
  if (entries.size() > kernels::max_terms) {
    throw InputError(fmt::format("a run takes at most {} terms of forces; leave out the weakest",
                                 kernels::max_terms));
  }
  return entries;
}

}  // namespace

Term& Term::from_potential(const Formula& potential) {
  pull = formulas::gradient(-potential);
  energy = potential;
  keeps_energy = !potential->reads(Input::t);
  return *this;
}

Formula Given::value(const std::string& key, const Formula& fallback) const {
  const auto meaning = [&](Symbol symbol) { return meaning_of(symbol, gravitational_constant); };
  return has(key) ? formulas::substitute(force.values.at(key), meaning) : fallback;
}

Vector Given::vector(const std::string& key, const Vector& fallback) const {
  const bool is_given = has(key + "_x") || has(key + "_y") || has(key + "_z");
  return is_given ? Vector{value(key + "_x"), value(key + "_y"), value(key + "_z")} : fallback;
}

MemberFacts facts_of(const Problem& problem, const Members& members, std::size_t member, Wide delay,
                     std::span<const int> order) {
  const std::size_t each = members.force_numbers.size() / members.count;
  const std::size_t own = members.body_force_numbers.size() / (members.count * problem.bodies);
  const auto numbers = std::span(members.force_numbers).subspan(member * each, each);
  MemberFacts facts = {{numbers.begin(), numbers.end()},
                       members.softening.empty() ? Wide{} : members.softening[member],
                       to_wide(widen(problem.t_start) + widen(delay)),
                       std::vector<BodyFacts>(order.empty() ? problem.bodies : order.size())};
  for (std::size_t i = 0; i < facts.bodies.size(); ++i) {
    const std::size_t place = order.empty() ? i : order[i];
    const std::size_t at = member * problem.bodies + place;
    BodyFacts& body = facts.bodies[i];
    body.number = members.identity.empty() ? place : members.identity[at];
    body.radius = problem.stops.collision ? members.radius[at] : 0;
    std::ranges::copy(std::span(members.body_force_numbers).subspan(at * own, own),
                      body.own.begin());
  }
  return facts;
}

bool is_among(const std::vector<BodyRange>& ranges, std::size_t body) {
  return std::ranges::any_of(ranges, [&](BodyRange r) { return r.first <= body && body < r.end; });
}

bool ForceModel::Entry::is_target(std::size_t body) const {
  return term.roles == Term::Roles::reversed ||
         (body != source && (on.empty() || is_among(on, body)));
}

bool ForceModel::Entry::is_source(std::size_t body) const {
  return term.roles == Term::Roles::reversed
             ? is_among(on, body)
             : term.roles == Term::Roles::everyone || body == source;
}

ForceModel::ForceModel(const Problem& problem) : entries(entries_of(problem)) {
  std::vector<Vector> parts;
  formulas::Symbols uses = 0;
  for (const Entry& entry : entries) {
    for (const Vector& part : parts_of(entry.term, problem.gravitational_constant)) {
      uses |= parts.emplace_back(part).uses();
    }
    changes_masses = changes_masses || !parts.back().x->is(0.0);
    program.changes_radii = program.changes_radii || !parts.back().y->is(0.0);
  }
  tape = formulas::Tape(parts);
  bool only_inner_drag = true;
  for (auto segment = tape.segments.begin(); Entry & entry : entries) {
    Term& term = entry.term;
    kernels::ForceTerm& own = program.terms[program.count++] = {term.partners, term.reacts, {}};
    segment = std::ranges::copy_n(segment, kernels::part_count, own.parts).in;
    const bool acts = !term.pull.is_zero() || !term.drag.is_zero();
    program.has_pull = program.has_pull || !term.pull.is_zero();
    program.has_central = program.has_central || !term.central->is(0.0);
    program.moves_centre = program.moves_centre || (acts && !term.reacts);
    program.drag_evaluations |= term.drag.is_zero() ? 0 : 2;
    is_external = is_external || (acts && term.partners == Partners::origin);
    only_inner_drag = only_inner_drag && (term.drag.is_zero() || term.partners == Partners::inner);
    const bool has_radius =
        term.energy->reads(Input::radius) || term.energy->reads(Input::partner_radius);
    term.keeps_energy = !acts || (term.keeps_energy && !(has_radius && program.changes_radii));
    term.keeps_spin = !acts || term.keeps_spin;
  }
  program.clock = tape.clock;
  program.numbers = static_cast<int>(tape.numbers.roots.size());
  program.body_numbers =
      std::bit_width((uses & formulas::of_the_body) >> static_cast<int>(Input::own));
  program.needs_time = (uses & bits_of(Input::t)) != 0;
  program.changes_bodies = changes_masses || program.changes_radii;
  program.sees_jacobi = has_drag() && only_inner_drag && !program.has_central;
  program.tape_length = static_cast<int>(tape.instructions.size());
  program.spline_length = static_cast<int>(tape.splines.size());
  program.tape = tape.instructions.data();
  program.splines = tape.splines.data();
}

std::uint32_t ForceModel::roles_of(std::size_t body, bool has_mass) const {
  std::uint32_t roles = 0;
  for (int shift = 0; const Entry& entry : entries) {
    roles |= ((entry.is_target(body) ? 1U : 0U) | (has_mass && entry.is_source(body) ? 2U : 0U))
             << shift;
    shift += 2;
  }
  return roles;
}

std::array<Quad, 2> ForceModel::changes_of(const MemberFacts& facts, std::size_t body,
                                           Quad time) const {
  std::array<Quad, 2> sum = {};
  for (const Entry& entry : entries) {
    if ((entry.term.mass || entry.term.radius) && entry.is_target(facts.bodies[body].number)) {
      const auto at = [&](Quad when) {
        return entry.laws.evaluate<Quad>([&](const Formula::Node& leaf) {
          return facts.value_of(leaf, facts.bodies[body], when);
        });
      };
      const auto [now, start] = std::pair(at(time), at(widen(facts.start)));
      sum = {sum[0] + (now[0] - start[0]), sum[1] + (now[1] - start[1])};
    }
  }
  return sum;
}

std::string flaw_of(const Force& force, const Problem& problem) {
  const Component& kind = find_force(force.kind);
  std::string flaw = kind.force->flaw != nullptr ? kind.force->flaw(force, problem) : "";
  for (const Key& key : kind.keys) {
    const auto found = force.values.find(std::string(key.name));
    formulas::Symbols known = formulas::of_the_member | formulas::of_the_body;
    for (const std::string& name : key.force.variables) {
      known |= (*formulas::variable_named(name))->uses;
    }
    if (found == force.values.end() ? key.force.is_required : (found->second->uses & ~known) != 0) {
      flaw = fmt::format("it needs '{}', as a number or a formula in {}", key.name,
                         fmt::join(key.force.variables, ", "));
    }
  }
  return flaw.empty() ? flaw : fmt::format("this {} force cannot act: {}", force.kind, flaw);
}

std::shared_ptr<const ForceModel> force_model(const Problem& problem) {
  thread_local std::vector<Force> forces;
  thread_local Wide constant;
  thread_local std::shared_ptr<const ForceModel> model;
  if (!model || forces != problem.forces || constant != problem.gravitational_constant) {
    model = std::make_shared<ForceModel>(problem);
    forces = problem.forces;
    constant = problem.gravitational_constant;
  }
  return model;
}

int order_with_forces(const Problem& problem) {
  // Each drift is then the mean of the kicks beside it.
  const auto is_leapfrogs = [](const std::vector<Stage>& stages) {
    const auto length = [&](std::size_t i) {
      return i < stages.size() ? stages[i].coefficient.hi : 0;
    };
    bool is_so = stages.size() % 2 == 1;
    for (std::size_t i = 0; i < stages.size(); ++i) {
      is_so = is_so &&
              (i % 2 == 1 ? stages[i].kind == StageKind::kick && stages[i].gradient.hi == 0
                          : stages[i].kind == StageKind::drift &&
                                std::abs(length(i - 1) + length(i + 1) - 2 * length(i)) < 1e-14);
    }
    return is_so;
  };
  const Scheme& scheme = problem.scheme;
  const bool keeps_order =
      scheme.terms.empty()
          ? is_leapfrogs(scheme.stages) && scheme.pre_stages.empty()
          : std::ranges::all_of(scheme.terms, is_leapfrogs, &kickdrift::Term::stages);
  return keeps_order || !force_model(problem)->has_drag() ? scheme.order
                                                          : std::min(scheme.order, 2);
}

bool changes_bodies(const Problem& problem) {
  return !problem.forces.empty() && force_model(problem)->program.changes_bodies;
}

}  // namespace kickdrift::components
