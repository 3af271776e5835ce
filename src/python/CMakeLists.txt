# The package is laid out in build/python. Its plotting code is always there, for `kickdrift plot`;
# its compiled part is added if the interpreter has nanobind.

set(package ${PROJECT_BINARY_DIR}/python/kickdrift)
file(MAKE_DIRECTORY ${package})
file(GLOB python_files CONFIGURE_DEPENDS kickdrift/*.py kickdrift/*.pyi kickdrift/py.typed)
foreach(file ${python_files})
  get_filename_component(name ${file} NAME)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

if(NOT Python_EXECUTABLE AND EXISTS ${PROJECT_SOURCE_DIR}/.venv/bin/python)
  set(Python_EXECUTABLE ${PROJECT_SOURCE_DIR}/.venv/bin/python)
endif()
find_package(Python 3.11 QUIET COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
if(NOT Python_Interpreter_FOUND)
  set(Python_EXECUTABLE "")
endif()
file(WRITE ${PROJECT_BINARY_DIR}/python/interpreter "${Python_EXECUTABLE}\n")
set(KICKDRIFT_PYTHON ${Python_EXECUTABLE} PARENT_SCOPE)

# An interpreter that was built without a sanitizer cannot load a module built with one.
if(KICKDRIFT_SANITIZE)
  return()
endif()
if(Python_Development.Module_FOUND)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT nanobind_folder)
  set(severity STATUS)
  if(SKBUILD)
    set(severity FATAL_ERROR)
  endif()
  message(${severity} "The Python extension needs Python 3.11 with its headers, and nanobind")
  return()
endif()

set(nanobind_DIR ${nanobind_folder})
find_package(nanobind CONFIG REQUIRED)
nanobind_add_module(kickdrift_python NB_SUPPRESS_WARNINGS NOMINSIZE core.cpp)
target_link_libraries(kickdrift_python PRIVATE kickdrift_command_line)
# A copy of the C++ library that is loaded beside this one keeps its own symbols.
target_link_options(kickdrift_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(kickdrift_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
# Few calls are made for each run, so optimising them more would only slow the build.
target_compile_options(kickdrift_python PRIVATE -O1)
target_compile_options(nanobind-static PRIVATE -O0)
