#include "input/formats/formats.hpp"

#include <algorithm>

#include "input/ecsv.hpp"
#include "input/horizons.hpp"

namespace kickdrift {
namespace {

std::vector<FileFormat> all_formats() {
  return {{"horizons", is_horizons, nullptr},
          {"ecsv", is_ecsv, nullptr},
          mercury_format(),
          swifter_format(),
          mpcorb_format(),
          mpc_comets_format(),
          jpl_elements_format(),
          astdys_format(),
          sorcha_format(),
          {"table", [](std::string_view) { return true; }, nullptr}};
}

}  // namespace

std::vector<std::string> format_names() {
  std::vector<std::string> names;
  std::ranges::transform(all_formats(), std::back_inserter(names),
                         [](const FileFormat& format) { return std::string(format.name); });
  return names;
}

FileFormat format_of(std::string_view text, const Place& file, const BodyTableOptions& options) {
  const TableOptions& layout = options.table;
  const bool has_layout = !layout.columns.empty() || layout.skip_lines > 0 || layout.delimiter != 0;
  const std::vector<FileFormat> formats = all_formats();
  const FileFormat found = *std::ranges::find_if(formats, [&](const FileFormat& format) {
    return !options.format.empty()
               ? format.name == options.format
               : (format.translate == nullptr || !has_layout) && format.recognises(text);
  });
  if (found.translate != nullptr && has_layout) {
    file.fail("the format '{}' has its own layout; remove 'columns', 'delimiter' and 'skip_lines'",
              found.name);
  }
  if (found.translate == nullptr && !found.recognises(text)) {
    file.fail("this is no file of the format '{}'; mend the key 'format', or remove it",
              found.name);
  }
  return found;
}

}  // namespace kickdrift
