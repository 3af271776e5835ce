#pragma once

#include <functional>
#include <span>
#include <string>

#include "sweep/definition.hpp"

namespace kickdrift {

/// Why a member, or one test particle of it, has no state.
struct Fault {
  enum class Cause {
    given,        ///< Constants and axes alone are to blame.
    drawn,        ///< A random value has a part in it.
    coincidence,  ///< Two bodies are at one point.
  };

  Cause cause = Cause::given;
  std::uint64_t member = 0;
  bool whole_member = true;
  Place place;
  std::string message;
};

using FaultListener = std::function<void(const Fault&)>;

/// `listener`, which may be empty, hears of every fault, from any of the threads.
Batch generate_members(const Definition& definition, std::span<const std::uint64_t> numbers,
                       const FaultListener& listener, int threads = 1);

}  // namespace kickdrift
