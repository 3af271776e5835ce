# How the project's libraries and tests are declared.

# kickdrift_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...]) makes kickdrift_NAME.
# Its sources compile as one, since most of the time goes on the headers that they share.
function(kickdrift_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(kickdrift_${name} STATIC ${ARG_SOURCES})
  set_target_properties(kickdrift_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(kickdrift_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(kickdrift_${name} PUBLIC ${ARG_PUBLIC} PRIVATE fmt::fmt ${ARG_PRIVATE})
endfunction()

# kickdrift_test(NAME SOURCES ... LIBRARIES ... [NO_CTEST]) makes the program test_NAME.
function(kickdrift_test name)
  cmake_parse_arguments(ARG "NO_CTEST" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
  target_compile_options(test_${name} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O0>)
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(test_${name} PRIVATE
    KICKDRIFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" KICKDRIFT_BUILD_DIR="${PROJECT_BINARY_DIR}")
  target_link_libraries(test_${name} PRIVATE
    ${ARG_LIBRARIES} GTest::gmock GTest::gtest_main rapidcheck fmt::fmt)
  if(NOT ARG_NO_CTEST)
    gtest_discover_tests(test_${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
      DISCOVERY_TIMEOUT 60 PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT 600)
  endif()
endfunction()
