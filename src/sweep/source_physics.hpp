#pragma once

// What `ensemble.from` carries over from a result, besides its bodies.

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "input/document.hpp"
#include "output/result_reader.hpp"

namespace kickdrift {

/// Adds to `system` those keys of the source's [system] that hold physics, and that it does not
/// set itself. Returns whether there were any.
bool inherit_system(Node& system, const ResultReader& source, const Place& place);

/// Gives a run file that lists no forces, not even `force = []`, those of the source.
bool inherit_forces(Node& root, const ResultReader& source, const Place& place);

/// Refuses another model or G, in which the source's states would mean something else.
void require_same_system(const Problem& problem, const ResultHeader& header, const Place& place);

/// The radii over (member, body) of a result that version 0.1 wrote, which did not store them.
/// They are made again from its run file, whose tables are sought in `folders`. Empty if it had
/// none; nothing if that cannot be told.
std::optional<std::vector<double>> recover_radii(const ResultReader& source,
                                                 std::span<const std::uint64_t> members,
                                                 std::span<const std::filesystem::path> folders);

}  // namespace kickdrift
