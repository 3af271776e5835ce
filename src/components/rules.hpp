#pragma once

// Every refusal of a method, in one table. Run files, the C++ library and Python all pass through
// it.

#include <limits>

#include "components/component.hpp"

namespace kickdrift {

/// What a back end can do. It is refused any component that it does not name.
struct Capabilities {
  static constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

  std::string backend;
  std::vector<std::string> components;
  bool runs_kernels = false;  ///< Else it computes in more digits than any precision has.
  std::size_t most_coupled_bodies = unlimited;
  std::size_t most_operations = unlimited;  ///< In a step.
  /// A larger member must be cut into chunks, or have only the `large_components`.
  std::size_t most_block_bodies = unlimited;
  std::vector<std::string> large_components = {};
};

/// Members that have the same bodies with mass.
struct Extent {
  std::size_t massive = 0;
  std::size_t operations = 0;
};

/// As much as is known of a run.
struct RunFacts {
  const Problem& problem;
  const Capabilities* backend = nullptr;
  const Members* members = nullptr;
  const Extent* extent = nullptr;
};

struct Rule {
  const char* table;  ///< With `key`, the place in a run file that is most to blame.
  const char* key;
  const char* manual;                       ///< Its row in docs/limits.md, without the outer bars.
  std::string (*refusal)(const RunFacts&);  ///< Empty if it is kept, or cannot be judged yet.
};

std::span<const Rule> rules();

struct Conflict {
  const Rule* rule;
  std::string message;
};

std::optional<Conflict> find_conflict(const RunFacts& facts);

/// Throws InputError with the first conflict.
void check_rules(const RunFacts& facts);

}  // namespace kickdrift
