#pragma once

#include <string_view>
#include <vector>

#include "input/heading.hpp"
#include "input/place.hpp"

namespace kickdrift {

/// Astropy's Enhanced CSV, whose opening comments describe the columns in YAML.
bool is_ecsv(std::string_view text);

/// Empty if `text`, the comments, has no units. Throws InputError if the description is not YAML.
std::vector<Heading> ecsv_columns(std::string_view text, const Place& file);

}  // namespace kickdrift
