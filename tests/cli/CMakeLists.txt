find_package(nlohmann_json REQUIRED)

kickdrift_test(cli
  SOURCES checks_test.cpp
          commands_test.cpp cuda_test.cpp format_test.cpp interruption_test.cpp mpi_test.cpp
          kernel_test.cpp program.cpp
  LIBRARIES kickdrift_test_results nlohmann_json::nlohmann_json)
add_dependencies(test_cli kickdrift_cli)

# The tests of a part that is not built are skipped.
set(emulator "")
if(TARGET ptx-emulate)
  add_dependencies(test_cli ptx-emulate)
  set(emulator $<TARGET_FILE:ptx-emulate>)
endif()
set(launcher "")
if(TARGET kickdrift_mpi AND MPIEXEC_EXECUTABLE)
  set(launcher ${MPIEXEC_EXECUTABLE})
  add_executable(mpi_probe mpi_probe.cpp)
  target_link_libraries(mpi_probe PRIVATE kickdrift_engine fmt::fmt)
  # Beside the MPI module.
  set_target_properties(mpi_probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(test_cli mpi_probe)
endif()
target_compile_definitions(test_cli PRIVATE
  KICKDRIFT_EMULATOR="${emulator}" KICKDRIFT_MPIEXEC="${launcher}")

foreach(suite readers manual)
  add_test(NAME cli.${suite} COMMAND ${KICKDRIFT_PYTHON} -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
  set_tests_properties(cli.${suite} PROPERTIES ENVIRONMENT
    KICKDRIFT_PROGRAM=$<TARGET_FILE:kickdrift_cli>)
endforeach()
