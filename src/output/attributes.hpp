#pragma once

// The attributes of a result, whether it is a file or in memory.

#include <variant>

#include "output/layout.hpp"

namespace kickdrift {

using Attribute = std::variant<std::string, std::vector<std::string>, std::int64_t, double,
                               std::vector<std::int8_t>>;
using Attributes = std::vector<std::pair<const char*, Attribute>>;

/// All but `sweep_axes`.
Attributes attributes_of(const ResultHeader& header);
Attributes attributes_of(const Column& column);
Attributes attributes_of(const Axis& axis, const UnitNames& units);
Attributes labels(const std::string& long_name, const std::string& units = {});

inline constexpr const char* primary_meaning =
    "index of the body's primary; -1 for none, -2 for all earlier bodies";

/// Of the axes' datasets. None is among `taken`.
std::vector<std::string> axis_names(std::span<const Axis> axes, std::set<std::string> taken);

}  // namespace kickdrift
