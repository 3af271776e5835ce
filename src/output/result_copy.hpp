#pragma once

#include <functional>
#include <span>

#include "output/result_writer.hpp"

namespace kickdrift {

/// Writes a new result whose rows come from each of `parts` in turn, and whose coordinates are
/// those of the first. Returns false if `cancel` stopped it.
bool copy_result(std::span<const PinnedPath> parts, const PinnedPath& path,
                 const ResultHeader& header, const Layout& layout,
                 const std::function<bool()>& cancel);

}  // namespace kickdrift
