#pragma once

#include <string_view>

#include "input/body_source.hpp"

namespace kickdrift {

/// Reads any table of bodies, JPL's among them, and hands each body to `sink` in turn.
BodyTableReport read_body_table(std::string_view text, const Place& file,
                                const BodyTableOptions& options, UnitConversion& units,
                                const BodySink& sink);

}  // namespace kickdrift
