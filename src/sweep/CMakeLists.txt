find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

kickdrift_library(sweep
  SOURCES body_checks.cpp definition.cpp elements.cpp generator.cpp massless.cpp orbit.cpp
          plummer.cpp random.cpp slot_values.cpp two_body.cpp
          angle_check.cpp hierarchy.cpp order_check.cpp placement_check.cpp probe.cpp
          result_seed.cpp source_physics.cpp state_seed.cpp step_check.cpp stop_check.cpp
          forces.cpp force_check.cpp force_values.cpp tracks.cpp idle_keys.cpp scale_check.cpp warnings.cpp
          bodies.cpp body_order.cpp identifiers.cpp member_table.cpp scheme_key.cpp settings.cpp
          sweep.cpp table_bodies.cpp table_keys.cpp table_units.cpp value_forms.cpp
          value_hints.cpp output_times.cpp measure_check.cpp values.cpp
  PUBLIC kickdrift_core kickdrift_components kickdrift_schemes
  PRIVATE kickdrift_input kickdrift_result_file)
target_include_directories(kickdrift_sweep SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
