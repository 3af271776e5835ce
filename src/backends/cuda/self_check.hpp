#pragma once

#include "backends/launcher.hpp"

namespace kickdrift::backends {

/// Takes copies of a few due members some steps further, on the host and by `on_device`. Throws
/// SelfCheckError if their bits differ.
void check_against_host(const Routine& routine, const Records& records, Launcher& host,
                        const std::function<void(const Routine&, Records&)>& on_device);

}  // namespace kickdrift::backends
