#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kickdrift {

enum class HintScope { these_keys, whole_file };

/// What follows "unknown key 'x'": "; did you mean 'y'?" if one of `valid` has the same meaning or
/// nearly the same spelling, and otherwise a full stop. With `whole_file`, keys of the run file's
/// other tables are considered too.
std::string key_hint(std::string_view word, const std::vector<std::string>& valid, HintScope scope);

}  // namespace kickdrift
