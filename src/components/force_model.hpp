#pragma once

// All of a problem's forces together.

#include <array>
#include <span>

#include "components/force.hpp"
#include "formulas/tape.hpp"

namespace kickdrift::components {

struct BodyFacts {
  std::size_t number = 0;  ///< In `Force::source` and `on`.
  double radius = 0;
  std::array<double, kernels::max_body_numbers> own = {};
};

/// What forces may ask of one member, besides its masses and its state.
struct MemberFacts {
  std::vector<Wide> numbers;
  Wide softening = {};
  Wide start = {};  ///< The time at which the masses and radii hold.
  std::vector<BodyFacts> bodies = {};

  /// Of a symbol that needs no state.
  template <class Real>
  Real value_of(const Formula::Node& leaf, const BodyFacts& body, Real time) const {
    using formulas::Symbol;
    const int own = static_cast<int>(leaf.symbol) - static_cast<int>(Input::own);
    return leaf.symbol == Symbol::member_number ? widen<Real>(numbers[leaf.number])
           : leaf.symbol == Symbol::softening2  ? widen<Real>(softening) * widen<Real>(softening)
           : leaf.symbol == Symbol::start       ? widen<Real>(start)
           : leaf.reads(Input::t)               ? time
                                                : Real(body.own.at(own));
  }
};

/// `order` has the places in `members` of the bodies that are wanted; empty for all as they are.
MemberFacts facts_of(const Problem& problem, const Members& members, std::size_t member,
                     Wide delay = {}, std::span<const int> order = {});

bool is_among(const std::vector<BodyRange>& ranges, std::size_t body);

struct ForceModel {
  struct Entry {
    Term term;
    std::size_t force = 0;  ///< Its place in the problem.
    std::optional<std::size_t> source = {};
    std::vector<BodyRange> on = {};
    formulas::Listing kept = {};  ///< The energy, and then the momentum.
    formulas::Listing laws = {};  ///< The mass and the radius; zero for none.

    bool is_target(std::size_t body) const;
    bool is_source(std::size_t body) const;
  };

  std::vector<Entry> entries;
  formulas::Tape tape;
  kernels::ForceProgram program;  ///< It points into the tape.
  bool changes_masses = false;
  bool is_external = false;  ///< Some term is about the origin.

  /// Throws InputError past the kernels' limits.
  explicit ForceModel(const Problem& problem);
  ForceModel(const ForceModel&) = delete;

  bool has_drag() const { return program.drag_evaluations > 0; }
  /// As `BodyRecord::roles`.
  std::uint32_t roles_of(std::size_t body, bool has_mass) const;
  /// What a body's mass and radius have gained by that time.
  std::array<Quad, 2> changes_of(const MemberFacts& facts, std::size_t body, Quad time) const;
};

/// Why the force is incomplete, or at odds with the problem; empty if it is neither.
std::string flaw_of(const Force& force, const Problem& problem);

/// Each thread keeps the last that it made.
std::shared_ptr<const ForceModel> force_model(const Problem& problem);

/// The scheme's own, or 2 where a force depends on velocity and the scheme is not made of whole
/// leapfrog steps, drift first: only those have an error that the rest of the scheme cancels.
int order_with_forces(const Problem& problem);

/// Whether a force changes some body's mass or radius.
bool changes_bodies(const Problem& problem);

}  // namespace kickdrift::components
