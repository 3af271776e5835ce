cmake_minimum_required(VERSION 3.22)
project(kickdrift VERSION 0.2.0 LANGUAGES C CXX)

option(KICKDRIFT_CUDA "Build the CUDA back end if nvcc is found" ON)
option(KICKDRIFT_MPI "Build with MPI if it is found" ON)
option(KICKDRIFT_TESTS "Build the tests and the PTX emulator" ${PROJECT_IS_TOP_LEVEL})
set(KICKDRIFT_SANITIZE "" CACHE STRING "Sanitizers to build with; see tools/sanitize")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Toolchain)
include(Targets)

foreach(folder src/core src/schemes src/formulas src/components src/mergers src/reference
               src/input src/sweep kernels src/backends src/output src/engine src/checks src/cli
               src/python)
  add_subdirectory(${folder})
endforeach()
include(Install)

if(KICKDRIFT_TESTS)
  enable_testing()
  if(KICKDRIFT_HAS_CUDA)
    add_subdirectory(tools/emulator)
  endif()
  add_subdirectory(tests)
endif()
