#pragma once

#include "components/component.hpp"

namespace kickdrift::components {

Component megno();

/// The tangent vector's squared length, as the kernels measure it.
double tangent_norm2(const kernels::MemberRecord& member,
                     std::span<const kernels::BodyRecord> bodies);

}  // namespace kickdrift::components
