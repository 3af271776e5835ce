#include "engine/preview.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/destination.hpp"

namespace kickdrift {

void check_request(const SweepPlan& plan, const RunOptions& options) {
  if (options.shard.index >= options.shard.count) {
    throw InputError(
        fmt::format("there is no shard {0}/{1}: shards count from 0, so I must be "
                    "less than N in I/N",
                    options.shard.index, options.shard.count));
  }
  for (const std::string& name : plan.body_names) {
    if (const std::size_t at = name.find('\0'); at != std::string::npos) {
      throw InputError(fmt::format(
          "a body's name has a null character after '{}', which HDF5 cannot store. Remove it",
          name.substr(0, at)));
    }
  }
}

void warn(const RunOptions& options, const std::string& warning) {
  if (options.on_warning && !warning.empty()) {
    options.on_warning(warning);
  }
}

RunPreview outline(const SweepPlan& plan, const RunOptions& options, const BackendChoice& choice,
                   const Hardware& hardware) {
  for (const std::string& warning : plan.warnings) {
    warn(options, warning);
  }
  const Layout layout = layout_for(plan, options.shard);
  RunPreview preview{hardware.backend,
                     hardware.device,
                     choice.reason,
                     layout.rows,
                     result_bytes(plan, options.shard),
                     {},
                     {}};
  for (const Column& column : layout.columns) {
    preview.datasets.push_back(column.name);
    if (!column.key.empty() && column.key != column.name) {
      warn(options, fmt::format("'{}' cannot be the name of its dataset, so it is stored as '{}'",
                                column.key, column.name));
    }
  }
  return preview;
}

RunProgress progress_of(const Work& work, std::uint64_t members, std::uint64_t pending,
                        double seconds) {
  const double left =
      std::max(0.0, static_cast<double>(pending) - work.members_advanced - work.members_restored);
  return {members, static_cast<double>(members) - left, work.member_steps, seconds,
          work.members_advanced > 0 ? seconds * left / work.members_advanced : NAN};
}

}  // namespace kickdrift
