#pragma once

// The host's share of a model other than gravity.

#include "backends/packing.hpp"
#include "core/invariants.hpp"
#include "kickdrift/model.hpp"

namespace kickdrift::backends {

/// Null for gravity.
const kernels::ModelCode* code_of(const Problem& problem);

/// The model's exact flows; 0 for a potential and for gravity.
int flow_count(const Problem& problem);

void pack_model(const Origin& origin, MemberRecord& member);

/// Of a state `elapsed` after the start. The spin is NaN where the model does not conserve it.
template <class Real>
Invariants<Real> model_invariants(const kernels::ModelCode& code, const MemberRecord& member,
                                  const Point<Real>& body, Wide elapsed);

/// Whether the model should keep its energy over `elapsed`. A user's may depend on time.
template <class Real>
bool keeps_energy(const Problem& problem, const MemberRecord& member, const Point<Real>& body,
                  Wide elapsed) {
  const auto energy_at = [&](double time) {
    return model_invariants(*code_of(problem), member, body, time).energy;
  };
  return find_model(problem.model).code == nullptr ||
         energy_at(elapsed.hi) == energy_at(odd_share * elapsed.hi);
}

}  // namespace kickdrift::backends
