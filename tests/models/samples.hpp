#pragma once

#include <gmock/gmock.h>

#include "backends/fixtures.hpp"
#include "core/quad.hpp"
#include "kickdrift/model.hpp"

namespace kickdrift::testing_backends {

inline double state_error(const States& a, const States& b) {
  return position_error(a, b) + velocity_error(a, b);
}

inline Outcomes run_on(const std::string& backend, const Case& c) {
  return integrate(*make_backend(backend), c.problem, c.members);
}

/// More members than a pack of doubles holds, each with its own start and step.
inline Case fanned_out(const Case& one) {
  Case c = subset(one, std::vector<std::size_t>(9, 0));
  for (std::size_t i = 0; i < c.members.count; ++i) {
    c.members.position[3 * i].hi += 0.0078125 * i;
    c.members.dt[i].hi *= 1 + 0.0625 * i;
  }
  return c;
}

/// The case under each kind of step that its model takes: stages, terms, and adaptive ones.
inline std::vector<Case> under_each_stepper(const Case& c) {
  std::vector<const char*> names = {"blanes-moan-4", "velocity-verlet", "multi-product-5"};
  if (find_model(c.problem.model).flows == 0) {
    names.insert(names.end(),
                 {"chin-4a", "chin-4a-prime", "takahashi-imada-processed", "nystrom-4"});
  }
  std::vector<Case> all;
  all.reserve(names.size() + 1);
  for (const char* name : names) {
    all.push_back(with_scheme(c, name));
  }
  if (find_model(c.problem.model).flows == 0) {
    all.push_back(with_scheme(c, "multi-product-8"));
    all.back().problem.tolerance = 1e-13;
  }
  return all;
}

/// Checks that `backend` gives the bits of the best SIMD target, also with MEGNO.
inline void expect_the_same_bits(const std::string& backend, const Case& one,
                                 const std::vector<Precision>& precisions) {
  for (Case c : under_each_stepper(fanned_out(one))) {
    SCOPED_TRACE(c.problem.model + " under " + c.problem.scheme.name);
    c.problem.stops.energy_error = c.problem.scheme.pre_stages.empty() ? 1e-3 : 0;
    for (const Precision precision : precisions) {
      c.problem.precision = precision;
      EXPECT_TRUE(same_bits(run_on(backend, c), run_on("cpu", c))) << static_cast<int>(precision);
    }
    c.problem.precision = Precision::double_;
    c.problem.megno = true;
    EXPECT_TRUE(same_bits(run_on(backend, c), run_on("cpu", c))) << "with MEGNO";
  }
}

/// Checks the cpu back end's states and errors against the reference's, to `bound`.
inline void expect_the_reference_result(const Case& one, double bound) {
  for (const Case& c : under_each_stepper(one)) {
    SCOPED_TRACE(c.problem.model + " under " + c.problem.scheme.name);
    const Outcomes found = run_on("cpu", c);
    const Outcomes expected = run_on("reference", c);
    // The two choose their own steps, a dozen or so.
    const double allowed = bound + 100 * c.problem.tolerance;
    EXPECT_LT(state_error(found.final_state, expected.final_state), allowed);
    // An energy can be a hundredth of its terms.
    EXPECT_NEAR(found.members[0].energy_error, expected.members[0].energy_error,
                100 * allowed + 1e-15 * expected.members[0].energy_error);
    const double spin = expected.members[0].angular_momentum_error;
    EXPECT_THAT(
        found.members[0].angular_momentum_error,
        ::testing::NanSensitiveDoubleNear(spin, 100 * allowed + 1e-15 * (spin > 0 ? spin : 0)));
  }
}

/// The back ends that must give the bits of the best SIMD target.
inline std::vector<std::string> twins() {
  std::vector<std::string> names = simd_targets();
  names.front() = "cuda";
  return names;
}

}  // namespace kickdrift::testing_backends
