#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kickdrift/run.hpp"

/// A back end's limits can depend on a member's values. A run is either refused before it starts,
/// or goes on to its end.
namespace kickdrift {

/// Member 0, then the shard's members: all of them where that is quick, else a spread.
std::vector<std::uint64_t> members_to_check(const SweepPlan& plan, Shard shard);

/// Throws InputError for the first of those members that is past the back end's limits.
void check_members(const Backend& backend, const Sweep& sweep,
                   std::span<const std::uint64_t> numbers);

struct AdmittedMembers {
  Members members;
  std::string warning;  ///< Empty if none was past the limits.
};

/// Those members, with no state for any that is past the limits, so that it ends as `non_finite`.
AdmittedMembers admit_members(const Backend& backend, const Sweep& sweep,
                              std::vector<std::uint64_t> numbers);

}  // namespace kickdrift
