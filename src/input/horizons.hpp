#pragma once

#include <string_view>

#include "input/body_source.hpp"

namespace kickdrift {

bool is_horizons(std::string_view text);

BodyTableReport read_horizons(std::string_view text, const Place& file,
                              const BodyTableOptions& options, UnitConversion& units,
                              const BodySink& sink);

}  // namespace kickdrift
