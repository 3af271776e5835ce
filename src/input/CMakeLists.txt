find_package(Iconv REQUIRED)
find_package(muparser REQUIRED)
find_package(tomlplusplus REQUIRED)
# Debian's libyaml comes with no CMake package.
find_path(YAML_INCLUDE_DIR yaml.h REQUIRED)
find_library(YAML_LIBRARY yaml REQUIRED)

kickdrift_library(input
  SOURCES document.cpp expression.cpp key_hints.cpp keys.cpp overrides.cpp place.cpp text.cpp
          toml_parser.cpp
          cell.cpp dates.cpp ecsv.cpp table.cpp table_layout.cpp unit_conversion.cpp unit_notes.cpp
          units.cpp
          body_columns.cpp body_table.cpp bound_column.cpp frame.cpp horizons.cpp quantities.cpp
          angle_spread.cpp row_condition.cpp table_warnings.cpp
          formats/astdys.cpp formats/formats.cpp formats/jpl_elements.cpp formats/mercury.cpp
          formats/mpc_comets.cpp formats/mpcorb.cpp formats/sorcha.cpp formats/swifter.cpp
          formats/translation.cpp
  PUBLIC kickdrift_core fmt::fmt
  PRIVATE Iconv::Iconv muparser::muparser tomlplusplus::tomlplusplus ${YAML_LIBRARY})
target_include_directories(kickdrift_input SYSTEM PRIVATE ${YAML_INCLUDE_DIR})
# Reading is bound by allocation and by the libraries that parse.
target_compile_options(kickdrift_input PRIVATE -O1)
