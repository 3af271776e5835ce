#include "engine/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/quad.hpp"
#include "input/document.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift {
namespace {

struct Setting {
  std::string text;
  std::optional<Quad> number;

  /// 1, 1.0 and 1e0 are one value.
  bool same_as(const Setting& other) const {
    return number && other.number ? *number == *other.number : text == other.text;
  }
};

using Settings = std::map<std::string, Setting, std::less<>>;

void flatten(const Node& node, const std::string& key, Settings& settings) {
  if (node.kind == Node::Kind::table) {
    for (const Node& child : node.children) {
      flatten(child, key.empty() ? child.key : key + "." + child.key, settings);
    }
  } else if (node.kind == Node::Kind::array) {
    for (std::size_t i = 0; i < node.children.size(); ++i) {
      flatten(node.children[i], fmt::format("{}[{}]", key, i), settings);
    }
  } else if (node.kind == Node::Kind::string) {
    settings[key] = {fmt::format("\"{}\"", node.text), std::nullopt};
  } else {
    settings[key] = {node.text, parse_quad(node.text)};
  }
}

Settings settings_of(const std::string& run_file) {
  Settings settings;
  flatten(parse_toml(run_file, Place("the result's run_file")), "", settings);
  settings.erase("output.checkpoint_seconds");
  return settings;
}

/// Values that are not there, on either side, differ from nothing.
bool differ(std::span<const double> stored, std::span<const Wide> made) {
  constexpr double rounding = 1e-9;  // Far above what two machines' sines differ by.
  double largest = 0;
  double difference = 0;
  for (std::size_t i = 0; i < std::min(stored.size(), made.size()); ++i) {
    largest = std::fmax(largest, std::abs(made[i].hi));
    difference = std::fmax(difference, std::abs(made[i].hi - stored[i]));
  }
  return difference > rounding * largest;
}

}  // namespace

std::vector<Change> changes_between(const ResultHeader& before, const ResultHeader& after) {
  std::vector<Change> changes;
  if (before.run_file != after.run_file) {
    const Settings old_settings = settings_of(before.run_file);
    const Settings new_settings = settings_of(after.run_file);
    for (const auto& [key, value] : old_settings) {
      const auto now = new_settings.find(key);
      if (now == new_settings.end()) {
        changes.push_back({key, fmt::format("{} was {} and is now left out", key, value.text)});
      } else if (!now->second.same_as(value)) {
        changes.push_back(
            {key, fmt::format("{} was {} and is now {}", key, value.text, now->second.text)});
      }
    }
    for (const auto& [key, value] : new_settings) {
      if (!old_settings.contains(key)) {
        changes.push_back({key, fmt::format("{} was left out and is now {}", key, value.text)});
      }
    }
  }
  for (const InputFile& old_input : before.inputs) {
    for (const InputFile& input : after.inputs) {
      if (input.path == old_input.path && input.checksum != old_input.checksum) {
        changes.push_back({"", fmt::format("the table {} has changed", input.path)});
      }
    }
  }
  return changes;
}

void compare_axis_order(const std::vector<Axis>& before, const std::vector<Axis>& after,
                        std::vector<Change>& changes) {
  const auto same_key = [](const Axis& a, const Axis& b) { return a.key == b.key; };
  if (!std::equal(before.begin(), before.end(), after.begin(), after.end(), same_key) &&
      std::is_permutation(before.begin(), before.end(), after.begin(), after.end(), same_key)) {
    changes.push_back({"", "the axes of the sweep come in another order"});
  }
}

bool makes_other_members(const ResultReader& stored, const Sweep& sweep) {
  const Layout& layout = stored.layout();
  const SweepPlan& plan = sweep.plan();
  if (stored.header().sweep_members != plan.members || layout.bodies != plan.problem.bodies ||
      layout.snapshots != plan.output.snapshots) {
    return true;
  }
  constexpr std::uint64_t most_rows = 16;
  // Closest together at the start, since a run that was stopped early has only those.
  for (std::uint64_t row = 0, seen = 0; row < layout.rows && seen < most_rows;
       row = 2 * row + 1, ++seen) {
    const std::uint64_t number = stored.header().shard.member(row);
    const Members made = sweep.generate({&number, 1}).members;
    const auto differs = [&](const char* name, const std::vector<Wide>& values) {
      return differ(values_of<double>(stored.read(stored.column(name), 0, row, 1)), values);
    };
    if (differs("mass", made.mass) || differs("initial_position", made.position) ||
        differs("initial_velocity", made.velocity)) {
      return true;
    }
  }
  return false;
}

std::string describe(const std::vector<Change>& changes) {
  constexpr std::size_t most_shown = 5;
  std::string text;
  for (std::size_t i = 0; i < std::min(changes.size(), most_shown); ++i) {
    text += (i == 0 ? "" : "; ") + changes[i].description;
  }
  if (changes.size() > most_shown) {
    text += fmt::format("; and {} more", changes.size() - most_shown);
  }
  return text;
}

bool run_file_sets(const std::string& run_file, std::string_view key) {
  return settings_of(run_file).contains(key);
}

}  // namespace kickdrift
