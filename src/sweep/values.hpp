#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "input/keys.hpp"
#include "sweep/definition.hpp"

namespace kickdrift {

/// Turns the values of a run file, in all their forms, into the slots, variables and axes of a
/// definition.
class ValueReader {
 public:
  /// Whether a random value, or one that uses `index`, differs between the bodies of a `count`.
  enum class Scope { member, body };

  /// Gives the slot of a member table's column by a name that an expression uses, if it has one.
  using ColumnFinder = std::function<std::optional<Slot>(const std::string& name)>;

  /// `parameters` is the run file's table of them, and must outlive this.
  ValueReader(Definition& definition, const Node& parameters);

  /// `key` names the value in results, and picks its random stream.
  Slot read(const Node& node, const std::string& key, Scope scope = Scope::member);

  /// Refuses a value that differs between members.
  Wide read_constant(const Node& node);

  /// The points of a grid, without making them an axis.
  std::vector<Wide> read_grid(const Node& node);

  /// A draw between two limits, or for an isotropic inclination none.
  Slot add_draw(Variable::Kind kind, std::vector<Wide> limits, const std::string& key, Scope scope,
                const Place& place);

  /// Makes a parameter one that `Sweep::with_inputs` sets. Until then it has the file's value.
  Slot add_input(const std::string& name, std::size_t axis, const Place& place);

  Slot add_constant(Wide value);

  /// What a name in an expression stands for.
  Slot resolve(const std::string& name, const Place& place, Scope scope);
  /// Whether a parameter or a column of the member table is called so.
  bool has_name(const std::string& name) const {
    return parameters_.contains(name) || std::ranges::count(column_names_, name) > 0;
  }

  /// Axes end up sorted by `order`.
  std::size_t add_axis(Axis axis, std::uint64_t order, const Place& place);

  /// A value for each point of an axis. With an empty `key` it is not stored in results.
  Slot add_levels(const std::string& key, std::size_t axis, std::vector<Wide> levels,
                  const Place& place);

  /// The same, not stored; or a constant, if the levels are all alike.
  Slot add_unnamed(std::size_t axis, std::vector<Wide> levels, const Place& place);

  /// Refuses a run file whose grids and lists, with the axes so far and `more` points, would make
  /// too many members. It does not compute them, which could take gigabytes.
  void check_members(const Node& root, std::uint64_t more) const;

  /// A name for expressions, which a parameter of the same name hides.
  void predefine(const std::string& name, Wide value);
  void name_slot(const std::string& name, Slot slot) { predefined_[name] = slot; }
  void set_columns(Words names, ColumnFinder finder);

  /// Reads the parameters that nothing has used, and puts the axes and varying keys in the plan.
  void finish();

 private:
  struct Parameter {
    const Node* node = nullptr;
    Slot slot = absent;
    bool reading = false;
    bool used = false;
  };
  struct PendingAxis {
    Axis axis;
    std::uint64_t order = 0;
  };

  Slot add_variable(Variable variable, Dependence dependence, Scope scope);
  Slot read_expression(const Node& node, const std::string& key, Scope scope);
  Slot read_form(const Node& node, const std::string& key, Scope scope);
  Slot read_axis(const Node& node, const std::string& key);
  std::vector<Wide> read_pair(const Node& node);
  Slot read_parameter(Parameter& parameter);

  Definition& definition_;
  std::map<std::string, Parameter> parameters_;
  std::map<std::string, Slot> predefined_;
  Words column_names_;
  ColumnFinder find_column_;
  std::vector<PendingAxis> axes_;
  std::uint64_t members_ = 1;
  std::size_t chain_ = 0;
};

}  // namespace kickdrift
