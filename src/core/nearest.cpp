#include "core/nearest.hpp"

#include <algorithm>
#include <cctype>
#include <limits>
#include <numeric>

namespace kickdrift {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i])) ==
           std::tolower(static_cast<unsigned char>(b[j]));
  };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> before_last = row;
  for (std::size_t i = 0; i < a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({last[j] + (same(i, j) ? 0 : 1), row[j] + 1, last[j + 1] + 1});
      if (i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j)) {
        row[j + 1] = std::min(row[j + 1], before_last[j - 1] + 1);
      }
    }
  }
  return row.back();
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest_word = 100;  // Bounds the work on a runaway line.
  std::string best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(word.substr(0, longest_word), candidate);
    if (distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string likely_meant(std::string_view word, const std::vector<std::string>& candidates) {
  std::string best = nearest(word, candidates);
  const std::size_t slips = word.size() < 3 ? 0 : word.size() < 7 ? 1 : 2;
  if (word.size() > best.size() + slips || edit_distance(word, best) > slips) {
    const auto longer = std::find_if(candidates.begin(), candidates.end(), [&](const auto& other) {
      return word.size() >= 3 && other.starts_with(word);
    });
    best = longer != candidates.end() ? *longer : "";
  }
  return best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string best = likely_meant(word, candidates);
  return best.empty() ? "." : "; did you mean '" + best + "'?";
}

}  // namespace kickdrift
