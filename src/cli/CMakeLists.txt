find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

kickdrift_library(command_line
  SOURCES
    command_line.cpp
    common.cpp
    compare_command.cpp
    devices.cpp
    export.cpp
    info.cpp
    kernel.cpp
    merge.cpp
    mpi_start.cpp
    plot.cpp
    progress_display.cpp
    run.cpp
    schemes_command.cpp
    signals.cpp
    validate_command.cpp
  PUBLIC kickdrift_engine kickdrift_checks
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
# Not optimised: nearly all the time goes on CLI11, and nothing here is hot.
target_compile_options(kickdrift_command_line PRIVATE -O0)

add_executable(kickdrift_cli main.cpp)
target_link_libraries(kickdrift_cli PRIVATE kickdrift_command_line)
set_target_properties(kickdrift_cli PROPERTIES
  OUTPUT_NAME kickdrift RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
