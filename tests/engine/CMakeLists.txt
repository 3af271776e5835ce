find_package(HDF5 REQUIRED COMPONENTS C)
kickdrift_test(engine
  SOURCES cluster_test.cpp cores_test.cpp division_test.cpp extension_test.cpp files_test.cpp
          identifiers_test.cpp launch_test.cpp member_limits_test.cpp memory_test.cpp
          older_results_test.cpp parts_test.cpp resume_test.cpp suspect_test.cpp
  LIBRARIES kickdrift_engine kickdrift_test_results kickdrift_test_support ${CMAKE_DL_LIBS}
            ${HDF5_C_LIBRARIES})
target_include_directories(test_engine SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
# Where the MPI module is.
set_target_properties(test_engine PROPERTIES BUILD_RPATH ${PROJECT_BINARY_DIR})
