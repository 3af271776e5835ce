// The values that are written as tables: grids, lists and distributions.

#include <algorithm>
#include <cmath>

#include "core/quad.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "sweep/values.hpp"

namespace kickdrift {

std::vector<Wide> ValueReader::read_pair(const Node& node) {
  if (node.kind != Node::Kind::array || node.children.size() != 2) {
    node.place.fail("{0} takes two numbers, as in {0} = [1, 2]", node.key);
  }
  return {read_constant(node.children[0]), read_constant(node.children[1])};
}

std::vector<Wide> ValueReader::read_grid(const Node& node) {
  const std::vector<Wide> ends = read_pair(*node.find("grid"));
  const std::int64_t last =
      as_whole(require_key(node, "a grid", "n"), 1, input_limits::axis_points) - 1;
  const bool logarithmic = flag_or(node, "log", false);
  if (logarithmic && !(ends[0].hi / ends[1].hi > 0 && ends[1].hi != 0)) {
    node.place.fail("a logarithmic grid needs ends of one sign, neither of them zero");
  }
  const Quad low = widen(ends[0]);
  const Quad high = widen(ends[1]);
  const double rounding = 1e-30 * std::max(std::abs(ends[0].hi), std::abs(ends[1].hi));
  std::vector<Wide> levels(last + 1, ends[1]);
  levels[0] = ends[0];
  for (std::int64_t i = 1; i < last; ++i) {
    if (logarithmic) {
      const auto ratio = static_cast<long double>(high / low);
      levels[i] = static_cast<double>(low * std::pow(ratio, static_cast<long double>(i) / last));
    } else {
      const Wide level = to_wide((low * (last - i) + high * i) / last);
      levels[i] = std::abs(level.hi) < rounding ? Wide() : level;
    }
  }
  return levels;
}

Slot ValueReader::read_axis(const Node& node, const std::string& key) {
  std::vector<Wide> levels;
  if (const Node* list = node.find("values")) {
    if (list->kind != Node::Kind::array || list->children.empty()) {
      list->place.fail("values takes a list of one number or more, as in values = [1, 2, 5]");
    }
    for (const Node& element : list->children) {
      levels.push_back(read_constant(element));
    }
  } else {
    levels = read_grid(node);
  }
  Axis axis{.key = key, .values = {}, .logarithmic = flag_or(node, "log", false)};
  axis.values.reserve(levels.size());
  for (const Wide& level : levels) {
    axis.values.push_back(level.hi);
  }
  const std::size_t number = add_axis(std::move(axis), node.order, node.place);
  return add_levels(key, number, std::move(levels), node.place);
}

Slot ValueReader::add_draw(Variable::Kind kind, std::vector<Wide> limits, const std::string& key,
                           Scope scope, const Place& place) {
  Variable variable;
  variable.kind = kind;
  variable.key = key;
  variable.place = place;
  variable.levels = std::move(limits);
  return add_variable(std::move(variable), Dependence::random, scope);
}

Slot ValueReader::read_form(const Node& node, const std::string& key, Scope scope) {
  const Words forms = {"grid", "values", "uniform", "log_uniform", "power", "normal", "rayleigh"};
  const Node* form = at_most_one(node, forms);
  if (form == nullptr) {
    Words keys = {"n", "log", "index"};
    keys.insert(keys.begin(), forms.begin(), forms.end());
    check_keys(node, "the value of " + key, keys);
    node.place.fail("the value of {} needs one of: {}", key, joined(forms));
  }
  check_keys(node, "the value of " + key,
             form->key == "grid"    ? Words{"grid", "n", "log"}
             : form->key == "power" ? Words{"power", "index"}
                                    : Words{form->key});
  if (form->key == "grid" || form->key == "values") {
    return read_axis(node, key);
  }
  using Kind = Variable::Kind;
  std::vector<Wide> levels =
      form->key == "rayleigh" ? std::vector{read_constant(*form)} : read_pair(*form);
  const double first = levels.front().hi;
  const double last = levels.back().hi;
  if (form->key == "normal" || form->key == "rayleigh") {
    if (last < 0) {
      form->place.fail("the sigma of {} is {}; it cannot be negative", key, last);
    }
    return add_draw(form->key == "normal" ? Kind::normal : Kind::rayleigh, levels, key, scope,
                    node.place);
  }
  if (first > last) {
    form->place.fail("the range of {} runs from {} down to {}; give the lower end first", key,
                     first, last);
  }
  Kind kind = form->key == "uniform" ? Kind::uniform : Kind::log_uniform;
  if (form->key == "power") {
    const double index = read_constant(require_key(node, "a power law", "index")).hi;
    if (first < 0 || (first == 0 && index <= -1)) {
      form->place.fail("a power law of index {} has no finite total from {}; start it above zero",
                       index, first);
    }
    kind = index == -1 ? Kind::log_uniform : Kind::power;
    levels.insert(levels.begin() + 1, index);
  } else if (kind == Kind::log_uniform && first <= 0) {
    form->place.fail("log_uniform needs ends above zero, but {} starts at {}", key, first);
  }
  return add_draw(kind, levels, key, scope, node.place);
}

}  // namespace kickdrift
