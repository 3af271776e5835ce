#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <vector>

#include "components/observers/least_separation.hpp"
#include "kickdrift/problem.hpp"

namespace kickdrift::backends {

/// The order in which the kernels hold a member's bodies: massive first, in the user's order, and
/// then massless, by `inner`.
struct Arrangement {
  std::vector<int> order;  ///< The user's number of the body in each place.
  std::vector<int> inner;  ///< Per place, as `inner_counts` gives it.
  int massive = 0;
  bool skips_first_pair = false;
  bool has_follower = false;  ///< Hybrid split: the last "massive" body is a massless one.

  int bodies() const { return static_cast<int>(order.size()); }

  friend bool operator==(const Arrangement&, const Arrangement&) = default;
};

/// Members that run together: their arrangements differ at most in the massless bodies' places.
struct Group {
  Arrangement arrangement;  ///< The first member's.
  std::vector<std::size_t> members;
  std::map<std::size_t, Arrangement> exceptions = {};  ///< By position in `members`.
  std::span<const Wide> delays = {};  ///< Of all members of the batch; empty if none starts late.

  const Arrangement& arrangement_of(std::size_t i) const {
    const auto found = exceptions.find(i);
    return found != exceptions.end() ? found->second : arrangement;
  }
};

/// Usually one group; more where a sweep takes a mass through zero.
std::vector<Group> group_members(const Problem& problem, const Members& members);

using components::watches_pairs;

inline double unit_roundoff(Precision precision) {
  return precision == Precision::single    ? 0x1p-24
         : precision == Precision::double_ ? 0x1p-53
                                           : 0x1p-104;
}

}  // namespace kickdrift::backends
