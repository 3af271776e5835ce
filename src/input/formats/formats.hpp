// The files of other programs and catalogues that `system.bodies` reads.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/formats/translation.hpp"

namespace kickdrift {

/// Each file of this folder defines one.
struct FileFormat {
  std::string_view name;
  bool (*recognises)(std::string_view text);
  /// Null for one that needs no translation.
  Translation (*translate)(std::string_view text, const Place& file,
                           const BodyTableOptions& options);
};

FileFormat astdys_format();
FileFormat jpl_elements_format();
FileFormat mercury_format();
FileFormat mpc_comets_format();
FileFormat mpcorb_format();
FileFormat sorcha_format();
FileFormat swifter_format();

/// Sorcha's files are tables, with units and a centre that go without saying.
BodyTableOptions with_sorcha_defaults(std::string_view text, BodyTableOptions options);

std::vector<std::string> format_names();

/// The one that `options` name, or else that the text has. That of any other is "table".
FileFormat format_of(std::string_view text, const Place& file, const BodyTableOptions& options);

}  // namespace kickdrift
