kickdrift_test(sweep
  SOURCES bodies_test.cpp elements_test.cpp examples_test.cpp overrides_test.cpp refusals_test.cpp
          settings_test.cpp slips_test.cpp step_warnings_test.cpp values_test.cpp
          warnings_test.cpp
  LIBRARIES kickdrift_backends kickdrift_sweep kickdrift_reference kickdrift_test_support)
