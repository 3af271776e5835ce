#pragma once

#include <filesystem>
#include <string>

#include "input/table_layout.hpp"
#include "input/text.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {

/// A table that a run file names, as a path or as `{ file = "...", ... }`.
struct NamedTable {
  DecodedText content;
  Place place;
  TableOptions options;
};

/// Reads the file, and notes it among the plan's inputs. `own_keys` are those that the caller
/// takes, besides the ones that every table has.
NamedTable open_table(RunFile& file, const Node& node, const Words& own_keys,
                      const char* file_key = "file");

/// The path that a node gives, from the run file's folder.
std::filesystem::path resolve_path(const RunFile& file, const Node& node);

}  // namespace kickdrift
