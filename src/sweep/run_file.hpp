#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "input/units.hpp"
#include "sweep/values.hpp"

namespace kickdrift {

/// A run file while it is being read.
struct RunFile {
  const Node& root;
  std::filesystem::path folder;
  Definition& definition;
  ValueReader values;
  const UnitSystem* units = nullptr;  ///< Null where they have no physical size.
  const Supplies* supplies = nullptr;

  /// A table of the root, which is empty if the file lacks it.
  const Node& section(std::string_view name) const;
  SweepPlan& plan() const { return definition.plan; }
  Problem& problem() const { return definition.plan.problem; }
};

/// A body before its primary is known by number.
struct DraftBody {
  std::string name;
  BodyRule rule;
  std::string around;  ///< Empty for the default.
  /// The origin of a JPL file, which is the primary if a body has that name.
  std::string center;
  bool needs_center = false;  ///< If no body has that name, the first with a mass stands in.
  /// What stored elements are about, where the state is given from the origin.
  std::int32_t reported_primary = 0;
  bool as_pair = false;
};

/// The units of [system], on which expressions and tables depend.
void read_units(RunFile& file);
/// The rest of [system], then [integrate], [stop] and [output]. The bodies come first.
void read_settings(RunFile& file);
/// `output.times`, once the span is known.
void read_output_times(RunFile& file, const Node& times);
/// A body, or all of a `count` or a cluster.
BodyRange bodies_named(const RunFile& file, const Node& node);
void read_forces(RunFile& file);
/// Refuses each force at its own line, once the rest of the problem is known.
void check_forces(const Definition& definition);
Scheme read_scheme(const Node& node, ValueReader& values);

/// Completes [system] and the forces from the result that `ensemble.from` names; false if that adds
/// nothing.
bool inherit_physics(const RunFile& file, const Node& from, Node& root);
/// The bodies of that result.
std::vector<DraftBody> read_result_seed(RunFile& file, const Node& node,
                                        const ReadOptions& options);
std::vector<DraftBody> read_state_seed(RunFile& file, const InitialStates& states);
/// Adds the bodies of `system.bodies`.
void read_body_tables(RunFile& file, std::vector<DraftBody>& bodies);
/// Adds every [[body]] and [[cluster]] to the bodies of files, and settles their primaries.
void read_bodies(RunFile& file, std::vector<DraftBody> bodies);
/// Gives each body of a JPL file its centre as primary. Where the first of the `from_files` bodies
/// orbits a [[body]], or is massless where a central mass is needed, moves that one to the front.
void order_bodies(RunFile& file, std::vector<DraftBody>& bodies, std::size_t from_files);
/// Fills in the definition's rules, and the plan's names and primaries.
void number_bodies(Definition& definition, std::vector<DraftBody>& bodies);

/// Makes a sample of the members, to refuse bad values and to warn of doubtful ones.
void probe_members(Definition& definition);
/// False only where the form of the masses rules it out.
bool may_have_massless(const Definition& definition);

}  // namespace kickdrift
