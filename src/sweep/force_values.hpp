#pragma once

#include "components/component.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {

/// One number of a force, in any of its forms: a value like any other, a formula or a track. `name`
/// is that of its dataset if it varies. With `Scope::body` each body draws its own.
Formula read_force_value(RunFile& file, const Node& node, const components::Key& key,
                         const std::string& name, ValueReader::Scope scope);

/// Why a value is outside the range; null if it is not.
const char* range_flaw(components::Range range, double value);

}  // namespace kickdrift
