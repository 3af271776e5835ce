#pragma once

// Small facts that the rules of run files and back ends share.

#include <array>
#include <string>
#include <string_view>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// The keys of a run file's [system] table, which a model's parameters join.
inline constexpr std::array system_keys = {"model", "units", "G",      "softening", "center",
                                           "gr",    "c",     "bodies", "epoch"};

/// Whether the model has point masses, and so a use for a softening length.
inline bool takes_softening(std::string_view model) {
  return model == "gravity" || model == "kepler" || model == "restricted-three-body";
}

/// Throws InputError unless `condition` holds.
void require(bool condition, const std::string& message);

/// Whether the scheme needs nothing but the flows of two parts.
bool is_plain(const Scheme& scheme);

}  // namespace kickdrift
