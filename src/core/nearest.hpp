#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kickdrift {

/// The letters to insert, delete, replace or swap to make one word the other, letter case aside.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// The candidate with the least edit distance from `word`; empty if none.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// The candidate that `word` could be a slip for, or the start of; empty if none.
std::string likely_meant(std::string_view word, const std::vector<std::string>& candidates);

/// Ends a sentence about an unknown word: "; did you mean 'x'?", or else a full stop.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace kickdrift
