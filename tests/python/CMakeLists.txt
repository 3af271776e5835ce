if(NOT TARGET kickdrift_python)
  message(STATUS "No Python extension: its tests are left out")
  return()
endif()

foreach(suite run arrays mergers plot manual)
  add_test(NAME python.${suite} COMMAND ${KICKDRIFT_PYTHON} -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
  set_tests_properties(python.${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;KICKDRIFT_PROGRAM=$<TARGET_FILE:kickdrift_cli>")
endforeach()
