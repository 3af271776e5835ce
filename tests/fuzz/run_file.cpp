// The first line of an input is an override, and the rest a run file.

#include <algorithm>
#include <cstring>

#include "core/quad.hpp"
#include "harness.hpp"
#include "input/document.hpp"
#include "input/text.hpp"

namespace kickdrift::fuzz {
namespace {

/// A fuzzer must not open the paths that it invents, or spend its time on large valid sweeps.
bool is_contained(const Node& node) {
  const std::string& key = node.key;
  const bool sizes = key == "n" || key == "count" || key == "samples" || key == "order";
  return key != "bodies" && key != "table" && key != "from" && key != "track" &&
         !(sizes && parse_quad(node.text).value_or(0) > (key == "order" ? 8 : 20)) &&
         std::all_of(node.children.begin(), node.children.end(), is_contained);
}

bool same_bits(const std::vector<Wide>& a, const std::vector<Wide>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(Wide)) == 0;
}

void read_run_file(std::string_view input) {
  std::vector<std::string> overrides = {std::string(take_line(input))};
  std::erase(overrides, "");
  const std::string text(input);
  Sweep sweep;
  try {
    Node root = parse_toml(decode_text(text, {}).text, {});
    for (const std::string& assignment : overrides) {
      apply_override(root, assignment);
    }
    if (!is_contained(root)) {
      return;
    }
    sweep = Sweep::from_text(text, "run.toml", overrides);
  } catch (const InputError&) {
    return;
  }
  // What was accepted must be stored as a run file that gives the same members.
  const Sweep again = Sweep::from_text(sweep.plan().run_file, "stored.toml");
  if (!same_bits(end_members(sweep).members.position, end_members(again).members.position)) {
    std::abort();
  }
}

}  // namespace
}  // namespace kickdrift::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  kickdrift::fuzz::read_run_file({reinterpret_cast<const char*>(data), size});
  return 0;
}
