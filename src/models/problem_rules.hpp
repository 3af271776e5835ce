#pragma once

// The rules that run files and every back end hold a problem to.

#include <optional>
#include <string>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// Settings that mean nothing together, with the run-file key that is most to blame.
struct Conflict {
  std::string table;
  std::string key;
  std::string message;
  bool binds_reference = true;  ///< False where only the kernels cannot do it.
};

std::optional<Conflict> find_conflict(const Problem& problem);

/// Throws InputError for a conflict, or for members that do not fit the problem.
void check_input(const Problem& problem, const Members& members, bool is_reference = false);

bool has_pair_stop(const Stops& stops);

}  // namespace kickdrift
