kickdrift_test(backends NO_CTEST
  SOURCES fixtures.cpp schemes_test.cpp published_test.cpp kepler_test.cpp timing_test.cpp
          stops_test.cpp chaos_test.cpp identity_test.cpp limits_test.cpp statistics_test.cpp
          last_step_test.cpp moments_test.cpp invariance_test.cpp extremes_test.cpp swarm_test.cpp
          components_test.cpp kernel_choice_test.cpp
          forces_test.cpp formulas_test.cpp force_cases_test.cpp
          mergers_test.cpp hybrid_test.cpp resolution_test.cpp measures_test.cpp scattering_test.cpp
  LIBRARIES kickdrift_backends kickdrift_reference kickdrift_sweep kickdrift_test_support
            OpenMP::OpenMP_CXX)
gtest_discover_tests(test_backends TEST_PREFIX backends. TEST_FILTER -*cuda*:Emulated*
  NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")

if(KICKDRIFT_HAS_CUDA)
  add_executable(has_gpu has_gpu.cpp)
  target_link_libraries(has_gpu PRIVATE kickdrift_backends)
  add_dependencies(test_backends has_gpu ptx-emulate)

  target_sources(test_backends PRIVATE cuda_host_test.cpp)
  target_compile_definitions(test_backends PRIVATE KICKDRIFT_TEST_CUDA)
  target_link_libraries(test_backends PRIVATE CUDA::cudart)
  # Runs the suite EmulatedNAME with the remaining arguments as the emulator's options.
  function(add_emulated_test name)
    add_test(NAME backends.emulated.${name}
      COMMAND ptx-emulate ${ARGN} $<TARGET_FILE:test_backends> --gtest_filter=Emulated${name}.*)
  endfunction()
  add_emulated_test(SharedMachine --devices 3 --memory 1M --occupied 0)
  add_emulated_test(LaggingDriver --driver lagging)
  add_test(NAME backends.exact_ptx COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/exact-ptx
    $<TARGET_FILE:ptx-emulate> $<TARGET_FILE:kickdrift_cli>)

  # The same tests again, on a GPU if there is one. Each takes a filter and a thread order.
  function(add_device_test name filter order)
    add_test(NAME backends.cuda.${name}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/on-device $<TARGET_FILE:has_gpu>
              $<TARGET_FILE:ptx-emulate> ${order} $<TARGET_FILE:test_backends>
              --gtest_filter=${filter})
    set_tests_properties(backends.cuda.${name} PROPERTIES ENVIRONMENT
      "RC_PARAMS=seed=1;KICKDRIFT_CACHE=${PROJECT_BINARY_DIR}/kernel-cache")
  endfunction()
  foreach(suite Schemes Published Kepler Timing LastStep Stops Moments Extremes Chaos Limits Identity
                Mergers Hybrid Resolution Measured Scatterings)
    add_device_test(${suite} */${suite}.*/cuda lockstep)
  endforeach()
  add_device_test(Forces.generic */ForceBits.*/cuda lockstep)
  add_device_test(Forces.compiled */ForceBits.*/cuda_compiled lockstep)
  add_device_test(Measures.generic */MeasureBits.*/cuda lockstep)
  add_device_test(Measures.compiled */MeasureBits.*/cuda_compiled lockstep)
  add_device_test(Identity.compiled */Identity.*/cuda_compiled lockstep)
  add_device_test(Hybrid.compiled */HybridBits.*/cuda_compiled lockstep)
  add_device_test(Hybrid.generic */HybridBits.*/cuda lockstep)
  # One thread at a time shows a missing barrier, but is ten times slower.
  set(with_barriers */Identity.AChaotic*/cuda */Identity.MidSize*/cuda */Identity.TheRarer*/cuda)
  list(JOIN with_barriers : filter)
  foreach(order forward reverse)
    add_device_test(Identity.${order} ${filter} ${order})
  endforeach()
endif()
