#include "sweep/values.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/nearest.hpp"
#include "core/quad.hpp"
#include "input/expression.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "input/units.hpp"
#include "sweep/value_hints.hpp"

namespace kickdrift {
namespace {

std::string value_subject(const Node& node, const std::string& key) {
  return !key.empty() ? key : !node.key.empty() ? node.key : "this value";
}

std::uint64_t with_axis(std::uint64_t members, std::uint64_t points, const Place& place) {
  if (points > input_limits::members / members) {
    place.fail(
        "with this axis the sweep has more than the limit of {} members; use fewer points, "
        "or draw the values at random",
        input_limits::members);
  }
  return members * points;
}

std::uint64_t with_axes_of(const Node& node, std::uint64_t members) {
  const auto is_list = [&](std::string_view key) {
    const Node* list = node.find(key);
    return list != nullptr && list->kind == Node::Kind::array && !list->children.empty();
  };
  if (is_list("values")) {
    return with_axis(members, node.find("values")->children.size(), node.place);
  }
  if (const Node* n = node.find("n"); n != nullptr && is_list("grid")) {
    return with_axis(members, as_whole(*n, 1, input_limits::axis_points), node.place);
  }
  for (const Node& child : node.children) {
    members = with_axes_of(child, members);
  }
  return members;
}

}  // namespace

ValueReader::ValueReader(Definition& definition, const Node& parameters) : definition_(definition) {
  if (parameters.kind != Node::Kind::table) {
    parameters.place.fail("[parameters] must be a table of names and values");
  }
  for (const Node& node : parameters.children) {
    const std::string name = lower_case(node.key);
    if (name.empty() || name.find_first_of("0123456789") == 0 ||
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
      node.place.fail(
          "an expression could not name the parameter {}; use letters, digits and _, "
          "with no digit first",
          shown(node.key));
    }
    parameters_[node.key].node = &node;
  }
  predefine("pi", wide_pi);
  definition_.index = add_constant(0);
  definition_.dependence.back() = Dependence::axis;
}

Slot ValueReader::add_constant(Wide value) {
  definition_.slots.push_back(value);
  definition_.dependence.push_back(Dependence::constant);
  return static_cast<Slot>(definition_.slots.size() - 1);
}

void ValueReader::predefine(const std::string& name, Wide value) {
  predefined_[name] = add_constant(value);
}

void ValueReader::set_columns(Words names, ColumnFinder finder) {
  for (const std::string& name : names) {
    if (parameters_.contains(name)) {
      parameters_[name].node->place.fail(
          "the parameter '{}' is also a column of the member table; rename one of them", name);
    }
  }
  column_names_ = std::move(names);
  find_column_ = std::move(finder);
}

Slot ValueReader::add_variable(Variable variable, Dependence dependence, Scope scope) {
  const Slot slot = variable.slot = add_constant(0);
  definition_.dependence[slot] = dependence;
  if (scope == Scope::member && !variable.key.empty()) {
    definition_.recorded.push_back(slot);
    definition_.plan.varying.push_back(variable.key);
  }
  (scope == Scope::body ? definition_.body_variables : definition_.variables)
      .push_back(std::move(variable));
  return slot;
}

std::size_t ValueReader::add_axis(Axis axis, std::uint64_t order, const Place& place) {
  members_ = with_axis(members_, axis.values.size(), place);
  axes_.push_back({std::move(axis), order});
  return axes_.size() - 1;
}

Slot ValueReader::add_levels(const std::string& key, std::size_t axis, std::vector<Wide> levels,
                             const Place& place) {
  Variable variable;
  variable.key = key;
  variable.place = place;
  variable.axis = axis;
  variable.levels = std::move(levels);
  return add_variable(std::move(variable), Dependence::axis, Scope::member);
}

Slot ValueReader::add_unnamed(std::size_t axis, std::vector<Wide> levels, const Place& place) {
  const bool varies = std::ranges::adjacent_find(levels, std::not_equal_to()) != levels.end();
  return varies ? add_levels("", axis, std::move(levels), place) : add_constant(levels.front());
}

Slot ValueReader::add_input(const std::string& name, std::size_t axis, const Place& place) {
  const auto found = parameters_.find(name);
  if (found == parameters_.end() || found->second.slot != absent) {
    Words known;
    for (const auto& parameter : parameters_) {
      known.push_back(parameter.first);
    }
    place.fail(
        "the input {} is named twice, or is not among the [parameters]{} Give it a typical value "
        "there",
        shown(name), found == parameters_.end() ? did_you_mean(name, known) : ".");
  }
  // Of a grid or a draw, the first number serves.
  const Node* typical = found->second.node;
  while (!typical->children.empty()) {
    const auto list = std::ranges::find(typical->children, Node::Kind::array, &Node::kind);
    typical = list != typical->children.end() ? &*list : &typical->children.front();
  }
  return found->second.slot =
             add_levels(name, axis, {read_constant(*typical)}, found->second.node->place);
}

void ValueReader::check_members(const Node& root, std::uint64_t more) const {
  with_axes_of(root, with_axis(members_, more, root.place));
}

Slot ValueReader::read(const Node& node, const std::string& key, Scope scope) {
  if (node.kind == Node::Kind::table) {
    return read_form(node, key, scope);
  }
  if (node.kind == Node::Kind::array || node.kind == Node::Kind::boolean) {
    node.place.fail("{} must be a number or an expression{}", value_subject(node, key),
                    key.empty() ? "" : "; to sweep it write { values = [...] }");
  }
  const auto number = parse_quad(trimmed(node.text));
  if (!number && node.kind == Node::Kind::string) {
    check_meant_as_expression(node, definition_.plan);
    return read_expression(node, key, scope);
  }
  if (!number || !std::isfinite(static_cast<double>(*number))) {
    node.place.fail("{} is {}; it must be a finite number", value_subject(node, key),
                    shown(node.text));
  }
  return add_constant(to_wide(*number));
}

Wide ValueReader::read_constant(const Node& node) {
  const Slot slot = node.kind == Node::Kind::table ? absent : read(node, "");
  if (slot == absent || definition_.dependence[slot] != Dependence::constant) {
    node.place.fail("{} must be the same for every member; give a number or a constant expression",
                    value_subject(node, ""));
  }
  return definition_.slots[slot];
}

Slot ValueReader::read_expression(const Node& node, const std::string& key, Scope scope) {
  Expression expression(node.text, node.place);
  Variable variable;
  variable.kind = Variable::Kind::expression;
  variable.key = key;
  variable.place = node.place;
  variable.expression = node.text;
  Dependence dependence = Dependence::constant;
  for (const std::string& name : expression.variables()) {
    variable.arguments.push_back(resolve(name, node.place, scope));
    dependence = std::max(dependence, definition_.dependence[variable.arguments.back()]);
  }
  std::vector<double*> addresses;
  for (const Slot slot : variable.arguments) {
    addresses.push_back(&definition_.slots[slot].hi);
  }
  expression.bind(addresses);
  if (addresses.size() == 1 && trimmed(node.text) == expression.variables().front()) {
    variable.expression.clear();  // A bare name keeps all its digits.
  }
  if (dependence != Dependence::constant) {
    const bool indexed =
        std::count(variable.arguments.begin(), variable.arguments.end(), definition_.index) > 0;
    return add_variable(std::move(variable), dependence, indexed ? Scope::body : Scope::member);
  }
  const Wide value = variable.expression.empty() ? definition_.slots[variable.arguments.front()]
                                                 : Wide(expression.evaluate());
  if (!std::isfinite(value.hi)) {
    node.place.fail("{} comes to {}; {} must be a finite number", shown(node.text), value.hi,
                    value_subject(node, key));
  }
  return add_constant(value);
}

Slot ValueReader::resolve(const std::string& name, const Place& place, Scope scope) {
  if (const auto found = parameters_.find(name); found != parameters_.end()) {
    found->second.used = true;
    return read_parameter(found->second);
  }
  const bool is_column = std::count(column_names_.begin(), column_names_.end(), name) > 0;
  if (predefined_.contains(name) && !is_column) {
    return predefined_[name];
  }
  if (name == "index" && scope == Scope::body && !is_column) {
    return definition_.index;
  }
  if (const auto column = find_column_ ? find_column_(name) : std::nullopt) {
    return *column;
  }
  Words known = column_names_;
  for (const auto& parameter : parameters_) {
    known.push_back(parameter.first);
  }
  for (const auto& predefined : predefined_) {
    known.push_back(predefined.first);
  }
  place.fail("unknown name {} in an expression{} Define it in [parameters]{}", shown(name),
             did_you_mean(name, known), unit_definition(name, definition_.plan));
}

Slot ValueReader::read_parameter(Parameter& parameter) {
  const Node& node = *parameter.node;
  if (parameter.slot != absent) {
    return parameter.slot;
  }
  if (parameter.reading) {
    node.place.fail("the parameter '{}' depends on itself", node.key);
  }
  if (++chain_ > input_limits::parameter_chain) {
    node.place.fail("parameters depend on each other in a chain longer than the limit of {}",
                    input_limits::parameter_chain);
  }
  parameter.reading = true;
  parameter.slot = read(node, node.key);
  --chain_;
  return parameter.slot;
}

void ValueReader::finish() {
  for (auto& entry : parameters_) {
    read_parameter(entry.second);
  }
  std::vector<const Node*> unused;
  for (const auto& [name, parameter] : parameters_) {
    // An unused expression that varies is a way to store a quantity with the results.
    const bool stored = parameter.node->kind == Node::Kind::string &&
                        definition_.dependence[parameter.slot] != Dependence::constant;
    if (parameter.used || stored) {
      continue;
    }
    if (parameter.node->added) {
      parameter.node->place.fail("the run file has no parameter '{}', and nothing uses one", name);
    }
    unused.push_back(parameter.node);
  }
  warn_of_unused_parameters(unused, definition_.plan);
  std::vector<std::size_t> sorted(axes_.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::sort(sorted.begin(), sorted.end(),
            [&](std::size_t a, std::size_t b) { return axes_[a].order < axes_[b].order; });
  definition_.strides.resize(axes_.size());
  std::uint64_t step = definition_.plan.members = members_;
  for (const std::size_t axis : sorted) {
    step /= axes_[axis].axis.values.size();
    definition_.strides[axis] = {axes_[axis].axis.values.size(), step};
    definition_.plan.axes.push_back(std::move(axes_[axis].axis));
  }
}

}  // namespace kickdrift
