#pragma once

// What a run checks and tells its caller, wherever its result goes.

#include "engine/backend_choice.hpp"
#include "engine/shared_status.hpp"

namespace kickdrift {

void check_request(const SweepPlan& plan, const RunOptions& options);
/// Does nothing if it is empty.
void warn(const RunOptions& options, const std::string& warning);
/// Also gives the warnings that the run file earns.
RunPreview outline(const SweepPlan& plan, const RunOptions& options, const BackendChoice& choice,
                   const Hardware& hardware);
/// `pending` of the members were left at the start.
RunProgress progress_of(const Work& work, std::uint64_t members, std::uint64_t pending,
                        double seconds);

}  // namespace kickdrift
