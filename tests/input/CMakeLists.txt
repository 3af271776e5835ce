kickdrift_test(input
  SOURCES body_table_test.cpp cell_test.cpp dates_test.cpp forces_test.cpp formats_test.cpp jpl_test.cpp
          key_hints_test.cpp member_table_test.cpp result_seed_test.cpp saving_test.cpp table_warnings_test.cpp
          unit_notes_test.cpp
  LIBRARIES kickdrift_sweep kickdrift_input kickdrift_output kickdrift_reference)
