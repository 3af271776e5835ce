# Each process writes alone, so the serial library does even under MPI.
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(HDF5_VERSION VERSION_EQUAL 1.12.0)
  message(FATAL_ERROR "HDF5 1.12.0 lacks H5Pset_file_locking. Use 1.12.1 or later")
endif()

find_package(ZLIB REQUIRED)

# The file itself lies below kickdrift_sweep, which reads one for `ensemble.from`.
kickdrift_library(result_file
  SOURCES attributes.cpp export.cpp file.cpp hdf5.cpp layout.cpp older_results.cpp result_copy.cpp
          result_creation.cpp result_reader.cpp result_writer.cpp scales.cpp totals.cpp
  PRIVATE kickdrift_components ZLIB::ZLIB ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES})
target_include_directories(kickdrift_result_file SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
target_compile_definitions(kickdrift_result_file PRIVATE KICKDRIFT_VERSION="${PROJECT_VERSION}")

kickdrift_library(output SOURCES blocks.cpp PUBLIC kickdrift_result_file kickdrift_sweep)

# Copying and system calls gain nothing from more, which takes half as long again to build.
target_compile_options(kickdrift_result_file PRIVATE -O1)
target_compile_options(kickdrift_output PRIVATE -O1)
