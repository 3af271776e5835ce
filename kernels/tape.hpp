#pragma once

// The forces that a run lists, as kernels take them: a tape of instructions on numbered registers.
// The first registers hold the inputs, and the next the member's numbers.

#include <cstdint>

#include "kernels/config.hpp"

namespace kickdrift::kernels {

inline constexpr int max_terms = 12;
inline constexpr int max_body_numbers = 6;
inline constexpr int max_registers = 192;

/// Of the operands a, b and c.
enum class Opcode : std::uint8_t {
  add,
  subtract,
  multiply,
  fused,             ///< a b + c
  subtract_product,  ///< c - a b
  product_minus,     ///< a b - c
  negate,
  inverse,
  root,
  choose,  ///< b where a < 0, c where a >= 0, and otherwise NaN.
  exp,
  log,
  sin,
  cos,
  atan,
  rint,
  spline,  ///< At a. It begins at `ForceProgram::splines[c]`.
};

/// Eight bytes, so that a device reads it at once.
struct alignas(8) Instruction {
  Opcode opcode = Opcode::add;
  std::uint8_t result = 0;
  std::uint8_t a = 0;
  std::uint8_t b = 0;
  std::uint32_t c = 0;
};

/// What a force may know of the body that it acts on, and of that body's partner.
enum class Input : std::uint8_t {
  t,
  x,  ///< Relative to the partner, as is the velocity.
  y,
  z,
  vx,
  vy,
  vz,
  dx,  ///< The displacement along which a gradient is taken.
  dy,
  dz,
  partner_mu,    ///< At this time, as are the radii.
  partner_gain,  ///< The part of that which has come since the start.
  partner_radius,
  partner_depth,  ///< Minus the Newtonian potential.
  gx,             ///< The partner's Newtonian acceleration.
  gy,
  gz,
  mu,
  radius,
  depth,
  ux,  ///< The velocity relative to the centre of mass of all.
  uy,
  uz,
  own,  ///< The first of the body's own numbers.
};

inline constexpr int input_count = static_cast<int>(Input::own) + max_body_numbers;

KD_FN constexpr std::uint32_t bits_of(Input first, int count = 1) {
  return ((1U << count) - 1) << static_cast<int>(first);
}

/// A stretch of the tape.
struct Segment {
  std::uint32_t inputs = 0;  ///< The `bits_of` those that it reads.
  std::uint16_t first = 0;
  std::uint16_t end = 0;
  std::uint8_t results[3] = {};
  bool is_on = false;

  KD_FN bool reads(Input input, int count = 1) const {
    return (inputs & bits_of(input, count)) != 0;
  }
};

/// What a term can work out for a body.
enum Part : std::uint8_t {
  pull_part,      ///< The acceleration that needs no velocity.
  gradient_part,  ///< Its change along dx.
  drag_part,      ///< The acceleration that does.
  energy_part,    ///< Per unit of the body's mass.
  central_part,   ///< What the first body's term adds to the mu of a Kepler drift.
  change_part,    ///< What its mu and its radius have gained since the start.
  part_count,
};

/// What a body's partners are.
enum class Partners : std::int8_t {
  origin,
  inner,    ///< The centre of mass of the bodies that the user lists before it.
  first,    ///< The first body, if that is a source.
  sources,  ///< Each of them.
  earlier,  ///< Each source before it, so that a pair is taken once.
};

struct ForceTerm {
  Partners partners = Partners::origin;
  bool reacts = false;  ///< The partner takes the opposite force.
  Segment parts[part_count];
};

struct ForceProgram {
  ForceTerm terms[max_terms];
  Segment clock;  ///< What depends on the time alone.
  int count = 0;
  int numbers = 0;
  int body_numbers = 0;
  int drag_evaluations = 0;  ///< In a kick, at most; 0 without drag.
  bool has_pull = false;
  bool needs_time = false;
  bool moves_centre = false;  ///< Momentum is not kept.
  bool changes_bodies = false;
  bool changes_radii = false;
  bool has_central = false;
  bool sees_jacobi = false;  ///< All drag has `inner` partners, and the state is relative to those.
  bool has_offsets = false;  ///< Positions have a second part, `seen_offset`.

  int tape_length = 0;
  int spline_length = 0;
  const Instruction* tape = nullptr;
  const double* splines = nullptr;
};

}  // namespace kickdrift::kernels
