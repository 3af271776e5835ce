#include "backends/models.hpp"

#include "kernels/models/code.hpp"
#include "kickdrift/model.hpp"

namespace kickdrift::backends {

const kernels::ModelCode* code_of(const Problem& problem) {
  if (is_gravity(problem)) {
    return nullptr;
  }
  const kernels::ModelCode* built_in = kernels::find_built_in_code(problem.model);
  return built_in != nullptr ? built_in : find_model(problem.model).code;
}

int flow_count(const Problem& problem) {
  return is_gravity(problem) ? 0 : find_model(problem.model).flows;
}

void pack_model(const Origin& origin, MemberRecord& member) {
  const std::size_t count = origin.members.parameters.size() / origin.members.count;
  for (std::size_t i = 0; i < count; ++i) {
    member.model_parameters[i] =
        as_input(origin.members.parameters[origin.member * count + i], origin.problem.precision);
  }
  member.model_variant = code_of(origin.problem)->variant;
}

template <class Real>
Invariants<Real> model_invariants(const kernels::ModelCode& code, const MemberRecord& member,
                                  const Point<Real>& body, Wide elapsed) {
  using Fine = kernels::ModelCode::Real;
  const auto fine = [](const Triple<Real>& a) {
    return kernels::Vec3<Fine>{Fine::from(to_wide(a[0])), Fine::from(to_wide(a[1])),
                               Fine::from(to_wide(a[2]))};
  };
  kernels::Setting<Fine> setting = {.parameters = {},
                                    .time = Fine::from(member.epoch) + Fine::from(elapsed),
                                    .softening2 = Fine::from(member.softening2),
                                    .variant = code.variant};
  for (int i = 0; i < kernels::max_model_parameters; ++i) {
    setting.parameters[i] = Fine::from(member.model_parameters[i]);
  }
  const auto terms = code.energy(setting, {fine(body.q), fine(body.v)});
  const Real kinetic = widen<Real>({terms.kinetic.hi, terms.kinetic.lo});
  const Real potential = widen<Real>({terms.potential.hi, terms.potential.lo});
  const Real scale = absolute(kinetic) + absolute(potential);
  const Real conserved = code.is_central ? 1 : NAN;
  return {kinetic + potential, scale, conserved * cross(body.q, body.v),
          norm(body.q) * square_root(2 * scale)};
}

template Invariants<long double> model_invariants(const kernels::ModelCode&, const MemberRecord&,
                                                  const Point<long double>&, Wide);
#if defined(__SIZEOF_FLOAT128__)
template Invariants<Quad> model_invariants(const kernels::ModelCode&, const MemberRecord&,
                                           const Point<Quad>&, Wide);
#endif

}  // namespace kickdrift::backends
